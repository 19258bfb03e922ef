"""Has the kernels compiled while the worker has nothing to do, so that a first fit need not wait for them."""

import logging
import os
import subprocess
import sys
import time
from contextlib import suppress

log = logging.getLogger("qalibrate")

IDLE_SECONDS = 10  # leaves the cores to a server that is starting, and to jobs that come in a row


class IdleCompiler:
    """Compiling cannot be interrupted, and holds the interpreter's lock, so another process does it."""

    def __init__(self, wanted: bool) -> None:
        self.wanted, self.idle_since = wanted, time.monotonic()
        self.process: subprocess.Popen[bytes] | None = None
        self.called_off = False

    def idle(self) -> None:
        """Never waits."""
        if self.process is not None:
            if self.process.poll() is None:
                return
            if self.process.returncode and not self.called_off:
                log.warning("Compiling ahead failed, so the first design or mixed logit will take longer.")
            self.wanted, self.process = self.called_off, None
        if self.wanted and time.monotonic() - self.idle_since >= IDLE_SECONDS:
            # -P: a folder named `app` in the working directory must not stand in for this package.
            command = [sys.executable, "-P", "-m", "app.methods.compiling", str(os.getpid())]
            self.called_off = False
            try:
                self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
            except OSError as error:
                self.wanted = False
                log.warning("Compiling ahead could not start: %s", error)

    def give_way(self) -> None:
        """What is compiled so far stays, and the rest follows in the next idle spell."""
        self.idle_since = time.monotonic()
        if self.process is not None and self.process.poll() is None:
            self.called_off = True
            self.process.terminate()

    def close(self) -> None:
        self.give_way()
        if self.process is not None:
            with suppress(subprocess.TimeoutExpired):  # it ends by itself, after the compiler's current pass
                self.process.wait(1)
