"""Latent coefficients that are pasted into the search for dead."""

import pytest

from app.survey.tasks.dead_search import _coefficients
from tests.support.instruments import shaped

INSTRUMENT = shaped(3, 2)


@pytest.mark.parametrize(
    "layout",
    [
        "{name}, {point}",
        "{name} {point},0.1",
        "{name}, {comma}",
        "{name} {comma}",
        "{name}\t{comma}",
        "{name}\t{comma}0",
        "{name}\t{comma}\t0,1",
    ],
)
def test_decimals_are_kept_whichever_mark_they_have(layout):
    estimates = (-1.25, -3.22, -2.75)
    lines = tuple(
        layout.format(name=name, point=estimate, comma=str(estimate).replace(".", ","))
        for name, estimate in zip(INSTRUMENT.parameters, estimates, strict=True)
    )
    assert _coefficients(INSTRUMENT, "", lines) == estimates
