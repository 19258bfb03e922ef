"""Variations on the study templates."""

import numpy as np

from app.fieldwork import editing
from app.fieldwork.rounds import use_design
from app.methods.design import Design
from app.methods.design_states import StateDesign
from app.store import designs, studies
from app.survey.study import Study
from app.survey.study_templates import from_template


def opuf_study(instrument=None, *, demographics=False, slug="opuf-demo", **step_settings):
    """The OPUF template; keywords name steps and change their settings."""
    definition = from_template("opuf", instrument, slug=slug).model_dump()
    steps = [step | step_settings.get(step["id"], {}) for step in definition["steps"]]
    return Study.model_validate(
        definition | {"steps": [s for s in steps if demographics or s["type"] != "questions"]}
    )


def study_of(*steps, **settings):
    consent = {"type": "consent", "text": "A test."}
    basics = {"slug": "test", "title": "Test", "instrument": "eq-5d-5l"}
    return Study.model_validate(basics | {"steps": [consent, *steps]} | settings)


def random_design(instrument, kind, blocks=2, tasks=3, seed=0):
    rng, size = np.random.default_rng(seed), blocks * tasks
    a, b = rng.integers(
        1, np.array(instrument.level_counts) + 1, (2, size, len(instrument.dimensions)), np.int8
    )
    years = rng.integers(2, 16, size)
    years = np.column_stack([years, rng.integers(1, years if kind == "triplets" else 16, size)]).astype(float)
    block, task = np.divmod(np.arange(size), tasks)
    if kind == "states":
        return StateDesign(instrument, block + 1, task + 1, a)
    return Design(instrument, kind, block + 1, task + 1, a, b, years[:, : 0 if kind == "pairs" else 2])


def give_design(database, version, **shape):
    """A small random design for each designed step, in every round that has not begun."""
    for step in version.study.designed_steps:
        with database.write() as transaction:
            design = random_design(version.study.instrument, step.kind, **shape)
            use_design(
                transaction, version, designs.add(transaction, version.study_id, "Test", design, {}, step.id)
            )
    return version


def launch(database, study):
    with database.write() as transaction:
        version = editing.add_version(transaction, study)
        studies.change(transaction, version.study_id, state="live")
    return version
