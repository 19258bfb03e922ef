"""The entry of the EQ-5D-Y way: time trade-off values are its table, and the latent set a further input."""

from app.analysis.entry import DRAWS, VALUE_SET, Command, Method
from app.analysis.models.anchoring.latent import LATENT
from app.analysis.models.tto_anchoring.fit import TtoAnchorOptions, fit_tto_anchor
from app.analysis.models.tto_anchoring.views import VIEWS
from app.analysis.report.result import Result
from app.health.instrument import Instrument
from app.health.value_set import ValueSet
from app.tables import tto
from app.tables.table import Table


def _run(table: Table, instrument: Instrument | None, options: TtoAnchorOptions, latent: ValueSet) -> Result:
    return VIEWS.result(fit_tto_anchor(latent.on(instrument) if instrument else latent, table, options))


TTO_ANCHOR = Method(
    name="tto_anchor",
    title="Time trade-off values, to anchor a saved set",
    columns=tto.COLUMNS,
    options=TtoAnchorOptions,
    run=_run,
    steps=(),
    slots=lambda instrument: tto.SLOTS,
    check=tto.read_values,
    inputs=(LATENT,),
    command=Command(
        summary="Anchor latent coefficients on a few states' time trade-off values, as for the EQ-5D-Y.",
        outputs=(VALUE_SET, DRAWS),
        help={"resamples": "Bootstrap resamples."},
    ),
)
