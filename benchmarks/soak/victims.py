"""The processes that the soak starts and kills. It signals no other."""

import multiprocessing
import subprocess
import time
from contextlib import suppress

import psutil
import psycopg

from tests.support.postgres import Postgres

_forks = multiprocessing.get_context("forkserver")
_forks.set_forkserver_preload(["benchmarks.soak.preloaded"])


class Victim:
    def __init__(self, role, *arguments):
        self.role, self.arguments = role, arguments
        self.doing = _forks.RawValue("i")  # without a lock, which a killed process might hold
        self.start()

    def start(self):
        self.doing.value = 0
        self.process = _forks.Process(target=self.role, args=(self.doing, *self.arguments), daemon=True)
        self.process.start()

    def kill(self):
        """Gives what it was doing."""
        self.process.kill()
        self.process.join()
        return self.doing.value


class KilledPostgres(Postgres):
    """Our own child, unlike one that pg_ctl starts: it cannot start again until its remains are collected."""

    def start(self):
        command = [self.programs / "postgres", "-D", "data", "-p", str(self.port), "-h", "127.0.0.1"]
        command += ["-c", "unix_socket_directories=", "-c", "fsync=on", "-c", "synchronous_commit=on"]
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(command, user=self.user, cwd=self.folder, stderr=log)
        deadline = time.monotonic() + 90
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(psycopg.OperationalError):
                return psycopg.connect(f"postgresql://test@127.0.0.1:{self.port}/postgres").close()
            time.sleep(0.1)
        self.process.kill()
        raise RuntimeError(f"PostgreSQL did not start:\n{(self.folder / 'log').read_text()[-2000:]}")

    def kill(self):
        """The server and all its children."""
        server = psutil.Process(self.process.pid)
        server.suspend()  # so that it forks no more
        children = server.children()
        for process in (*children, server):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()
        for process in children:
            with suppress(psutil.NoSuchProcess):
                while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                    time.sleep(0.01)

    def stop(self):
        if self.process.poll() is None:
            super().stop()
            self.process.wait()
