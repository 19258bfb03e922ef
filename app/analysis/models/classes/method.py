"""Latent classes, as a further model of triplets and of pairs."""

from functools import partial

from app.analysis.entry import Background, Model
from app.analysis.models.classes.compute import compute
from app.analysis.models.classes.options import ClassOptions, checked
from app.analysis.models.classes.views import show


def latent_classes(triplets: bool) -> Model:
    background = Background(
        check=partial(checked, triplets=triplets), compute=partial(compute, triplets=triplets), show=show
    )
    return Model(
        "classes",
        "Latent classes",
        ClassOptions,
        background.run,
        slow=True,
        background=background,
        summary="Choose it to find groups of people with different preferences, and a set for each.",
    )
