"""An archive of a mixed logit, reproduced by a sampler that gives other draws."""

import copy
import json
import zipfile

import pytest

import qalibrate as python
from app.analysis.models.mixed.method import mixed_logit
from app.analysis.sources.archive import verify
from app.errors import InputError
from app.methods.mixed_logit import MixedOptions
from benchmarks.validity.choice_studies import THREE_LEVELS, choice_study
from tests.release.recordings import HERE

pytestmark = pytest.mark.slow
RELEASED = HERE / "cacfe07" / "archives" / "mixed.zip"


@pytest.fixture(scope="module")
def runs():
    """Two converged runs that differ only in their draws."""
    table = choice_study(0, "triplets", people=100).table
    options = (MixedOptions(warmup=200, target_rhat=1.03, seed=seed) for seed in (0, 1))
    old, new = (mixed_logit(True).run(table, THREE_LEVELS, one, lambda *_: None).json() for one in options)
    assert old["diagnostics"]["converged"] and new["diagnostics"]["converged"]
    return old | {"seed": new["seed"], "options": new["options"]}, new


def altered(result, path, change):
    result = part = copy.deepcopy(result)
    *parents, last = path.split(".")
    for name in parents:
        part = part[name]
    part[last] = change(part[last])
    return result


def test_other_draws_agree_within_monte_carlo_error_and_it_is_said(runs):
    notice = verify(*runs, "0.1.0")
    assert "within Monte Carlo error" in notice and "NOT CONVERGED" not in notice


def test_the_same_draws_must_agree_exactly(runs):
    new = runs[1]
    assert verify(new, new, "0.1.0") == ""
    with pytest.raises(InputError, match="worst: recorded"):
        verify(altered(new, "worst", lambda value: value + 1e-4), new, "0.1.0")


@pytest.mark.parametrize(
    ("path", "change"),
    [
        ("respondents", lambda count: count + 1),
        ("options.prior", lambda _: "inverse_wishart"),
        ("fit_checks.held_out.people", lambda count: count - 1),
        ("worst", lambda value: value + 0.2),
        ("log_likelihood", lambda value: value / 2),
        ("discount_rate.estimate", lambda value: value + 0.05),
        ("discount_rate.se", lambda value: value * 3),
        ("discount_rate.high", lambda _: None),
        ("raw.full_health.estimate", lambda value: value * 3),
    ],
)
def test_an_altered_figure_fails(runs, path, change):
    with pytest.raises(InputError, match=f"{path}: recorded"):
        verify(altered(runs[0], path, change), runs[1], "0.1.0")


def test_a_record_cannot_widen_its_own_allowance(runs):
    old, new = runs
    name, summary = next(iter(new["coefficients"].items()))
    old = altered(old, f"coefficients.{name}.estimate", lambda _: summary["estimate"] + summary["se"])
    old["coefficients"][name]["se"] *= 100
    old["diagnostics"] |= {"min_ess": 1, "converged": False}
    with pytest.raises(InputError, match=f"{name}.estimate: recorded"):
        verify(old, new, "0.1.0")


def test_the_command_and_python_say_how_they_compared_and_refuse_a_tampered_archive(qalibrate, tmp_path):
    run = qalibrate("reproduce", RELEASED)
    assert run.code == 0 and "within Monte Carlo error" in run.err and "Every figure" not in run.err
    with pytest.warns(python.QalibrateWarning) as caught:
        python.reproduce(RELEASED)
    assert any("this agreement shows little" in str(warning.message) for warning in caught)

    with zipfile.ZipFile(RELEASED) as source, zipfile.ZipFile(tmp_path / "a.zip", "w") as target:
        result = altered(json.loads(source.read("result.json")), "coefficients.MO3.estimate", lambda v: -v)
        for name in source.namelist():
            target.writestr(name, json.dumps(result) if name == "result.json" else source.read(name))
    run = qalibrate("reproduce", tmp_path / "a.zip")
    assert run.code and "coefficients.MO3.estimate: recorded" in run.err
    with pytest.raises(InputError, match="by more than Monte Carlo error"):
        python.reproduce(tmp_path / "a.zip")


@pytest.mark.parametrize(
    ("first_release", "people", "sds", "passes"),
    [(True, 80, 0.55, True), (True, 80, 1.0, False), (True, 100, 0.55, False), (False, 80, 0.55, False)],
)
def test_only_the_first_releases_small_samples_get_half_an_sd_more(runs, first_release, people, sds, passes):
    old, new = (copy.deepcopy(run) | {"respondents": people} for run in runs)
    if first_release:
        del old["diagnostics"]["min_other_ess"]
    old["discount_rate"]["estimate"] = new["discount_rate"]["estimate"] + sds * new["discount_rate"]["se"]
    if passes:
        assert "half a posterior SD" in verify(old, new, "0.1.0")
    else:
        with pytest.raises(InputError, match=r"discount_rate\.estimate: recorded"):
            verify(old, new, "0.1.0")
