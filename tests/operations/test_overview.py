"""The first page of help."""

import subprocess
import sys

import typer

from app.cli.main import cli
from app.cli.overview import SUMMARIES


def test_it_lists_every_command():
    assert list(SUMMARIES) == list(typer.main.get_command(cli).commands)


def test_it_loads_no_heavy_library():
    program = "import atexit, sys; atexit.register(lambda: print(*sys.modules))\n"
    program += "from app.cli.main import main; main(['--help'])"
    printed = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout
    assert "Compare two value sets." in printed
    assert not {"numpy", "pydantic", "sqlalchemy"} & set(printed.split())
