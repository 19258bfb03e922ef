"""Ports on loopback, for servers that the tests start."""

import itertools
import os
import socket
import time
from contextlib import suppress

# A port lies unused while its server starts or restarts. So these are below those that the system hands
# out by itself, and each xdist worker has its own. Runs side by side begin at different places.
_EACH = 1000
_FIRST = 20_000 + _EACH * (int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw")) % 12)
_turns = itertools.count(37 * os.getpid())


def free_port():
    for turn in itertools.islice(_turns, _EACH):
        with suppress(OSError), socket.create_server(("127.0.0.1", _FIRST + turn % _EACH)) as listener:
            return listener.getsockname()[1]
    raise AssertionError("no port is free")


def wait_until_listening(port, process):
    deadline = time.monotonic() + 180
    while True:
        assert process.poll() is None and time.monotonic() < deadline, "the server did not start"
        try:
            return socket.create_connection(("127.0.0.1", port)).close()
        except OSError:
            time.sleep(0.1)
