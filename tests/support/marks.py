"""A person whose every trace is a unique word, and the places in which to look for those words."""

import gc
import io
import re
import shutil
import subprocess
import types
import zipfile

from fastapi.routing import iter_route_contexts

from app.analysis.sources import cache
from app.store.database import Database
from tests.support.participant import Participant
from tests.support.postgres import find_programs
from tests.support.studies import study_of

KINDS = ("panel", "source", "superseded", "words", "other", "reason")
ABOUT = {
    "type": "questions",
    "id": "about",
    "questions": [
        {"type": "text", "id": "words", "text": "Anything else?"},
        {"type": "single", "id": "job", "text": "Your job?", "options": ["nurse"], "other": True},
    ],
}
_NOT_CONTENT = (type, types.ModuleType, types.FunctionType, types.FrameType, Database)
"""A cache's keys name the database, from which the whole of SQLAlchemy can be reached."""


def marked_study(*steps, **settings):
    recruitment = {"access": "panel", "parameters": ["pid", "source"]}
    return study_of(ABOUT, *steps, {"type": "own_vas"}, recruitment=recruitment, **settings)


def plant(client, database, name):
    """Their marks are `name` followed by each of KINDS but the last, which an admin gives."""
    person = Participant(client, database, "test", query=f"?pid={name}panel&source={name}source")
    person.play(until="about")
    for kind in ("superseded", "words"):
        person.open("about")
        person.answer({"q_words": name + kind, "q_job": "other", "q_job_other": f"{name}other"})
    return person.play()


def marks_in(content, name):
    """Workbooks and archives are opened."""
    if content.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return {kind for inner in archive.namelist() for kind in marks_in(archive.read(inner), name)}
    return {kind for kind in KINDS if (name + kind).encode() in content}


def stored_bytes(settings):
    """Every file of the data folder but the backups, and a dump of PostgreSQL."""
    # In a process of its own: closing a file here would release SQLite's locks on it.
    files = [one for one in settings.data_dir.rglob("*") if one.is_file() and "backups" not in one.parts]
    content = subprocess.run(["cat", "/dev/null", *files], capture_output=True, check=True).stdout
    if settings.database_url:
        dump = [shutil.which("pg_dump") or find_programs() / "pg_dump", settings.database_url]
        text = subprocess.run(dump, capture_output=True, check=True).stdout
        content += text + b"".join(bytes.fromhex(x.decode()) for x in re.findall(rb"\\x([0-9a-f]+)", text))
    return b"files" + content


def cached_text():
    """Every string that this process's caches can reach."""
    waiting, seen, found = [cache._store], set(), []
    while waiting:
        one = waiting.pop()
        if id(one) in seen or isinstance(one, _NOT_CONTENT):
            continue
        seen.add(id(one))
        if isinstance(one, str):
            found.append(one)
        waiting += gc.get_referents(one)
    return " ".join(found).encode(errors="replace")


def everything_served(admin, **values):
    """By address: every GET route whose parameters are among `values`, and the files that they link to."""
    waiting, served = [], {}
    for route in iter_route_contexts(admin.app.routes):
        path = re.sub(r":\w+\}", "}", getattr(route, "path", "") or "")
        known = set(re.findall(r"\{(\w+)\}", path)) <= values.keys()
        if "GET" in (getattr(route, "methods", None) or ()) and known:
            waiting.append(path.format(**values))
    while waiting:
        if (address := waiting.pop()) not in served:
            response = admin.get(f"{address}?private=yes", follow_redirects=False)
            served[address] = response.content
            if "html" in response.headers.get("content-type", ""):
                waiting += re.findall(
                    r'href="(/(?:studies|fits)/[^"?]+\.(?:csv|zip|json))[?"]', response.text
                )
    return served
