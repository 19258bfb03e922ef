"""The checks of a quota cover every combination of answers, or say that they do not."""

from app.fieldwork.launch import _quota_faults
from app.survey.quota_checks import covers_everyone, quota_warnings
from tests.support.studies import study_of

NAMES = ["a", "b", "c", "d"]


def crossing(cells, **settings):
    """Four questions of ten options each."""
    options = [{"value": f"v{n}", "label": f"Option {n}"} for n in range(10)]
    questions = [{"type": "single", "id": name, "text": name, "options": options} for name in NAMES]
    quota = {"id": "q", "questions": NAMES, "cells": cells}
    return study_of({"type": "questions", "id": "about", "questions": questions}, quotas=[quota], **settings)


def test_many_answers_in_few_cells_are_checked():
    study = crossing(["all: v* & v* & v* & v* = 5", "none: v1 & v* & v* & v* = 2"], arms=[{"rounds": [10]}])
    unreachable, too_few = _quota_faults(study)
    assert "Nobody eligible can fall in cell ‘none’" in unreachable
    assert "admits 7" in too_few


def test_too_many_combinations_are_said_to_be_unchecked():
    # Only v9 & v9 & v9 & v9, the last of 10,000 combinations, has no cell.
    study = crossing(
        [
            " & ".join(f"v{n}" if name == own else "v*" for name in NAMES) + " = 1"
            for own in NAMES
            for n in range(9)
        ]
    )
    assert not covers_everyone(study, study.quotas[0])
    assert "10,000 kinds of people" in " ".join(quota_warnings(study, study.quotas[0]))
    assert not list(_quota_faults(study))
