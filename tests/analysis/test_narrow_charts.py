"""Charts for phones keep the size of their text, and grow rather than let words collide."""

import io

import numpy as np
import pytest
from PIL import Image

from app.analysis.report.drawing import draw
from app.analysis.report.result import Chart
from app.analysis.report.summaries import histograms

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
