"""Variations on the study templates."""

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
