"""Qalibrate's commands as processes of their own, which can be killed and started again."""

import os
import subprocess
import sys
from contextlib import contextmanager
from unittest.mock import patch

from tests.support.ports import free_port, wait_until_listening


class Process:
    def __init__(self, command, variables=None, port=None, **options):
        self.command, self.port, self.options = list(map(str, command)), port, options
        self.variables = os.environ | (variables or {})
        self.start()

    @property
    def address(self):
        return f"http://127.0.0.1:{self.port}"

    def start(self):
        self.running = subprocess.Popen(
            self.command, env=self.variables, **{"stdout": subprocess.DEVNULL} | self.options
        )

    def ready(self):
        if self.port:
            wait_until_listening(self.port, self.running)
        return self

    def kill(self):
        self.running.kill()
        self.running.wait()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.running.terminate()
        try:
            self.running.wait(30)
        except subprocess.TimeoutExpired:
            self.kill()


@contextmanager
def at_usual_priority(folder):
    """On cores that other tests keep busy, a worker that gives way hardly runs, even to free a lock."""
    (folder / "sitecustomize.py").write_text("import os\nos.nice = os.sched_setscheduler = lambda *_: 0\n")
    paths = filter(None, [str(folder), os.environ.get("PYTHONPATH")])
    with patch.dict(os.environ, PYTHONPATH=os.pathsep.join(paths)):
        yield


def qalibrate_process(settings, *arguments, port=None, options=None, **variables):
    given = {"database_url": settings.database, "data_dir": settings.data_dir, "compile_ahead": False}
    given |= variables
    named = {f"QALIBRATE_{name.upper()}": str(value) for name, value in given.items()}
    return Process([sys.executable, "-m", "app", *arguments], named, port, **options or {})


def web_process(settings, *arguments, **variables):
    """Started, but not waited for: see `ready`."""
    port = free_port()
    return qalibrate_process(settings, "serve", "--port", port, *arguments, port=port, **variables)
