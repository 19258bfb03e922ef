# The app builds this for /manual/ (app/web/manual_site.py). While writing, run `mkdocs serve`.
site_name: Qalibrate manual
site_dir: build/manual
use_directory_urls: false

# MkDocs' own themes use inline scripts and outside servers, which the app's security policy refuses.
theme:
  name: null
  custom_dir: docs/theme
  static_templates: [search.html]
hooks: [docs/theme/hooks.py]
exclude_docs: |
  /theme/
  *.py
  __pycache__/

plugins: [search]
markdown_extensions:
  - sane_lists
  - tables: {use_align_attribute: true}
  - toc

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - index.md
      - which-method.md
      - first-study.md
  - Worked examples:
      - examples/opuf.md
      - examples/triplets.md
      - examples/pairs.md
      - examples/drop-down.md
      - examples/tto.md
      - examples/time-to-death.md
  - Guides by task:
      - Build a study:
          - admins.md
          - builder.md
          - questions.md
          - survey-flow.md
          - instruments.md
          - media.md
          - designs.md
          - tto.md
          - translating.md
          - participants.md
          - testing.md
          - publishing.md
      - Collect answers:
          - recruiting.md
          - prolific.md
          - panels.md
          - targets.md
          - quotas.md
          - quality.md
          - managing.md
          - waves.md
      - Analyse:
          - researchers.md
          - models.md
          - own-files.md
          - trials.md
          - retest.md
          - python.md
  - Running an installation:
      - operating.md
      - accounts.md
      - backups.md
      - data-protection.md
  - Reference:
      - warnings.md
      - methods.md
      - value-sets.md
      - files.md
      - Commands and settings: reference.md
      - limits.md
      - validation.md
      - performance.md
      - architecture.md
      - credits.md
