"""The topology of docker-compose.yml as plain processes: its commands, its variables and its Caddyfile."""

import json
import os
import re
import shutil
import socket
import ssl
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import httpx2
import pytest
import yaml

from app.store.database import Database
from tests.support.participant import Participant
from tests.support.ports import free_port
from tests.support.processes import Process
from tests.support.staff import EMAIL, PASSWORD
from tests.support.waiting import wait_until

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def program(name):
    if not shutil.which(name):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return name


def shakes_hands(port, trust):
    try:
        with socket.create_connection(("127.0.0.1", port)) as plain:
            trust.wrap_socket(plain, server_hostname="localhost").close()
    except ssl.SSLError:
        return False
    return True


def test_the_compose_file_is_valid_and_has_no_default_secret():
    def config(**variables):
        return subprocess.run(
            [program("docker-compose"), "config"],
            cwd=ROOT,
            env={"PATH": "/usr/bin:/bin"} | variables,
            capture_output=True,
            text=True,
        )

    assert "choose a password" in config(QALIBRATE_DOMAIN="example.org").stderr
    assert config(QALIBRATE_DOMAIN="example.org", POSTGRES_PASSWORD="x").returncode == 0
    assert all("healthcheck" in service for service in SERVICES.values())
    assert re.search(r"^USER [1-9]", (ROOT / "Dockerfile").read_text(), re.MULTILINE)


def test_replicas_a_worker_and_the_tls_proxy_serve_a_study(postgres_url, tmp_path):
    tls, ports = free_port(), [free_port() for _ in range(SERVICES["web"]["deploy"]["replicas"])]
    given = {"QALIBRATE_DOMAIN": f"localhost:{tls}", "POSTGRES_PASSWORD": "x", "QALIBRATE_METRICS_TOKEN": "m"}
    variables = {
        name: re.sub(r"\$\{(\w+).*?\}", lambda v: given.get(v[1], ""), value)
        for name, value in SERVICES["web"]["environment"].items()
    }
    variables["QALIBRATE_DATABASE_URL"] = postgres_url
    for name in ("QALIBRATE_BACKUP_DIR", "QALIBRATE_LEDGER_FILE"):  # a folder stands in for the volume
        variables[name] = f"{tmp_path}{variables[name]}"
    (tmp_path / "backups").mkdir()
    # Loopback stands in for Docker's network, and Caddy's own authority for a public one.
    upstreams = "to " + " ".join(f"127.0.0.1:{port}" for port in ports)
    caddyfile = re.sub(r"dynamic a .*?\}", upstreams, (ROOT / "Caddyfile").read_text(), flags=re.DOTALL)
    local = "admin off\nlocal_certs\nskip_install_trust\nauto_https disable_redirects\n"
    (tmp_path / "Caddyfile").write_text(
        caddyfile.replace("{\n", "{\n" + local, 1).replace(
            "reverse_proxy {", "bind 127.0.0.1\nreverse_proxy {"
        )
    )
    homes = dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(tmp_path))
    subprocess.run(
        [program("caddy"), "adapt", "--config", ROOT / "Caddyfile"],
        env=os.environ | given,
        check=True,
        capture_output=True,
    )

    with ExitStack() as stack:
        log = stack.enter_context((tmp_path / "log").open("a"))

        def start(command, port=None, more=None):
            command = [sys.executable, "-m", "app", *command[1:]] if command[0] == "qalibrate" else command
            return stack.enter_context(
                Process(command, variables | (more or {}), port, stdout=log, stderr=log)
            )

        replicas = [
            start([*SERVICES["web"]["command"], "--host", "127.0.0.1", "--port", port], port)
            for port in ports
        ]
        start(SERVICES["worker"]["command"])
        proxy = start(["caddy", "run", "--config", tmp_path / "Caddyfile"], tls, given | homes)
        for process in (*replicas, proxy):
            process.ready()
        check = SERVICES["web"]["healthcheck"]["test"][-1].replace("8000", str(ports[0]))
        subprocess.run([sys.executable, "-c", check], check=True)
        wait_until(lambda: list(tmp_path.glob("caddy/certificates/*/*/*.crt")))
        trust = ssl.create_default_context(cafile=tmp_path / "caddy/pki/authorities/local/root.crt")
        wait_until(lambda: shakes_hands(tls, trust))  # Caddy stores a certificate before it serves it
        client = stack.enter_context(
            httpx2.Client(
                base_url=f"https://localhost:{tls}", verify=trust, follow_redirects=True, timeout=60
            )
        )

        signed_in = client.post(
            re.search(r"https://\S+/setup/\w+", (tmp_path / "log").read_text())[0],
            data={"email": EMAIL, "password": PASSWORD},
        )
        assert (
            "Secure" in signed_in.history[0].headers["set-cookie"]
            and "strict-transport-security" in signed_in.headers
        )
        csrf = re.search(r'name="csrf" value="(\w+)"', signed_in.text)[1]
        client.post(
            "/new-study", data={"csrf": csrf, "template": "dropdown", "slug": "test", "title": "Test"}
        )
        subprocess.run(
            [sys.executable, "-m", "app", "study", "state", "test", "live"],
            env=os.environ | variables,
            check=True,
            capture_output=True,
        )
        person = Participant(client, stack.enter_context(closing(Database(postgres_url))), "test").play(
            until="own_health.2"
        )
        replicas[0].kill()
        while person.screen.page:  # the proxy does not repeat a POST that was cut off; the page does
            before = person.screen
            if person.answer().status == 502:
                person.screen = before
        assert person.visit.participant.status == "complete"
        assert (
            'qalibrate_participants{status="complete"} 1.0'
            in client.get("/metrics", headers={"authorization": "Bearer m"}).text
        )
        replicas[1].kill()
        assert client.get(f"/s/test/p/{person.token}").status_code == 502

    text = (tmp_path / "log").read_text()
    entries = [json.loads(line) for line in text.splitlines() if line.startswith("{")]
    assert any(entry.get("route") == "/s/{slug}/p/{token}/{page_name}" for entry in entries)
    assert person.token not in text and "level_" not in text and PASSWORD not in text
