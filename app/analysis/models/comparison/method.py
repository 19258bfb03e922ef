"""The comparison of models, as a further model of triplets and of pairs."""

from functools import partial

from app.analysis.entry import Background, Model
from app.analysis.models.comparison.compute import compute
from app.analysis.models.comparison.options import CompareOptions, checked
from app.analysis.models.comparison.views import show


def comparison(triplets: bool) -> Model:
    background = Background(
        check=partial(checked, triplets=triplets), compute=partial(compute, triplets=triplets), show=show
    )
    return Model(
        "compare",
        "Comparison of models",
        CompareOptions,
        background.run,
        slow=True,
        background=background,
        summary="Choose it to see which model best predicts people it has not seen, and what that changes.",
    )
