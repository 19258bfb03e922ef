"""Ends the server's workers and web processes with it, even if it is killed.

They look at the server twice a second. Waiting on a pipe would be quicker, but on Windows a thread that is
blocked on standard input can hang the loading of native libraries.
"""

import os
import signal
import threading
import time

import psutil

# Not a setting, so it does not begin with QALIBRATE_.
SERVER_PID = "PID_OF_QALIBRATE_SERVER"
# Enough to hand a job back or finish a request. A job that takes longer is taken up when its lease lapses.
GRACE_SECONDS = 5


def follow_server() -> None:
    """Once the server is gone, stops this process as SIGTERM does, and soon afterwards by force."""
    server = _ancestor(int(os.environ.get(SERVER_PID) or os.getppid()))

    def watch() -> None:
        while server and _alive(server):
            time.sleep(0.5)
        signal.raise_signal(signal.SIGTERM)
        time.sleep(GRACE_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def web_process() -> object:
    """The application, for each of several web processes."""
    from uvicorn.importer import import_from_string

    follow_server()
    return import_from_string("app.web.main:create_app")()


def _ancestor(pid: int) -> psutil.Process | None:
    """None if it has died already. On Windows, a launcher stands between the server and this process."""
    try:
        process = psutil.Process().parent()
        while process and process.pid != pid:
            process = process.parent()
    except psutil.Error:
        return None
    return process


def _alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
    except (psutil.AccessDenied, OSError):  # such as too many open files, which says nothing of the server
        return True
