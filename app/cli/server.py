"""`qalibrate serve`."""

import os
import signal
import socket
import sys
import tempfile
from contextlib import ExitStack
from typing import Annotated

import typer

from app.cli.common import open_database
from app.cli.lifeline import SERVER_PID
from app.cli.worker import local_worker
from app.errors import InputError
from app.logs import log_config
from app.settings import Settings


def serve(
    host: Annotated[str, typer.Option(help="0.0.0.0 lets other machines in.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8000,
    workers: Annotated[int, typer.Option(min=1, help="Web processes.")] = 1,
    demo: Annotated[bool, typer.Option(help="Add the demo studies if they are missing.")] = True,
    worker: Annotated[bool, typer.Option(help="Also run a worker for designs and fits.")] = True,
) -> None:
    """Migrate the database, then serve."""
    import uvicorn

    from app.fieldwork.accounts import setup_token
    from app.fieldwork.demos import install_demos
    from app.fieldwork.doctor_machine import sqlite_risks
    from app.store.health import sqlite_file
    from app.survey.study_templates import demo_slugs

    settings = Settings()
    _check_free(host, port)
    with open_database(settings) as database:
        if demo:
            install_demos(database)
        token = setup_token(database)

    shown = "127.0.0.1" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    address = settings.public_url or f"http://{shown}:{port}"
    lines = [f"Qalibrate is at {address}", f"  Data: {settings.data_place}"]
    lines += [
        f"  Warning: {risk.found} {risk.advice}" for risk in sqlite_risks(sqlite_file(settings.database))
    ]
    lines += [f"  Demo: {address}/s/{slug}" for slug in demo_slugs() if demo]
    lines += [f"  Create the admin account (one-time link): {address}/setup/{token}"] if token else []
    print("\n".join(lines), flush=True)
    # Uvicorn passes the signal on once it has stopped, which would end this process before it has tidied up.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    os.environ[SERVER_PID] = str(os.getpid())
    with ExitStack() as stack:
        if worker:
            stack.enter_context(local_worker())
        if workers > 1 and "PROMETHEUS_MULTIPROC_DIR" not in os.environ:  # where they pool their metrics
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = stack.enter_context(_shared_folder())
        uvicorn.run(
            "app.cli.lifeline:web_process" if workers > 1 else "app.web.main:create_app",
            factory=True,
            host=host,
            port=port,
            workers=workers,
            # A participant's address is their key, and uvicorn's log would hold it beside their IP address.
            access_log=False,
            log_level="warning",
            log_config=log_config(settings.log_level),
            forwarded_allow_ips=settings.trusted_proxies,
            # Longer than most pages take to answer, and than a proxy keeps an idle connection.
            timeout_keep_alive=130,
            server_header=False,
            timeout_graceful_shutdown=20,
        )


def _shared_folder() -> tempfile.TemporaryDirectory[str]:
    try:
        return tempfile.TemporaryDirectory()
    except OSError:
        raise InputError("--workers needs a folder that this account can write; name it in TMPDIR") from None


def _check_free(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        raise InputError(f"cannot listen on {host}:{port} ({error.strerror}); try --port or --host") from None
