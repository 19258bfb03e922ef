"""Waiting for what another thread or process does."""

import time

# Only a failing test waits this long, so it can be generous to a busy machine.
PATIENCE_SECONDS = 60


def wait_until(condition, pause=time.sleep):
    """`pause` takes seconds."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        pause(0.05)
