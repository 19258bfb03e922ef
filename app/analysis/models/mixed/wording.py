"""What the mixed logit's result says in words: on its size, on linear time, its methods and assumptions."""

from app.analysis.models.mixed.computing import FOLDS
from app.analysis.models.mixed.fit import MixedFit
from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import between
from app.methods.mixed_logit import people_needed
from app.methods.mixed_priors import LATENT_HALF_T
from app.survey.context import Json

_PRIORS = {"half_t": "Huang–Wand half-t", "inverse_wishart": "inverse-Wishart"}


SMALL_FOR_MIXED = Topic("small-for-mixed", Weight.MISLEADING)
"""The mixed logit estimates how people differ on every level, which takes many people. With fewer, it
overstates their differences. Severe states then come out too low, the discount rate is biased, and the
intervals miss the truth too often. The number needed is a rule of thumb from simulations: 100 people for five
dimensions of three levels, and 350 to 400 for five of five.

Collect more answers. Until then, report the pooled logit beside it, and draw no conclusion on linear time."""


def _people_needed(fit: MixedFit) -> int:
    return people_needed(fit.posterior.mean.shape[-1])


def size_warnings(fit: MixedFit) -> list[str]:
    if (people := len(fit.respondents)) >= _people_needed(fit):
        return []
    harm = "coefficients come out too large" if fit.posterior.latent else "values and rate can be biased"
    return [
        SMALL_FOR_MIXED.warning(
            f"On this instrument the mixed logit needs about {_people_needed(fit):,} people, and it has "
            f"{people:,}. With so few, its {harm}, by more than its intervals allow. Report the pooled logit "
            "beside it until more have answered."
        )
    ]


def linear_time(fit: MixedFit) -> Json | None:
    """Rejected if the rate's central 95% interval leaves out 0. None unless the rate was estimated."""
    if fit.posterior.latent or fit.options.rate is not None:
        return None
    rejected = not fit.rate.low <= 0 <= fit.rate.high if fit.converged else None
    span = f"the discount rate's 95% interval, {between(fit.rate.low, fit.rate.high)},"
    if rejected is None:
        verdict = "There is no verdict on linear time until the chains have converged."
    elif rejected:
        verdict = f"Linear time is rejected: {span} leaves out 0."
    else:
        verdict = f"Linear time is not rejected: {span} includes 0."
    if rejected and fit.rate.low > 0 and fit.options.prior == "inverse_wishart":
        verdict += " The inverse-Wishart prior pushes the rate upward, so confirm this with the half-t prior."
    if rejected and size_warnings(fit):
        verdict += " With so few people the rate is biased, so do not rely on this."
    return {"rejected": rejected, "chance_above_zero": (fit.posterior.rate > 0).mean(), "verdict": verdict}


def _averaging_text(fit: MixedFit) -> str:
    if not (fit.weighting or fit.subgroups):
        return ""
    covariates = [
        *(["their survey weight"] if fit.weighting else []),
        *([f"their subgroup by {fit.subgroups.column}"] if fit.subgroups else []),
    ]
    text = (
        f"{fit.weighting['methods'] if fit.weighting else ''} People's expected coefficients were regressed "
        f"on {' and '.join(covariates)}, so that shrinkage does not pull them to one common mean. Population "
        f"means are {'weighted ' if fit.weighting else ''}means of the people's posterior draws, with a "
        "Bayesian bootstrap of people in each draw"
    )
    text += ", raked again." if fit.options.targets else "."
    if fit.subgroups and fit.subgroups.comparable:
        text += " Subgroups' means were taken likewise, and subtracted draw by draw."
    return text


def methods_text(fit: MixedFit) -> str:
    options, latent = fit.options, fit.posterior.latent
    rate = "estimated" if options.rate is None else f"fixed at {options.rate:g}"
    time = "" if latent else f" and one exponential discount rate, {rate},"
    prior = f"{_PRIORS[options.prior]} prior"
    if latent and options.prior == "half_t":
        prior += f" with {LATENT_HALF_T[0]:g} degrees of freedom and scale {LATENT_HALF_T[1]:g}"
    scale = (
        "The coefficients are population means on the latent scale"
        if latent
        else "Each population mean was divided by that of full health, draw by draw"
    )
    text = (
        f"A Bayesian mixed logit with normal coefficients ({options.covariance} covariance, "
        f"{prior}){time} was fitted to the choices of {len(fit.respondents):,} "
        f"people. {options.chains} chains ran for {int(fit.posterior.iterations):,} iterations after "
        f"{options.warmup:,} of warm-up (smallest bulk ESS {fit.min_ess:.0f}, largest R-hat "
        f"{fit.max_rhat:.3f}).{_averaging_text(fit)} {scale}; intervals are central 95% credible intervals."
    )
    if fit.checks:
        text += f" Each of {FOLDS} folds of people was predicted by a short, unweighted fit to the rest."
    return text


def assumptions(fit: MixedFit) -> list[str]:
    found = [
        "People's coefficients are taken to be normally distributed. If there may be distinct camps, compare "
        "this set with that of latent classes.",
        "The set stands for the population only as far as the weights capture how the sample differs from it."
        if fit.weighting
        else "No survey weights were used, so the set stands for people like those in the sample.",
    ]
    if not fit.posterior.latent:
        found.append(
            "Everyone is taken to discount time at the same rate."
            + (" It is not weighted, and subgroups share it." if fit.weighting or fit.subgroups else "")
        )
    return found
