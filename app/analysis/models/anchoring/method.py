"""The entry of two-step anchoring: answers about dead are its table, and the latent set a further input."""

from collections.abc import Mapping

from app.analysis.entry import DRAWS, VALUE_SET, Command, Method
from app.analysis.models.anchoring.fit import AnchorOptions
from app.analysis.models.anchoring.latent import LATENT
from app.analysis.models.anchoring.views import anchor_result
from app.analysis.report.result import Result
from app.health.instrument import Instrument
from app.health.states import States
from app.health.value_set import ValueSet
from app.tables import ranks
from app.tables.table import Table


def _run(
    table: Table,
    instrument: Instrument | None,
    options: AnchorOptions,
    latent: ValueSet,
    reported: States | None = None,
    variants: Mapping[str, ValueSet] | None = None,
) -> Result:
    """Only a latent set that comes straight from its fit has `reported` and `variants`."""
    return anchor_result(latent.on(instrument) if instrument else latent, table, options, reported, variants)


ANCHOR = Method(
    name="anchor",
    title="Answers about dead, to anchor a saved set",
    columns=ranks.DEAD_COLUMNS,
    options=AnchorOptions,
    run=_run,
    steps=(),
    slots=lambda instrument: ranks.DEAD_SLOTS,
    check=ranks.read_dead,
    inputs=(LATENT,),
    command=Command(
        summary="Put latent coefficients on the QALY scale, with dead's position from another sample.",
        group=None,
        table_argument="counts",
        table_help="state, shown and worse_than_dead; or rankings with dead; or positions of dead.",
        before_table=("latent",),
        outputs=(VALUE_SET, DRAWS),
        ranges={"window": ("window_low", "window_high")},
        help={"window": "Shares who judge a state worse than dead.", "resamples": "Bootstrap resamples."},
    ),
)
