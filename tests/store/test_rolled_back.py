"""SQLite gives the id of a row that was rolled back to the next row."""

import pytest

from app.errors import InputError
from app.store import designs, studies
from tests.support.studies import random_design, study_of


def test_a_version_that_was_rolled_back_is_not_taken_for_the_next(database):
    with pytest.raises(InputError), database.write() as transaction:
        studies.add_version(transaction, study_of({"type": "own_vas"}, title="Refused"))
        assert studies.latest(transaction, "test").study.title == "Refused"
        raise InputError("refused")
    with database.write() as transaction:
        studies.add_version(transaction, study_of({"type": "own_vas"}, title="Accepted"))
    with database.read() as transaction:
        assert studies.latest(transaction, "test").study.title == "Accepted"
        assert studies.latest(transaction, "test") is studies.latest(transaction, "test")


def test_a_design_that_was_rolled_back_is_not_taken_for_the_next(database):
    with database.write() as transaction:
        version = studies.add_version(transaction, study_of({"type": "pairs"}))
    refused, accepted = (random_design(version.study.instrument, "pairs", seed=seed) for seed in (1, 2))
    with pytest.raises(InputError), database.write() as transaction:
        designs.design(transaction, designs.add(transaction, version.study_id, "Refused", refused, {}))
        raise InputError("refused")
    with database.write() as transaction:
        design_id = designs.add(transaction, version.study_id, "Accepted", accepted, {})
    with database.read() as transaction:
        assert designs.design(transaction, design_id).tasks == accepted.rows()
