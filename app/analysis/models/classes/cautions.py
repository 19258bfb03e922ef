"""What can be wrong with latent classes."""

from collections.abc import Iterator
from dataclasses import replace

from app.analysis.models.choice_warnings import quality_warnings
from app.analysis.models.choices.checks import weak_level_warnings
from app.analysis.models.classes.fit import ClassesFit, LatentClass
from app.analysis.models.design_checks import side_warnings
from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.value_set_views import disorder_warnings
from app.analysis.sample.stored_weighting import restored_warnings
from app.shortening import first_few

TINY_CLASS = Topic("tiny-class", Weight.DOUBTFUL)
"""A latent class is a group of people who choose alike. This one holds under 5% of the people, or fewer than
30, so its set is rough and it may not recur in another sample.

Do not interpret the class alone. Fit fewer classes, or collect more answers."""
UNSTABLE_CLASSES = Topic("unstable-classes", Weight.MISLEADING)
"""Latent classes are searched for from several starting points, and fewer than three of them reached the best
fit. A better fit, with other classes, may exist.

Fit again with more starts or fewer classes, and see whether the same classes appear."""
SEPARATED_CLASS = Topic("separated-class", Weight.MISLEADING)
"""The choices of a latent class do not settle some of its coefficients, as when its members follow a strict
rule. This is called separation. The sizes and intervals of those coefficients are arbitrary, and can distort
the population's set.

Fit fewer classes."""
UNSCALED_CLASS = Topic("class-without-scale", Weight.MISLEADING)
"""Values on the QALY scale are measured against a year in full health, and this latent class does not clearly
prefer more such years. It has no QALY set, so the population's set stands only for the other classes.

Report this, with the size of the class, and compare with a fit of fewer classes."""
RANDOM_CLASS = Topic("random-class", Weight.MISLEADING)
"""The choices of a latent class can hardly be told from a tossed coin's. That is more likely inattention than
a preference, so its set should not be read as anyone's view.

Look at who is in the class. Report the set with and without people who fail your checks of speed and
attention."""
CLASS_COUNT = Topic("class-count", Weight.DOUBTFUL)
"""The Bayesian information criterion (BIC) weighs a model's fit against its size, and lower is better. It
prefers fewer classes than you asked for, so some may be noise, or it is still falling at the most that were
tried, so some may be missing.

Fit the number that BIC prefers, or allow more classes if the sample is large enough. Report how you chose."""
VARIED_CLASSES = Topic("variation-within-classes", Weight.MISLEADING)
"""The model takes all members of a latent class to have the same preferences, and a test shows that they do
not. The classes only approximate these people, so the sets and their intervals may be off.

Compare the result with a fit of more classes, and with the mixed logit."""
CLASS_DISORDER = Topic("disordered-class", Weight.NOTE)
"""In one latent class's own set, a level came out better than the milder level before it. This is common in
small classes, and nothing was merged or constrained.

Check the intervals of those levels before you use that class's set."""
STEEP_RATE = Topic("class-rate-at-limit", Weight.MISLEADING)
"""The discount rate, which says how much less later years count, ran to the limit of the search. The choices
do not settle it, and the values depend on it.

Fix the rate yourself. A rate of 0 counts all years alike."""
CLASS_SIDES = Topic("side-habit-in-classes", Weight.DOUBTFUL)
"""People lean to one side of the screen, and latent classes have no term for that. The habit may be mistaken
for a preference about health.

Fit the pooled logit with and without its term for the side, to see how far the set moves."""

SMALLEST_SHARE, FEWEST_MEMBERS = 0.05, 30
FEWEST_FINDS = 3
LEAST_DECISIVE = 0.57
SIDE_Z, NOTABLE_LEAN = 2.8, 0.1
VARIATION_Z = 2.7  # 1% over three one-sided tests


def at_random(one: LatentClass) -> bool:
    return not one.unbounded and (one.decisiveness < LEAST_DECISIVE or one.p_of_indifference > 0.01)


