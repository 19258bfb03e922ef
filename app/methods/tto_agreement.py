"""Whether values and pairs agree well enough to be pooled: are their coefficients proportional?"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from app.errors import TooLittleData
from app.health.states import Floats
from app.methods.distances import state_moments
from app.methods.likelihood import Evaluation, maximise
from app.methods.logit import Choices
from app.methods.tto_data import Answers, Specification, Values, gather
from app.methods.tto_likelihood import pairs_part
from app.methods.tto_maximum import find_maximum
from app.methods.tto_parameters import INTERCEPT, THETA, Parameters

LEVEL = 0.01
LEAST_GAP = 0.02


@dataclass(frozen=True, eq=False)
class Agreement:
    """Arrays are (P,) negative decrements on the QALY scale."""

    statistic: float
    df: int
    p: float
    gap: float
    """The root mean square difference between the two sets over all states, less what noise explains."""
    correlation: float
    scale: float
    """The logit's coefficients were divided by this, which brings them nearest to those of the values."""
    from_values: Floats
    from_values_se: Floats
    from_pairs: Floats
    from_pairs_se: Floats

    @property
    def found(self) -> bool:
        """They disagree, beyond chance and by enough to matter."""
        return self.p < LEVEL and self.gap > LEAST_GAP


def _influence(found: Evaluation, size: int) -> Floats:
    """(G, P): each person's pull on the levels, whose cross-product is the clustered covariance."""
    people = len(found.scores)
    pull = np.linalg.solve(found.information, found.scores.T).T[:, :size]
    return np.asarray(pull * np.sqrt(people / (people - 1)))


def _logit(answers: Answers, names: tuple[str, ...]) -> tuple[Floats, Evaluation]:
    def evaluate(levels: Floats) -> Evaluation:
        general = np.append(levels, np.zeros(-INTERCEPT))
        general[THETA] = 1  # so that the levels are the logit's own coefficients
        height, scores, information = pairs_part(answers, general)
        return Evaluation(height, scores[:, : len(names)], information[: len(names), : len(names)])

    return maximise(evaluate, np.zeros(len(names)), names)


def agreement(
    values: Values, specification: Specification, pairs: Choices, weights: Mapping[str, float] | None = None
) -> Agreement:
    """A minimum-distance test on separate additive fits, clustered by respondent over both files."""
    from scipy.optimize import minimize_scalar  # loaded late, since few pages need SciPy
    from scipy.special import fdtrc

    names, size = values.instrument.parameters, len(values.instrument.parameters)
    answers = gather(values, specification, pairs, weights)
    counts = len(np.unique(answers.person)), len(np.unique(answers.chooser))
    people = min(counts)
    if people <= 2 * size:
        raise TooLittleData(
            f"The test needs at least {2 * size + 1} people with values and as many with pairs, to estimate "
            f"the errors of {size} coefficients together. There are {counts[0]:,} and {counts[1]:,}."
        )
    alone = replace(
        answers, contrast=answers.contrast[:0], chose_a=answers.chose_a[:0], chooser=answers.chooser[:0]
    )
    additive = Parameters(values.instrument, replace(specification, form="additive"), False)
    try:
        maximum = find_maximum(alone, additive)
    except TooLittleData as reason:
        raise TooLittleData(f"The values alone give no coefficient for every level. {reason}") from None
    try:
        latent, of_pairs = _logit(answers, names)
    except TooLittleData as reason:
        raise TooLittleData(f"The pairs alone give no coefficient for every level. {reason}") from None
    own = maximum.free[:size]
    own_pull = _influence(maximum.found, size)
    latent_pull = _influence(of_pairs, size)

    metric = state_moments(values.instrument.level_counts)
    scale = float(latent @ metric @ latent / (latent @ metric @ own))
    if not scale > 0:
        raise TooLittleData(
            "The pairs contradict the values: states with lower values are chosen more often."
        )
    rescaled, rescaled_pull = latent / scale, latent_pull / scale

    def distance(angle: float) -> float:
        """By angle, so that the search is bounded and treats both sources alike."""
        pull = np.cos(angle) * own_pull - np.sin(angle) * rescaled_pull
        difference = np.cos(angle) * own - np.sin(angle) * rescaled
        return float(difference @ np.linalg.pinv(pull.T @ pull, hermitian=True) @ difference)

    angles = np.linspace(0, np.pi / 2, 41)
    best = int(np.argmin([distance(angle) for angle in angles[1:-1]]))
    statistic = float(
        minimize_scalar(distance, bounds=(angles[best], angles[best + 2]), method="bounded").fun
    )
    df = size - 1

    # The rescaling absorbs the noise along the coefficients themselves.
    noise = own_pull - rescaled_pull
    noise -= np.outer(noise @ metric @ rescaled, rescaled) / (rescaled @ metric @ rescaled)
    square = (own - rescaled) @ metric @ (own - rescaled) - ((noise @ metric) * noise).sum()
    return Agreement(
        statistic=statistic,
        df=df,
        # Hotelling's reference allows for a covariance that is estimated from few people.
        p=float(fdtrc(df, people - df, statistic * (people - df) / (df * (people - 1)))),
        gap=float(np.sqrt(max(square, 0))),
        correlation=float(np.corrcoef(own, latent)[0, 1]),
        scale=scale,
        from_values=-own,
        from_values_se=np.linalg.norm(own_pull, axis=0),
        from_pairs=-rescaled,
        from_pairs_se=np.linalg.norm(rescaled_pull, axis=0),
    )
