"""Charts for phones keep the size of their text, and grow rather than let words collide."""

import io
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from app.analysis.models.anchoring.charts import position_chart, verdict_chart
from app.analysis.models.comparison.sections import _chart as models_chart
from app.analysis.models.mixed.sections import _correlations, _traces
from app.analysis.models.opuf.heterogeneity import _map
from app.analysis.report.drawing import _figure, draw
from app.analysis.report.result import Chart
from app.analysis.report.summaries import histograms
from app.analysis.report.value_set_views import decrement_chart
from app.analysis.run import analyse
from app.analysis.tools.retest.charts import bland_altman, change_chart
from app.health.instrument import Instrument
from app.health.value_set import ValueSet
from app.tables.table import Table
from tests.support.studies import study_of

PHONE = 306


def width(chart):
    """In a page's pixels."""
    return Image.open(io.BytesIO(draw(chart, "narrow"))).width / 3


def line(figure):
    figure.subplots().plot([0, 1], [0, 1])


def many_ticks(figure):
    figure.subplots().set_xticks(range(12), ["ABC"] * 12)


def long_key(figure):
    figure.subplots().plot([0, 1], label="A value set with a long name, from the second arm")
    figure.legend(loc="outside upper center")


def many_panels(figure):
    figure.subplots(1, 5, sharey=True)


def long_titles(figure):
    first, second = figure.subplots(1, 2)
    first.set_title("A title that reaches the next", loc="left")
    second.set_title("The next", loc="left")


def test_a_plain_chart_fits_a_phone():
    assert width(Chart("line", "", "", line, stamp="NOT CONVERGED")) == PHONE


def test_histograms_stack_to_fit_a_phone():
    series = {f"The dimension number {number}": np.arange(101.0) for number in range(7)}
    assert width(histograms("weights", "", series, "Weight")) == PHONE


@pytest.mark.parametrize("drawing", [many_ticks, long_key, many_panels, long_titles])
def test_a_crowded_chart_is_drawn_wider(drawing):
    assert width(Chart("crowded", "", "", drawing)) > PHONE


def instrument(name):
    return study_of({"type": "own_vas"}, instrument=name).instrument


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


def personal_sets():
    names = ("at most 42", "above 42, at most 57", "above 57, at most 70", "above 70")
    return _map(noise(100, 20), {name: np.arange(100) % 4 == n for n, name in enumerate(names)})


def twelve_dimensions():
    return decrement_chart([ValueSet(instrument("cs-base"), -np.tile([0.03, 0.07, 0.1], 12))])


def traces():
    posterior = SimpleNamespace(
        ess=np.ones(21),
        mean=noise(2, 500, 20),
        coefficients=lambda mean: mean,
        rate=noise(2, 500),
        log_likelihood=noise(2, 500) - 12_000,
        latent=False,
    )
    return _traces(instrument("eq-5d-5l"), posterior)


def correlations():
    names = ["full_health", *instrument("eq-5d-5l").parameters]
    return _correlations(names, SimpleNamespace(correlation=np.eye(21)))


def retest_measures():
    limits = SimpleNamespace(mean=0, low=-2, high=2)
    name = "The weight of a dimension with a long name"
    return bland_altman("Weights", [SimpleNamespace(name=name, pairs=noise(40, 2), limits=limits)] * 5)


def retest_changes():
    names = instrument("eq-5d-5l").parameters
    changes = [SimpleNamespace(name=name, difference=(0.01, -0.025, 0.045)) for name in names]
    return change_chart(SimpleNamespace(method="opuf", coefficients=changes))


def verdicts():
    counts = SimpleNamespace(worse=np.arange(30), shown=np.full(30, 30))
    return verdict_chart(counts, -np.arange(30.0), np.arange(30) > 20, -15)


def positions():
    return position_chart(noise(100) - 10, -10)


def models():
    titles = ("Mixed logit", "Latent classes (3)", "Conditional logit, with discounting")
    fitted = [{"title": one, "difference": -0.02 * n, "difference_se": 0.004} for n, one in enumerate(titles)]
    return models_chart(SimpleNamespace(fitted=fitted))


def anchors():
    latent = ValueSet(
        Instrument.from_structure({"A": 3, "B": 3}), np.array([-1, -2, -1.5, -3]), anchored=False
    )
    means = {"21": 0.8, "22": 0.4, "13": 0.2, "33": -0.3}
    rows = [(n, state, mean + n / 500) for n in range(40) for state, mean in means.items()]
    data = Table.of_rows("tto.csv", ["respondent", "state", "value"], rows)
    return next(analyse("tto_anchor", {"data": data, "latent": latent}).charts())


CHARTS = [
    *(personal_sets, twelve_dimensions, traces, correlations),
    *(retest_measures, retest_changes, verdicts, positions, models, anchors),
]


@pytest.mark.parametrize("chart", CHARTS)
def test_the_methods_charts_fit_a_phone(chart):
    assert width(chart()) == PHONE


@pytest.mark.parametrize("size", [(7.5, 4.2), (3.4, 6)])
def test_a_stamp_is_clear_of_the_label_that_panels_share(size):
    figure = _figure(replace(traces(), stamp="NOT CONVERGED"), size)
    figure.draw_without_rendering()
    label, stamp = (text.get_window_extent() for text in figure.texts)
    assert stamp.y1 < label.y0 and label.y1 < figure.axes[-1].get_tightbbox().y0
