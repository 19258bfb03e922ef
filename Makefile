# Needs Python 3.11 or later. `make run ARGS="--port 9000"` passes options on.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run test test-fast lint texts pins

run: .venv/.run
	$(BIN)/qalibrate serve $(ARGS)

test: .venv/.test .ci/floor/node_modules
	@command -v chromium || command -v chromium-browser || command -v google-chrome \
		|| $(BIN)/playwright install chromium
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

test-fast: .venv/.test
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal \
		-m "not (browser or postgres or r or slow)" $(ARGS)

# Collects the texts that participants read into app/locales/messages.pot, and updates the catalogues.
texts: .venv/.run
	$(BIN)/python -m app.survey.extraction

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites constraints.txt with the newest releases that pyproject.toml allows; Windows alone needs colorama.
# .ci/check_wheels.py then says whether they have wheels for the other systems, and which pins those lack.
pins:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet '.[test,lint]' colorama
	build/pins/bin/python -m pip list --format freeze --exclude qalibrate --exclude pip --exclude setuptools > constraints.txt
	build/pins/bin/python -m pip install --quiet uv
	build/pins/bin/python .ci/check_wheels.py

# Without npm, the tests that need these packages are skipped, except in CI.
.ci/floor/node_modules: .ci/floor/package.json
	@if command -v npm >/dev/null; then \
		npm install --prefix .ci/floor --no-package-lock --ignore-scripts --no-audit --no-fund && touch $@; fi

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Qalibrate needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

.venv/.test: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[test]'
	@touch $@ .venv/.run

.venv/.lint: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[test,lint]'
	@touch $@ .venv/.test .venv/.run
