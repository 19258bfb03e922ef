import json
from datetime import date

import numpy as np
import pytest

from app.analysis.trials.ttd.options import TtdOptions
from app.analysis.trials.ttd.views import ttd_result
from app.errors import InputError
from app.methods.qalys import Survival, exposure
from app.tables.dates import read_dates
from app.tables.reader import read_table
from app.tables.table import Table
from tests.support.trials import HEADER, trial_rows, with_dates

ROWS = trial_rows()


def fitted(rows=ROWS, header=HEADER, survival=None, **options):
    return ttd_result(Table.of_rows("t", header, rows), None, TtdOptions(**options), survival=survival)


def test_the_reference_case_matches_geepack_in_any_row_order(cases):
    table, expected = read_table(cases / "trial.csv"), json.loads((cases / "trial.expected.json").read_text())
    found = ttd_result(table, None, TtdOptions()).json()
    assert (
        ttd_result(
            table.take(np.random.default_rng(0).permutation(len(table)).tolist()), None, TtdOptions()
        ).json()
        == found
    )
    assert (found["patients"], found["observations"]) == (expected["patients"], expected["observations"])
    for name, model in expected["models"].items():
        for part in model:
            assert found["models"][name][part] == pytest.approx(model[part], rel=1e-4), (name, part)


@pytest.mark.parametrize("correlation", ["exchangeable", "independence"])
def test_every_form_matches_statsmodels(correlation):
    import statsmodels.api as sm

    who, _, days, _, progressed, _, utility, _ = map(np.array, zip(*ROWS, strict=True))
    one, found = np.ones(len(days)), fitted(correlation=correlation, knot=200).data["models"]
    group = np.digitize(days, [28.5, 182.5, 364.5])
    designs = {
        "quadratic": ([one, days / 100, (days / 100) ** 2], [1, 100, 1e4]),
        "two_part": ([one, (200 - days).clip(0)], 1),
        "groups": ([1.0 * (group == n) for n in range(4)], 1),
        "progression": ([one, progressed], 1),
    }
    for name, (columns, scale) in designs.items():
        structure = (
            sm.cov_struct.Exchangeable() if correlation == "exchangeable" else sm.cov_struct.Independence()
        )
        # Without ddof_scale=0, statsmodels corrects for the number of parameters and geepack does not.
        other = sm.GEE(utility, np.column_stack(columns), who, cov_struct=structure).fit(
            ddof_scale=0, ctol=1e-10
        )
        assert found[name]["coefficients"] == pytest.approx(other.params / scale, rel=1e-5), name
        assert found[name]["se"] == pytest.approx(other.bse / scale, rel=1e-5), name


def test_the_true_form_ranks_first_and_printed_qicu_is_n_plus_p():
    result = fitted(scenario="deaths").data
    assert result["model"] == "log" and result["models"]["log"]["cv_rank"] == 1
    assert result["models"]["log"]["qicu"] == pytest.approx(result["observations"] + 2)
    two_part = fitted(
        trial_rows(400, utility=lambda days: 0.75 - 0.002 * max(150 - days, 0)), scenario="deaths"
    ).data
    entry = two_part["models"]["two_part"]
    assert two_part["model"] == "two_part"
    assert (np.abs(entry["coefficients"] - [0.75, -0.002, 150]) < 3 * entry["se"]).all()


def test_scenarios_keep_the_right_assessments():
    counts = {name: one["observations"] for name, one in fitted().data["scenarios"].items()}
    dead = [row for row in ROWS if row[3]]
    assert counts == {
        "all": len(ROWS),
        "deaths": len(dead),
        "last_year": sum(row[2] <= 365 for row in dead),
        "censored": sum(row[1] + row[2] <= 730 for row in dead),
    }
    assert fitted(keep_censored=True).data["scenarios"]["censored"]["observations"] == sum(
        row[1] <= 730 for row in ROWS
    )


def test_odd_assessments_are_reported_and_a_failed_model_is_a_marked_cell():
    rows = [
        [900, 0, 0, 1, 0, "N", 0.2, ""],
        [900, 3, -3, 1, 0, "N", 0.1, ""],
        [901, 0, 50, 1, 0, "N", None, ""],
    ]
    result = fitted(rows + ROWS)
    assert (result.data["excluded"], result.data["days_added"]) == ({"after_death": 1, "no_utility": 1}, 1)
    assert "dated after death are left out: 1 row (3)." in " ".join(result.warnings)
    far = fitted([row for row in ROWS if row[2] > 40])
    assert far.data["models"]["inverse_exp"] == {
        "converged": False,
        "reason": "a term is 0 for every assessment",
    }
    assert far.sections[2].blocks[0].rows[3][1] == "not fitted †"


