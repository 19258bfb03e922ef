"""What is wrong with an installation, in one line that says what to do. No line holds a password."""

import os
import re
from difflib import get_close_matches
from ipaddress import ip_network
from pathlib import Path

from pydantic import ValidationError

from app.errors import InputError
from app.settings import Settings

PREFIX, URL = "QALIBRATE_", "QALIBRATE_DATABASE_URL"
# The first is read by the Compose file. Kubernetes sets the others for a service named qalibrate.
_NOT_OURS = re.compile(r"QALIBRATE_(DOMAIN|(\w+_)?(SERVICE_HOST|SERVICE_PORT\w*|PORT_\d+_\w+))")

# A failed connection has no SQLSTATE, so the driver's words are all there is. The first match counts.
_POSTGRESQL = {
    "password authentication failed|sasl authentication failed": (
        f"refused the user name or password; correct them in {URL} or PGPASSWORD"
    ),
    "no password supplied": f"asks for a password; give it in {URL} or PGPASSWORD",
    'database ".*" does not exist|no such database': (
        f"has no such database; create it with `createdb`, or correct its name in {URL}"
    ),
    'role ".*" (does not exist|is not permitted)': f"lets no such user in; correct the user name in {URL}",
    "pg_hba.conf|(peer|ident) authentication failed": (
        "does not let this user in from this machine; ask its administrator to allow it in pg_hba.conf"
    ),
    "permission denied for|must be owner|no schema has been selected": (
        "does not let this user create or change tables; make the user the owner of the database"
    ),
    "read-only transaction": f"is read-only; name the primary server in {URL}",
    "too many clients|too many connections|connection slots": (
        "has no free connection; stop other clients, or raise its max_connections"
    ),
    "invalid connection option|invalid .* value|invalid port|bad value for": (
        f"cannot be opened with these options; correct the port, or what follows the ? in {URL}"
    ),
    r"\bssl\b|certificate": f"could not agree on encryption; check sslmode and sslrootcert in {URL}",
    "resolve host|translate host name": f"is on a host that cannot be found; correct the host in {URL}",
    "refused|timeout expired|timed out|unreachable|no route|no such file|database system is|closed the": (
        f"cannot be reached; start it, or correct the host and port in {URL}"
    ),
}
_SQLITE = {
    "readonly|unable to open": "cannot be written; give this account the file and its folder",
    "is full|disk i/o": "cannot be written; check that its disk has room and is a local one",
    "locked|busy": "is locked; close the other program that has it open, and try again",
}


def bad_settings(invalid: ValidationError) -> str:
    """Values are left out, since some are secrets."""
    problems = [
        "".join(f"{PREFIX}{str(name).upper()}: " for name in error["loc"][:1])
        + error["msg"].removeprefix("Value error, ").replace("Input should", "it should").rstrip(".")
        for error in invalid.errors()
    ]
    return f"{'; '.join(problems)}. Correct or unset {'it' if len(problems) == 1 else 'them'}."


def ignored_settings() -> list[str]:
    """Warnings and not errors, since an installation that started with them before must still start."""
    known = [name.upper() for name in Settings.model_fields]
    lines = []
    for name in sorted(os.environ):
        short = name.upper().removeprefix(PREFIX)
        if name.upper().startswith(PREFIX) and short not in known and not _NOT_OURS.fullmatch(name):
            close = get_close_matches(short, known, 1)
            advice = (
                f"did you mean {PREFIX}{close[0]}?" if close else "unset it, or see the manual's settings"
            )
            lines.append(f"{name} is not a setting and is ignored; {advice}")
    for proxy in filter(None, map(str.strip, os.environ.get(f"{PREFIX}TRUSTED_PROXIES", "").split(","))):
        try:
            ip_network("0.0.0.0/0" if proxy == "*" else proxy)
        except ValueError:
            lines.append(
                f"{PREFIX}TRUSTED_PROXIES has an entry that matches no address; write each as 10.0.0.5 "
                "or 10.0.0.0/24"
            )
            break
    return lines


def check_data_folder(file: Path) -> None:
    """SQLite writes beside its file, even to read it."""
    place = next(path for path in file.absolute().parents if os.access(path, os.F_OK))
    if not place.is_dir():
        raise InputError(f"{place} is a file; set QALIBRATE_DATA_DIR to a folder")
    for path in (place, file):
        if os.access(path, os.F_OK) and not os.access(path, os.W_OK | (os.X_OK if path.is_dir() else 0)):
            raise InputError(
                f"this account cannot write to {path}; give it that right, or set QALIBRATE_DATA_DIR to a "
                "folder that it owns"
            )


def database_problem(error: Exception, settings: Settings) -> str | None:
    """None for an error of another kind. The driver's words are not passed on: they can quote the URL."""
    if type(error).__name__ in ("ArgumentError", "NoSuchModuleError"):
        return f"{URL} must look like sqlite:///folder/file.db or postgresql://user:password@host/name"
    cause = getattr(error, "orig", None)
    if cause is None and type(error).__name__ != "Unavailable":
        return None
    on_sqlite, place = settings.database.startswith("sqlite"), settings.data_place
    for pattern, advice in (_SQLITE if on_sqlite else _POSTGRESQL).items():
        if re.search(pattern, str(cause or error), re.IGNORECASE):
            if on_sqlite:
                return f"the database {place} {advice}"
            if place == "PostgreSQL":
                return f"PostgreSQL {advice}. In a password, write @ as %40"
            return f"PostgreSQL at {place} {advice}"
    if cause is not None:
        return None
    if on_sqlite:
        return f"the database {place} cannot be used ({error}); run `qalibrate doctor`"
    return f"the database at {place} cannot be used; check {URL}, and see PostgreSQL's log for the reason"
