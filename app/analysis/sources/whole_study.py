"""Everything worth keeping of a study as one ZIP file, which needs no result and so no least sample."""

import io
import json
import zipfile

from app.analysis.sources.study_data import StudyData
from app.analysis.sources.study_files import study_downloads
from app.fieldwork.packages import package
from app.store import designs, participants, studies
from app.store.database import Database
from app.store.participants import Cohort
from app.store.studies import Version
from app.tables.documents import write_document
from app.tables.writers import chunks


def _add_answers(archive: zipfile.ZipFile, folder: str, data: StudyData) -> None:
    for name, download in study_downloads(data, data.people).items():
        with archive.open(f"{folder}/{name}.csv", "w", force_zip64=True) as file:
            for chunk in chunks(download.sheet, "csv"):
                file.write(chunk)


def whole_study(database: Database, version: Version) -> bytes:
    """It imports as a new study. The answers include panel ids and free text."""
    pilot = Cohort(version.study_id, set_aside="pilot")
    with database.read() as transaction:
        ids = [entry.id for entry in studies.history(transaction, version.study_id)]
        versions = [studies.version(transaction, version_id) for version_id in ids]
        stored = designs.of_study(transaction, version.study_id)
        has_pilot = participants.count(transaction, pilot).total() > 0
    content = io.BytesIO(package(database, version))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        for one in versions:
            archive.writestr(f"versions/study-{one.number}.yaml", write_document(one.study))
        for design in stored:
            archive.writestr(f"designs/design-{design.id}.json", json.dumps(design.tasks))
        _add_answers(archive, "answers", StudyData(database, version, private=True))
        if has_pilot:
            _add_answers(archive, "pilot", StudyData(database, version, private=True, set_aside="pilot"))
    return content.getvalue()
