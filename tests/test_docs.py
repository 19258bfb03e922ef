import re
import shlex
from contextlib import redirect_stdout
from pathlib import Path

import pytest
import typer

from app.cli.main import cli, main
from docs.examples import outputs
from docs.reference import PATH, reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *outputs.PAGES]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda p: p.relative_to(ROOT).as_posix())


def test_a_default_of_several_values_is_shown_as_it_is_typed():
    assert "| `--window` | `0.45 0.55` |" in reference()


def test_the_reference_is_current():
    assert PATH.read_text(encoding="utf-8") == reference(), "run: python -m docs.reference"


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(
                r"^#+ (.*)", (page.parent / target).read_text(encoding="utf-8"), re.MULTILINE
            )
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings], anchor


@each_page
def test_examples_use_commands_and_options_that_exist(page):
    for line in re.findall(r"^    qalibrate ([^>#\n]*)", page.read_text(encoding="utf-8"), re.MULTILINE):
        command, words = typer.main.get_command(cli), shlex.split(line)
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        assert {w for w in words if w.startswith("-")} <= {name for p in command.params for name in p.opts}, (
            line
        )


@pytest.mark.slow
def test_the_manuals_commands_run_as_printed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("QALIBRATE_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.delenv("QALIBRATE_DATABASE_URL", raising=False)
    # The other pages take it that the first study has made an installation.
    pages = sorted(PAGES, key=lambda page: page.name != "first-study.md")
    text = "\n".join(page.read_text(encoding="utf-8") for page in pages)
    lines = re.findall(r"^    qalibrate ([^#\n]*)", text, re.MULTILINE)
    assert len(lines) > 15
    for line in sorted(lines, key=lambda line: not line.startswith("example")):
        command, _, target = line.partition(" > ")
        with (
            Path(target.strip() or "printed.txt").open("w", encoding="utf-8") as printed,
            redirect_stdout(printed),
            pytest.raises(SystemExit) as stopped,
        ):
            main(shlex.split(command))
        assert not stopped.value.code, f"{line}: {capsys.readouterr().err}"


@pytest.mark.slow
@pytest.mark.parametrize("page", ["docs/python.md"])
def test_python_examples_run_as_printed(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S)
    exec(compile("\n".join(blocks), page, "exec"), {})
    assert "estimate" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("page", outputs.PAGES, ids=lambda p: p.stem)
def test_a_worked_example_shows_its_real_output(page):
    text = page.read_text(encoding="utf-8")
    assert "<!-- shows: Methods -->" in text and "simulated" in text
    assert outputs.with_real_output(text) == text, "run: python -m docs.examples.outputs"
    assert outputs.unfounded_figures(text) == set()


def test_a_stale_output_is_rewritten_and_a_stale_figure_is_found():
    page = (
        "```sh\nqalibrate example opuf --people 20 -o a.csv\nqalibrate fit opuf a.csv --resamples 100\n```\n"
        "<!-- shows: OPUF value set -->\nPeople used: 21\n<!-- end -->\nOf **21** people, or **20**."
    )
    assert outputs.unfounded_figures(page) == {"20"}
    rewritten = outputs.with_real_output(page)
    assert "People used: 20" in rewritten
    assert outputs.unfounded_figures(rewritten) == {"21"}
