"""Remakes the pictures in docs/images from a temporary installation: `python -m docs.pictures`.

It needs what the browser tests need. Everyone in the pictures is simulated.
"""

import io
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from app.analysis.tools.examples.catalogue import example_sheet
from app.fieldwork import accounts, simulation
from app.settings import Settings
from app.store.database import Database
from app.store.migrate import migrate
from app.survey.study_templates import from_template
from app.tables.sheet import csv_chunks
from app.web.main import create_app
from tests.support.browser import PHONE
from tests.support.hands import Touch
from tests.support.site import serving
from tests.support.staff import EMAIL, PASSWORD, Staff, sign_in, upload
from tests.support.studies import launch
from tests.support.task_pages import Studies, address_of

FOLDER = Path(__file__).parent / "images"
_WINDOW = {"width": 1366, "height": 1040}
_GAP, _BACKGROUND = 16, "#d8d5e2"
_TASKS = [("opuf", "levels"), ("triplet", "triplets.1bc"), ("tto", "tto.s1-3")]


def _shot(page: Page) -> Image.Image:
    page.wait_for_load_state("networkidle")
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def _save(name: str, shots: Sequence[Image.Image]) -> None:
    """Side by side, in few colours, which keeps the file small."""
    width, height = shots[0].size
    picture = Image.new("RGB", (len(shots) * (width + _GAP) + _GAP, height + 2 * _GAP), _BACKGROUND)
    for place, shot in enumerate(shots):
        picture.paste(shot, (_GAP + place * (width + _GAP), _GAP))
    few = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    few.save(FOLDER / f"{name}.png", optimize=True)


def _survey(page: Page, address: str, studies: Studies) -> None:
    shots = []
    for study, name in _TASKS:
        person, hands = studies.person_at(study, name), Touch(page)
        page.goto(address + address_of(person))
        hands.ready()
        if study == "opuf":
            hands.fill_in({"level_2": 85, "level_3": 63, "level_4": 30})
        shots.append(_shot(page))
    _save("survey", shots)


def _results(page: Page, address: str, admin: Staff, database: Database) -> None:
    version = launch(database, from_template("opuf", slug="pilot"))
    for _ in simulation.simulate(database, version, 100, 0, 1.0, 0):
        pass
    trial = "".join(csv_chunks(example_sheet("trial"))).encode()
    study = "/studies/pilot?people=simulated"
    paths = {
        "results": study,
        "tasks": f"{study}&tab=answers",
        "ttd": upload(admin, trial, "ttd", "eq-5d-3l", "simulated-trial.csv").url.path,
    }
    sign_in(page, address)
    for name, path in paths.items():
        response = page.goto(address + path)
        if not response or not response.ok:
            raise RuntimeError(f"{path} could not be shown")
        if name == "tasks":
            page.locator("[id^=section-]").first.evaluate("section => section.scrollIntoView()")
        page.evaluate("Promise.all([...document.images].map((i) => (i.loading = 'eager') && i.decode()))")
        _save(name, [_shot(page)])


def remake() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        settings = Settings(data_dir=Path(folder), database_url=None)
        database = Database(settings.database)
        migrate(database)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with Staff(create_app(settings)) as admin, serving(settings) as address:
            _survey(browser.new_page(**PHONE, reduced_motion="reduce"), address, Studies(admin, database))
            admin.post(
                f"/setup/{accounts.setup_token(database)}", data={"email": EMAIL, "password": PASSWORD}
            )
            _results(browser.new_page(viewport=_WINDOW), address, admin, database)
        database.close()


if __name__ == "__main__":
    remake()
