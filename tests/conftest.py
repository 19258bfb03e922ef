import os
import shutil
import subprocess
from pathlib import Path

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
