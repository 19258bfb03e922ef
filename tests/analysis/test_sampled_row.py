"""An archive of a comparison of models, whose mixed logit is reproduced with other draws."""

import pytest

from app.analysis.models.choices.method import TRIPLETS
from app.analysis.models.comparison.options import CompareOptions
from app.analysis.sources.archive import verify
from app.errors import InputError
from app.methods import mixed_logit
from benchmarks.validity.choice_studies import choice_study
from tests.analysis.test_monte_carlo import altered

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def runs():
    study, background = choice_study(0, people=60), TRIPLETS.model("compare").background
    options, chains = CompareOptions(max_classes=2), mixed_logit._chains

    def run():
        stored = background.compute(study.table, study.instrument, options, lambda *_: None)
        return background.show(stored, study.instrument, options).json()

    def reseeded(choices, options, *others, **named):
        return chains(choices, options.model_copy(update={"seed": 1}), *others, **named)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(mixed_logit, "_chains", reseeded)
        old = run()
    return old, run()


def test_other_draws_pass_and_what_was_not_compared_is_said(runs):
    notice = verify(*runs, "0.1.0")
    assert "row of the mixed logit" in notice and "key states" in notice and "not compared" in notice


@pytest.mark.parametrize(
    "path", ["models.mixed.log_score", "models.mixed.parameters", "models.logit.rate", "respondents"]
)
def test_a_tampered_record_fails(runs, path):
    with pytest.raises(InputError, match=path):
        verify(altered(runs[0], path, lambda figure: figure + 0.2), runs[1], "0.1.0")


def test_the_same_draws_must_agree_exactly(runs):
    assert verify(runs[1], runs[1], "0.1.0") == ""
    with pytest.raises(InputError, match="hit_rate"):
        verify(altered(runs[1], "models.mixed.hit_rate", lambda rate: rate + 0.001), runs[1], "0.1.0")


def test_another_verdict_is_named(runs):
    assert "DIFFERS" in verify(runs[0] | {"simplest": "classes_8"}, runs[1], "0.1.0")
