"""The mixed logit, as a further model of triplets and of pairs."""

from functools import partial

from app.analysis.entry import Background, Model
from app.analysis.models.mixed.computing import check_table, compute_mixed
from app.analysis.models.mixed.views import show_mixed
from app.methods.mixed_logit import MixedOptions

MIXED_HELP = {
    "model": "The logit pools everyone; the others take longer.",
    "covariance": "Between coefficients.",
    "chains": "Run side by side.",
    "target_rhat": "Largest R-hat.",
}


def mixed_logit(triplets: bool) -> Model:
    background = Background(
        check=partial(check_table, triplets=triplets),
        compute=partial(compute_mixed, triplets=triplets),
        show=show_mixed,
    )
    summary = "Gives each person preferences of their own. Choose it when people differ, as they usually do."
    return Model(
        "mixed",
        "Mixed logit",
        MixedOptions,
        background.run,
        slow=True,
        background=background,
        summary=summary,
    )
