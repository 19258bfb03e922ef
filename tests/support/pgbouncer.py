"""A real PgBouncer in transaction mode, on loopback, in front of the tests' PostgreSQL."""

import os
import shutil
from contextlib import contextmanager

import pytest

from tests.support.ports import free_port
from tests.support.processes import Process

CONFIGURATION = """
[databases]
* = host=127.0.0.1 port={postgres} user=test

[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = {size}
query_wait_timeout = 30
; Each transaction goes to another server connection than the last, as on a busy day.
server_round_robin = 1
"""


@contextmanager
def pooled(postgres, size):
    """Yields the URL of a new database, whose clients all share `size` server connections."""
    program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PgBouncer is not installed")
    port = free_port()
    file = postgres.folder / f"pgbouncer-{port}.ini"
    file.write_text(CONFIGURATION.format(postgres=postgres.port, port=port, size=size))
    file.chmod(0o644)
    with Process([program, "--quiet", file], port=port, user=postgres.user) as bouncer:
        bouncer.ready()
        yield postgres.new_database().replace(f":{postgres.port}/", f":{port}/")
