"""Checks that the pinned versions install without a compiler on each system and Python that the manual names.

It needs uv (`pip install uv`), which resolves for another system from the packages' metadata alone. Pip would
download each wheel, and would choose the dependencies of the system on which it runs.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
SYSTEMS = {
    "Linux on Intel": "x86_64-manylinux_2_28",
    "Linux on ARM": "aarch64-manylinux_2_28",
    "Windows on Intel": "x86_64-pc-windows-msvc",
    "macOS on ARM": "aarch64-apple-darwin",
    "macOS on Intel": "x86_64-apple-darwin",
}
OLDEST_MACOS = "14.0"
# The limits that docs/operating.md states.
UNSUPPORTED = ("macOS on Intel",)  # Numba has no wheel for it


def names(requirements):
    return {re.sub(r"[-_.]+", "-", name).lower() for name in re.findall(r"^(\S+)==", requirements, re.M)}


def problem(platform, python):
    """Empty if every dependency has a pin, and a wheel of that version."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "-c", "constraints.txt"]
    command += ["--only-binary", ":all:", "--python-platform", platform, "--python-version", python]
    variables = os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS, "UV_PYTHON_DOWNLOADS": "never"}
    done = subprocess.run(
        [*command, "--color", "never"], cwd=ROOT, env=variables, capture_output=True, text=True
    )
    if done.returncode:
        return " ".join(line.strip() for line in done.stderr.splitlines() if not line.startswith("warning"))
    loose = names(done.stdout) - names((ROOT / "constraints.txt").read_text())
    return f"not pinned: {', '.join(sorted(loose))}" if loose else ""


failed = False
for system, platform in SYSTEMS.items():
    for python in PYTHONS:
        found, known = problem(platform, python), system in UNSUPPORTED
        print(
            f"{system}{' (not supported)' if known else ''}, Python {python}: {found or 'all wheels exist'}"
        )
        failed |= bool(found) and not known
sys.exit(failed)
