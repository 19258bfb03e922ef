import os
import random
import shutil
import subprocess
from pathlib import Path
from unittest.mock import patch

import hypothesis
import pytest

pytest_plugins = [
    "tests.support.browser",
    "tests.support.postgres",
    "tests.support.site",
    "tests.support.staff",
]

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None
)
hypothesis.settings.load_profile("seeded")

MARKER_OF_FIXTURE = {
    "chromium": "browser",
    "engine": "browser",
    "postgres": "postgres",
    "rscript": "r",
    "admin": "slow",
    "live": "slow",
}
# Most tests in these run workers or servers, field whole studies, or fit every method.
SLOW = (
    "tests/analysis/test_adding_a_method.py",
    "tests/analysis/test_method_contract.py",
    "tests/browser/",
    "tests/jobs/",
    "tests/operations/",
    "tests/python/",
    "tests/release/test_installation.py",
    "tests/test_docs.py::test_the_manuals_commands",
    "tests/web/",
)
# Quick, and a lost answer cannot be collected again.
NOT_SLOW = "tests/web/test_saving.py"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks each test with what it needs, before `-m` chooses among them."""
    for item in items:
        for fixture in MARKER_OF_FIXTURE.keys() & item.fixturenames:
            item.add_marker(MARKER_OF_FIXTURE[fixture])
        if item.nodeid.startswith(SLOW) and not item.nodeid.startswith(NOT_SLOW):
            item.add_marker("slow")
        # `on_both_databases` asks for its server only while the test runs.
        if hasattr(item, "callspec") and "postgresql" in item.callspec.id.split("-"):
            item.add_marker("postgres")


@pytest.fixture(autouse=True)
def repeatable_participants(request):
    """Their seeds, and so their orders, sides and tasks, differ between tests but not between runs."""
    with patch("secrets.randbits", random.Random(request.node.nodeid).getrandbits):
        yield


@pytest.fixture
def rscript(tmp_path):
    """Runs R code in the test's folder, and gives the numbers that it prints."""
    if not shutil.which("Rscript"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("R is not installed")

    def run(code):
        done = subprocess.run(
            ["Rscript", "-e", f"options(digits = 15); {code}"], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return [float(word.replace("NA", "nan")) for word in done.stdout.split()]

    return run


@pytest.fixture(scope="session")
def cases():
    """Reference inputs and answers, which lie outside the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "cases"
    if not folder.is_dir():
        pytest.skip("the reference cases are not beside this checkout")
    return folder