def _of_class(fit: ClassesFit, one: LatentClass) -> Iterator[str]:
    name = f"{one.name} ({one.share:.1%})"
    if one.share < SMALLEST_SHARE or one.members < FEWEST_MEMBERS:
        yield TINY_CLASS.warning(
            f"{name} rests on about {one.members:,.0f} of the people, so its set is rough and it may not "
            "recur in another sample. Do not interpret it alone; fit fewer classes or collect more answers."
        )
    if one.unbounded:
        yield SEPARATED_CLASS.warning(
            f"{name} has coefficients that its choices do not settle ({first_few(one.unbounded, 12)}), "
            "as when it follows a strict rule. This is called separation. Their sizes are arbitrary and can "
            "distort the population's set. Fit fewer classes."
        )
    if one.value_set is None:
        yield UNSCALED_CLASS.warning(
            f"{name} does not clearly prefer a longer life in full health, so it has no QALY scale. The "
            f"population's set leaves it out, and stands for the classes that have one. Report this, and "
            "compare with fewer classes."
        )
    if at_random(one):
        drawn = "" if one.value_set is None else " It is in the population's set, and can distort it."
        yield RANDOM_CLASS.warning(
            f"{name} chooses much as a coin would.{drawn} Look at who is in it, and report the set with and "
            "without people who fail your checks of speed and attention."
        )


def _of_search(fit: ClassesFit) -> Iterator[str]:
    count, summary = len(fit.classes), fit.summary
    if count > 1 and summary["found_by"] < FEWEST_FINDS:
        yield UNSTABLE_CLASSES.warning(
            f"Only {summary['found_by']} of {summary['starts']} starts found the best likelihood, so other "
            "classes may fit better. Fit again with more starts or fewer classes, and see whether they hold."
        )
    if fit.best_by_bic < count:
        yield CLASS_COUNT.warning(
            f"BIC prefers {fit.best_by_bic} to the {count} classes that were asked for, so some may be "
            "noise. Fit that number, or report why you did not."
        )
    elif not fit.options.classes and count == len(fit.counts):
        yield CLASS_COUNT.warning(
            f"BIC is lowest at {count} classes, the most that were tried. Allow more classes if the sample "
            "is large enough, or compare with the mixed logit."
        )
    if (fit.facts["variation_within"] or 0) > VARIATION_Z:
        yield VARIED_CLASSES.warning(
            f"People differ within their classes (score test, z = {fit.facts['variation_within']:.1f}), so "
            "the classes only approximate them, and the sets and the intervals may be off. Compare with more "
            "classes and with the mixed logit."
        )
    z, lean = fit.facts["side_lean"]
    if z is not None and abs(z) > SIDE_Z and abs(lean) > NOTABLE_LEAN:
        yield CLASS_SIDES.warning(
            f"People lean to the {'left' if z > 0 else 'right'} of the screen (z = {abs(z):.1f}), and latent "
            "classes have no term for that. Fit the pooled logit with and without its term for the side, to "
            "see how far the set moves."
        )
    elif not z:  # without recorded sides that test is blind, but the pooled logit can see a habit of A
        yield from side_warnings(fit.facts["pooled"])
    if fit.facts["rate_se"] is not None and abs(fit.facts["rate"]) > 0.999:
        yield STEEP_RATE.warning(
            "The discount rate ran to the limit of the search, 100% a year. Fix it, at 0 for linear time."
        )


def _disorder(fit: ClassesFit) -> Iterator[str]:
    yield from disorder_warnings(fit.value_set)
    found = [f"{one.name}: {', '.join(levels)}" for one in fit.class_sets if (levels := one.disordered())]
    if found and len(fit.classes) > 1:
        yield CLASS_DISORDER.warning(
            f"Some levels came out better than the level before ({'; '.join(found)}). Nothing was merged or "
            "constrained. Check their intervals before using a class's own set."
        )


def class_warnings(fit: ClassesFit) -> list[str]:
    quality = fit.quality
    if any(map(at_random, fit.classes)):  # they have been found, and are warned of as a class
        quality = replace(quality, random_share=0.0)
    return [
        *fit.facts["notes"],
        *_of_search(fit),
        *(warning for one in fit.classes for warning in _of_class(fit, one)),
        *quality_warnings(quality),
        *weak_level_warnings(fit.facts["pooled"].get("weak_levels", {})),
        *_disorder(fit),
        *restored_warnings(fit.facts["weighting"]["remarks"]),
    ]


def class_assumptions(fit: ClassesFit) -> list[str]:
    found = [
        "The intervals take the number of classes as known. A class may differ from another only in how "
        "consistently it chooses.",
    ]
    if fit.facts["variation_within"] is None:
        found.append("People are alike within a class, and favour no side. Too few are here to test that.")
    if not fit.timed:
        found.append(
            "Latent coefficients are averaged as they are, so a class that chooses more consistently counts "
            "for more in the population's set."
        )
    elif len(fit.classes) > 1:
        found.append("All classes discount time at the same rate.")
    return found
