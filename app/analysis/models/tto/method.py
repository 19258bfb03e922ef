"""The entry of time trade-off values, which pairs make a hybrid model."""

from app.analysis.entry import DRAWS, VALUE_SET, Command, Method, TableInput
from app.analysis.models.tto.options import TtoOptions
from app.analysis.models.tto.views import tto_result
from app.tables import choices, tto

TTO = Method(
    name="tto",
    title="Time trade-off",
    columns=tto.COLUMNS,
    options=TtoOptions,
    run=tto_result,
    steps=("tto",),
    slots=lambda instrument: tto.SLOTS,
    check=tto.read_values,
    inputs=(
        TableInput(
            "pairs",
            "Pairs without durations, to pool with the values in a hybrid model. The same id in both "
            "tables is the same person.",
            slots=choices.PAIR_SLOTS,
            layout_of=("pairs",),
            same_people=True,
            without="None: values alone",
            together="Pooled with the values (hybrid)",
        ),
    ),
    command=Command(
        summary="A value set from time trade-off values; with pairs, the hybrid model.",
        outputs=(VALUE_SET, DRAWS),
    ),
)
