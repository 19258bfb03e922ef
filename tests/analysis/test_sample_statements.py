"""What a result says about small subgroups and about its targets."""

import numpy as np
import pandas as pd

import qalibrate


def people(groups):
    rng = np.random.default_rng(0)
    size = len(groups)
    columns = {"respondent": range(size), "group": groups, "worst_vas": rng.integers(5, 60, size)}
    columns |= {f"weight_{name}": rng.integers(40, 100, size) for name in "AB"}
    return pd.DataFrame(columns | {"rating_2": rng.integers(30, 80, size)})


def test_a_small_subgroup_is_named_in_a_warning():
    found = qalibrate.fit_opuf(people(["large"] * 60 + ["tiny"] * 3), by="group").to_dict()
    warning = found["warnings"][found["warning_topics"].index("small-subgroup")]
    assert "tiny (3)" in warning and "large" not in warning


def test_large_subgroups_draw_no_warning():
    found = qalibrate.fit_opuf(people(["a", "b"] * 50), by="group").to_dict()
    assert "small-subgroup" not in found["warning_topics"]


def test_the_methods_state_the_targets_and_who_fitted_none():
    fit = qalibrate.fit_opuf(people(["a", "b", "c"] * 20), targets="group: a=70, b=30")
    assert "The targets for group were a 70.0%, b 30.0%; 20 of 60 people fitted no category" in fit.methods
