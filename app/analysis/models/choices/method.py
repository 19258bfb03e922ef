"""The entries of split triplets and of pairs, which share their models."""

from functools import partial

from app.analysis.entry import DRAWS, PERSONAL_SETS, VALUE_SET, Command, Method
from app.analysis.models.choices.fit import LogitOptions
from app.analysis.models.choices.views import logit_result
from app.analysis.models.classes.method import latent_classes
from app.analysis.models.comparison.method import comparison
from app.analysis.models.mixed.method import MIXED_HELP, mixed_logit
from app.tables import choices


def _choice_method(name: str, title: str, summary: str) -> Method:
    triplets = name == "triplets"
    return Method(
        name=name,
        title=title,
        columns=choices.TRIPLET_COLUMNS if triplets else choices.PAIR_COLUMNS,
        options=LogitOptions,
        run=partial(logit_result, triplets=triplets),
        steps=(name,),
        slots=lambda instrument: choices.TRIPLET_SLOTS if triplets else choices.PAIR_SLOTS,
        check=partial(choices.read_choices, triplets=triplets),
        default_model="logit",
        further_models=(
            mixed_logit(triplets),
            latent_classes(triplets),
            comparison(triplets),
        ),
        command=Command(summary=summary, outputs=(VALUE_SET, PERSONAL_SETS, DRAWS), help=MIXED_HELP),
    )


TRIPLETS = _choice_method(
    "triplets", "Split triplets", "A value set and the discount rate from split triplets."
)
PAIRS = _choice_method(
    "pairs", "Pairs", "Latent coefficients from pairs; a value set if they have years_a and years_b."
)
