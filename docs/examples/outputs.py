"""Runs the worked examples and writes their real output into the pages: `python -m docs.examples.outputs`.

A page's commands stand in `sh` blocks, and run in order in an empty folder. Between `<!-- shows: A; B -->`
and `<!-- end -->` go those parts of the last command's output whose first lines begin with A and B.
"""

import io
import re
import shlex
import tempfile
import textwrap
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

from app.cli.main import main

PAGES = sorted(Path(__file__).parent.glob("*.md"))

_BLOCK = re.compile(
    r"^```sh\n(?P<commands>.*?)^```$|^<!-- shows: (?P<titles>[^\n]*) -->$.*?^<!-- end -->$", re.M | re.S
)
_WIDTH = 90
# The sampler's draws differ between processors. No page shows them, so a short chain is check enough.
_SHORT_CHAIN = ["--warmup", "50", "--max-iterations", "100"]


def _run(command: str) -> list[str]:
    """The parts of its output, with the warnings last."""
    program, *arguments = shlex.split(command)
    if program != "qalibrate":
        raise ValueError(f"{command}: an example can only run qalibrate")
    sampled = "mixed" in arguments
    printed, warned = io.StringIO(), io.StringIO()
    with redirect_stdout(printed), redirect_stderr(warned):
        try:
            main(arguments + _SHORT_CHAIN if sampled else arguments)
        except SystemExit as stop:
            if stop.code:
                raise RuntimeError(f"{command}: {warned.getvalue()}") from None
    warnings = [line for line in warned.getvalue().splitlines() if line.startswith("Warning:")]
    return [] if sampled else [*printed.getvalue().strip().split("\n\n"), "\n".join(warnings)]


def _part(parts: list[str], title: str) -> str:
    for part in parts:
        if part.startswith(title):
            return part
    raise ValueError(f"no part of the output begins with '{title}'")


def _wrapped(line: str) -> str:
    """Sentences are folded to fit the page; the rows of a table are not."""
    if "   " in line or "─" in line:
        return line.rstrip()
    indent = "    " if line.startswith(" ") else ""
    return textwrap.fill(line, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _shown(parts: list[str], titles: str) -> str:
    if titles in ("Methods", "Warning"):
        paragraphs = _part(parts, titles).removeprefix("Methods\n").splitlines()
        return textwrap.indent("\n\n".join(map(_wrapped, paragraphs)), "> ", bool).replace("> \n", ">\n")
    text = "\n\n".join(_part(parts, title) for title in titles.split("; "))
    return "\n".join(["```text", *map(_wrapped, text.splitlines()), "```"])


def with_real_output(page: str) -> str:
    parts: list[str] = []

    def replaced(block: re.Match[str]) -> str:
        if titles := block["titles"]:
            return f"<!-- shows: {titles} -->\n\n{_shown(parts, titles)}\n\n<!-- end -->"
        for command in block["commands"].splitlines():
            parts[:] = _run(command)
        return block[0]

    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return _BLOCK.sub(replaced, page)


def unfounded_figures(page: str) -> set[str]:
    """The figures that the text quotes, in bold, and that the output shown does not hold."""
    figure = r"-?\d+(?:[.,]\d+)*%?"
    shown = " ".join(block[0] for block in _BLOCK.finditer(page) if block["titles"])
    return set(re.findall(rf"\*\*({figure})\*\*", page.replace("−", "-"))) - set(re.findall(figure, shown))


if __name__ == "__main__":
    for path in PAGES:
        text = with_real_output(path.read_text(encoding="utf-8"))
        path.write_text(text, encoding="utf-8")
        if stale := unfounded_figures(text):
            print(f"{path.name}: the text still quotes {', '.join(sorted(stale))}")
