"""Installs Qalibrate outside the checkout, from a wheel or a given URL, and serves the demos."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parents[1]


def fetch(address):
    with build_opener(ProxyHandler({})).open(address, timeout=30) as response:
        return response.read().decode()


def install(folder):
    venv.create(folder / "venv", with_pip=False)
    if not (target := sys.argv[1:]):
        subprocess.run(
            [sys.executable, "-m", "build", "-o", folder, ROOT], check=True, stdout=subprocess.DEVNULL
        )
        target = list(folder.glob("*.whl"))
    pip = [sys.executable, "-m", "pip", "--python", folder / "venv/bin/python", "--disable-pip-version-check"]
    subprocess.run(
        [*pip, "install", "-q", "--no-compile", "-c", ROOT / "constraints.txt", *target], check=True
    )


def try_serving(folder):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    site = f"http://127.0.0.1:{port}"
    clean = {name: value for name, value in os.environ.items() if not name.startswith("QALIBRATE_")}
    command = [folder / "venv/bin/qalibrate", "serve", "--port", str(port)]
    with subprocess.Popen(command, cwd=folder, env=clean, stdout=subprocess.PIPE, text=True) as server:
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
        finally:
            server.terminate()
        assert f"{site}/setup/" in server.communicate(timeout=60)[0]


with tempfile.TemporaryDirectory() as temporary:
    install(Path(temporary))
    try_serving(Path(temporary))
print("The installed package serves its demos.")
