"""Installs Qalibrate outside the checkout, from a wheel or a given URL, and tries it as users would.

It runs as a service does: it cannot write to the install and has no home. Under root, that is as `nobody`.
"""

import json
import os
import pwd
import re
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parents[1]
ACCOUNT = {}
if os.geteuid() == 0:  # who could write anywhere
    nobody = pwd.getpwnam("nobody")
    ACCOUNT = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
FIT_A_FRAME = """
import io
import os
import sys
from pathlib import Path

import pandas
import qalibrate

package = Path(qalibrate.__file__).parent
assert package.is_relative_to(sys.prefix) and (package / "py.typed").exists()
frame = pandas.read_csv("pairs.csv")
fit = qalibrate.fit_pairs(frame, instrument="eq-5d-5l")
chart = io.BytesIO()
fit.plot().savefig(chart, format="png")
assert chart.getvalue()[1:4] == b"PNG" and not os.access(package, os.W_OK)
print(fit.coefficients.loc["MO5", "estimate"])
"""


def fetch(address):
    with build_opener(ProxyHandler({})).open(address, timeout=30) as response:
        return response.read().decode()


def interpreter():
    """One that the account can run, which one in root's home is not."""
    check = "import sys, venv; sys.exit(sys.version_info < (3, 11))"
    for python in (Path(sys.executable).resolve(), "/usr/local/bin/python3", "/usr/bin/python3"):
        with suppress(OSError):
            if subprocess.run([python, "-I", "-c", check], cwd="/", **ACCOUNT).returncode == 0:
                return python
    sys.exit("The user nobody can run no Python 3.11 or later; install the system's python3.")


def as_service(folder):
    """Arguments for `subprocess`."""
    variables = {name: os.environ[name] for name in ("PATH", "LANG", "LD_LIBRARY_PATH") if name in os.environ}
    variables |= {name: value for name, value in os.environ.items() if name.startswith(("OMP_", "OPENBLAS_"))}
    variables |= {"HOME": str(folder / "no-home"), "TMPDIR": str(folder / "temporary")}
    # Only for speed: the install has no bytecode. Numba pays this variable no heed.
    variables["PYTHONPYCACHEPREFIX"] = str(folder / "temporary/bytecode")
    return {"cwd": folder / "work", "env": variables, **ACCOUNT}


def lock_down(folder):
    for name in ("work", "temporary"):
        (folder / name).mkdir()
        if ACCOUNT:
            os.chown(folder / name, ACCOUNT["user"], ACCOUNT["group"])
    subprocess.run(["chmod", "-R", "a=rX", folder / "venv"], check=True)
    folder.chmod(0o555)


def install(folder):
    subprocess.run([interpreter(), "-m", "venv", "--without-pip", folder / "venv"], check=True)
    if not (target := sys.argv[1:]):
        subprocess.run(
            [sys.executable, "-m", "build", "-o", folder, ROOT], check=True, stdout=subprocess.DEVNULL
        )
        target = list(folder.glob("*.whl"))
    pip = [sys.executable, "-m", "pip", "--python", folder / "venv/bin/python", "--disable-pip-version-check"]
    subprocess.run(
        [*pip, "install", "-q", "--no-compile", "-c", ROOT / "constraints.txt", *target], check=True
    )


def try_python(folder):
    def run(program, *arguments):
        return subprocess.check_output([folder / "venv/bin" / program, *arguments], **as_service(folder))

    run("qalibrate", "example", "pairs", "-o", "pairs.csv")
    printed = json.loads(run("qalibrate", "fit", "pairs", "pairs.csv", "--instrument", "eq-5d-5l", "--json"))
    assert float(run("python", "-c", FIT_A_FRAME)) == printed["coefficients"]["MO5"]["estimate"]
    assert [file.name for file in (folder / "work").iterdir()] == ["pairs.csv"]

    # The design search and the mixed logit are the compiled parts.
    design = "design pairs --instrument eq-5d-3l --blocks 2 --effort 0.1 -o design.csv"
    run("qalibrate", *design.split())
    assert len((folder / "work/design.csv").read_text().splitlines()) == 1 + 2 * 15
    run("qalibrate", *["example", "pairs", "--people", "60", "-o", "few.csv"])
    mixed = "fit pairs few.csv --instrument eq-5d-5l --model mixed --warmup 50 --max-iterations 50 --json"
    assert "MO5" in json.loads(run("qalibrate", *mixed.split()))["coefficients"]
    (cache,) = (folder / "temporary").glob("qalibrate-cache-*")
    assert cache.stat().st_mode & 0o777 == 0o700
    for pattern in ("numba/*/design_kernel*.nbi", "numba/*/mixed_*.nbi", "matplotlib/fontlist*"):
        assert list(cache.glob(pattern)), pattern


def try_serving(folder):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    site = f"http://127.0.0.1:{port}"
    command = [folder / "venv/bin/qalibrate", "serve", "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **as_service(folder)) as server:
        try:
            for _ in range(600):
                assert server.poll() is None, "the server stopped"
                try:
                    fetch(f"{site}/healthz")
                    break
                except OSError:
                    time.sleep(0.3)
            demos = re.findall(r'href="(/s/[^"]+)"', fetch(site))
            assert "/s/opuf-demo" in demos
            for demo in demos:
                page = fetch(site + demo)
                assert 'name="ticket"' in page
                for asset in re.findall(r'"(/static/[^"]+)"', page):
                    assert fetch(site + asset)
            assert 'id="few-people"' in fetch(f"{site}/manual/warnings.html")
            assert json.loads(fetch(f"{site}/manual/search/search_index.json"))["docs"]
        finally:
            server.terminate()
        assert f"{site}/setup/" in server.communicate(timeout=60)[0]


with tempfile.TemporaryDirectory() as temporary:
    install(Path(temporary))
    try:
        lock_down(Path(temporary))
        try_python(Path(temporary))
        try_serving(Path(temporary))
    finally:
        subprocess.run(["chmod", "-R", "u+w", temporary], check=True)
print("Read-only and without a home, the installed package designs, fits, draws and serves its pages.")