@pytest.mark.parametrize(
    "pattern", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y 00:00", "%d%b%Y", "%B %d, %Y", "%Y%m%d"]
)
def test_dates_give_what_days_give(pattern):
    header, rows = with_dates(ROWS, pattern)
    assert fitted(rows, header).json()["scenarios"] == fitted().json()["scenarios"]


def test_an_ambiguous_order_is_asked_about():
    def read(*cells, order=None):
        return read_dates(Table.of_rows("t", ["d"], [[cell] for cell in cells]), ["d"], order)["d"][0]

    with pytest.raises(
        InputError, match="row 2, column d: '03/04/2021' could be 3 April 2021 or 4 March 2021"
    ):
        read("03/04/2021", "01/01/2020")
    april = date(2021, 4, 3).toordinal()
    assert (
        read("03/04/2021", order="dmy")
        == read("03/04/2021", "13/04/2021")
        == read("44289")
        == read("Sat 3rd April 2021")
        == april
    )
    with pytest.raises(InputError, match="row 4, column d: '31/02/2021' is not a date"):
        read("03/04/2021", "13/04/2021", "31/02/2021")


def test_the_wrong_date_is_named_whichever_column_holds_it():
    table = Table.of_rows("t", ["seen", "died"], [["03/04/2021", "31/02/2022"], ["13/04/2021", ""]])
    with pytest.raises(InputError, match="row 2, column died: '31/02/2022' is not a date"):
        read_dates(table, ["seen", "died"], None)


@pytest.mark.parametrize("model", ["linear", "log", "inverse_sqrt", "inverse_exp", "groups"])
@pytest.mark.parametrize("horizon", [None, 2])
def test_qalys_match_the_closed_form_for_exponential_survival(model, horizon):
    """Time to death is then exponential at every moment, so QALYs are its mean utility times life years."""
    data = fitted(model=model, median_months=12, horizon_years=horizon).data
    hazard = np.log(2) / 365.25
    means = {
        "linear": [1, 1 / hazard],
        "log": [1, -np.euler_gamma - np.log(hazard)],
        "inverse_sqrt": [1, np.sqrt(np.pi * hazard)],
        "inverse_exp": [1, hazard / (1 + hazard)],
        "groups": -np.diff(np.exp(-hazard * np.array([0, 28, 182, 364, np.inf]))),
    }[model]
    force, entry = np.log(2) + np.log(1.035), data["models"][model]
    weights = np.array(means) * (1 - np.exp(-force * (horizon or np.inf))) / force
    assert data["qalys"]["estimate"] == pytest.approx(weights @ entry["coefficients"], rel=1e-5)
    assert data["qalys"]["se"] == pytest.approx(np.sqrt(weights @ entry["covariance"] @ weights), rel=1e-4)


def test_a_curve_of_points_equals_its_formula_and_may_end_at_zero():
    curve = Table.of_rows("s", ("Months", "Survival"), [(m, 100 * 0.5 ** (m / 12)) for m in range(3, 37, 3)])
    result = fitted(survival=curve)
    assert result.data["qalys"]["estimate"] == pytest.approx(
        fitted(median_months=12).data["qalys"]["estimate"]
    )
    assert "12.5% are alive where the survival curve ends" in " ".join(result.warnings)
    assert exposure(
        Survival.through(np.array([0, 730.5]), np.array([1.0, 0])), 0
    ).years.sum() == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize(
    ("place", "code", "message"), [(6, -9, "row 2, column utility"), (2, 99999, "code for missing")]
)
def test_codes_for_missing_are_not_taken_for_data(place, code, message):
    with pytest.raises(InputError, match=message):
        fitted([[*ROWS[0][:place], code, *ROWS[0][place + 1 :]], *ROWS[1:]])


def test_duplicates_and_extrapolation_are_warned_of():
    assert "on the same day in 2 rows" in fitted(ROWS + ROWS[:2]).warnings[0]
    warnings = " ".join(fitted([row for row in ROWS if row[2] > 100], model="groups").warnings)
    assert "at 7, 30, 90 days are extrapolated" in warnings and "takes its neighbour's utility" in warnings
