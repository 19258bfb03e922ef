import re
import shlex
from pathlib import Path

import pytest
import typer

from app.cli.main import cli
from docs.reference import PATH, reference

ROOT = Path(__file__).parents[1]
each_page = pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)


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
