"""A release's study YAML and archives open, and mean what they meant."""

import pytest

from app.survey.study import Study
from app.tables.documents import read_document
from app.tables.source import Source
from tests.release.recordings import HERE, assert_none, differences, load


def each(pattern):
    return pytest.mark.parametrize(
        "path", sorted(HERE.glob(pattern)), ids=lambda p: f"{p.parts[-3]}-{p.stem}"
    )


@each("*/studies/*.yaml")
def test_study_yaml_imports_and_exports_with_every_setting_as_it_was(path, qalibrate):
    meaning = load(path.parent, "meanings")[path.name.partition(".")[0]]
    imported = qalibrate("study", "import", path)
    assert imported.code == 0, imported.err
    exported = qalibrate("study", "export", meaning["slug"]).out
    study = read_document(Source("exported.yaml", exported.encode()), Study)
    assert_none(differences(meaning, study.model_dump(mode="json"), path.name))


@each("*/archives/*.zip")
def test_an_archive_reproduces(path, qalibrate):
    run = qalibrate("reproduce", path, "--json")
    assert run.code == 0, run.err
    sampled = run.json.get("model") == "mixed" and "within Monte Carlo error" in run.err
    assert sampled or "Every figure equals the archive's" in run.err
