"""A comparison of models is started and read in the browser."""

import pytest

from app.analysis.jobs.worker import Worker
from app.analysis.tools.examples.catalogue import example_sheet
from app.tables.writers import save_sheet
from tests.support.staff import upload


@pytest.mark.slow
def test_a_comparison_from_an_upload(admin, database, tmp_path):
    save_sheet(tmp_path / "pairs.csv", example_sheet("pairs", people=60))
    address = upload(admin, (tmp_path / "pairs.csv").read_bytes(), "pairs", "eq-5d-5l").url.path
    started = admin.submit(f"{address}/models/compare", max_classes="2")
    assert Worker(database).run_one()
    page = admin.get(started.url.path).text
    assert "Prediction of the same held-out people" in page and "Key states under each model" in page
    assert "Comparison of models: mine.csv" in page and f'href="{address}?tab=models"' in page
