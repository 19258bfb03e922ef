"""A read-only install, run by an account without a home. `.ci/try_wheel.py` does the same with the wheel."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest

import app
from app.cache_folders import private_cache

ACCOUNT = {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}  # nobody
COMPILE = """
from app.methods.design_kernel import _exp
print(round(_exp(1.0), 3))
"""
DRAW = """
from types import SimpleNamespace
from app.analysis.report.drawing import draw
print(draw(SimpleNamespace(size=(1, 1), stamp="Test", draw=lambda figure: None), "png")[1:4].decode())
"""


@pytest.fixture(scope="module")
def python():
    """One of this version that the account can run."""
    for candidate in (sys.executable, f"/usr/bin/python3.{sys.version_info.minor}"):
        with suppress(OSError):
            check = [candidate, "-c", "import os, sys; sys.exit(not os.access(sys.argv[1], os.R_OK))"]
            if subprocess.run([*check, pytest.__file__], cwd="/", **ACCOUNT).returncode == 0:
                return candidate
    pytest.skip("the user nobody cannot read this Python or its packages")


@pytest.fixture
def service(python):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(Path(app.__file__).parent, folder / "app", ignore=shutil.ignore_patterns("*.nb?"))
        subprocess.run(["chmod", "-R", "a=rX", folder], check=True)
        folder.chmod(0o755)
        (folder / "temporary").mkdir()
        (folder / "temporary").chmod(0o1777)
        folder.chmod(0o555)
        variables = {
            "HOME": str(folder / "no-home"),
            "TMPDIR": str(folder / "temporary"),
            "PYTHONPATH": str(Path(pytest.__file__).parents[1]),
        }

        def run(code, **more):
            options = {"cwd": folder, "env": variables | more, "capture_output": True, "text": True}
            return subprocess.run([python, "-c", code], **options, **ACCOUNT)

        yield run, folder, folder / f"temporary/qalibrate-cache-{ACCOUNT.get('user', os.geteuid())}"
        subprocess.run(["chmod", "-R", "u+w", folder], check=True)


def test_it_compiles_and_draws_with_a_private_cache(service):
    run, folder, cache = service
    done = run(COMPILE + DRAW, NUMBA_CACHE_DIR=str(folder / "shut"), MPLCONFIGDIR=str(folder / "shut"))
    assert done.stdout.split() == ["2.718", "PNG"], done.stderr
    assert cache.stat().st_mode & 0o777 == 0o700
    assert list(cache.glob("numba/*/*.nbi")) and list(cache.glob("matplotlib/fontlist*"))


def test_it_compiles_and_draws_without_a_cache(service):
    run, _, cache = service
    cache.mkdir()
    cache.chmod(0o777)
    done = run(COMPILE + DRAW)
    assert done.stdout.split() == ["2.718", "PNG"], done.stderr
    assert not list(cache.iterdir())


def test_a_read_only_data_folder_is_named(service):
    run, folder, _ = service
    done = run("from app.cli.main import main; main(['worker'])", QALIBRATE_DATA_DIR=str(folder / "data"))
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and f"cannot write to {folder.resolve()};" in line


@pytest.mark.parametrize("fault", ["none", "open", "link", "owner", "open parent"])
def test_a_folder_that_others_could_fill_is_not_used(tmp_path, monkeypatch, fault):
    folder = tmp_path / "qalibrate"
    monkeypatch.setattr("app.cache_folders._candidates", lambda: [folder])
    if fault == "open":
        folder.mkdir()
        folder.chmod(0o770)
    elif fault == "link":
        (tmp_path / "elsewhere").mkdir(mode=0o700)
        folder.symlink_to(tmp_path / "elsewhere")
    elif fault == "owner":
        monkeypatch.setattr(os, "geteuid", lambda: os.getuid() + 1)
    elif fault == "open parent":
        tmp_path.chmod(0o777)
    assert private_cache("numba") == (folder / "numba" if fault == "none" else None)
