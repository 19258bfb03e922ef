"""Maximum likelihood by Newton's method, with errors clustered by respondent."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.errors import TooLittleData
from app.health.states import Floats
from app.methods.comparisons import unidentified
from app.shortening import first_few

_MOST_STEPS = 100


class Evaluation(NamedTuple):
    log_likelihood: float
    scores: Floats  # (n, K), one row per observation
    information: Floats  # (K, K)


@dataclass(frozen=True, eq=False)
class Estimate:
    names: tuple[str, ...]
    theta: Floats  # (K,)
    covariance: Floats  # (K, K)
    log_likelihood: float
    clusters: int

    @property
    def se(self) -> Floats:
        return np.asarray(np.sqrt(np.diag(self.covariance)))


class Separation(TooLittleData):
    """The likelihood has no maximum."""


def check_identified(information: Floats, names: tuple[str, ...]) -> None:
    if unseen := [name for name, amount in zip(names, np.diag(information), strict=True) if amount <= 1e-12]:
        raise TooLittleData(
            f"{', '.join(unseen)} cannot be estimated: no choice turns on {'them' if unseen[1:] else 'it'}. "
            "A level must be shown, and differ between the alternatives. Check the instrument, or add data."
        )
    if tangled := unidentified(information, names):
        raise TooLittleData(
            f"There are too few different choices to tell these parameters apart: {', '.join(tangled)}. "
            "More respondents, on more of the design, are needed."
        )


def maximise(
    evaluate: Callable[[Floats], Evaluation],
    start: Floats,
    names: tuple[str, ...],
    ridge: Floats | float = 0.0,
) -> tuple[Floats, Evaluation]:
    """`ridge` is the precision of a normal prior around 0; it is in the information that is returned."""

    def penalised(theta: Floats) -> tuple[float, Evaluation]:
        found = evaluate(theta)
        found = found._replace(information=found.information + ridge * np.eye(len(theta)))
        return found.log_likelihood - float((ridge * theta) @ theta) / 2, found

    theta, step = start, np.zeros_like(start)
    height, found = penalised(theta)
    check_identified(found.information, names)
    for _ in range(_MOST_STEPS):
        try:
            step = np.linalg.solve(found.information, found.scores.sum(axis=0) - ridge * theta)
        except np.linalg.LinAlgError:
            break
        if np.abs(step).max() < 1e-8:
            # Rounding also stops the steps once some choices are predicted with certainty.
            if np.linalg.eigvalsh(found.information)[0] > 1e-7:
                return theta, found
            step = np.linalg.eigh(found.information)[1][:, 0]
            break
        for halving in range(40):
            with np.errstate(over="ignore", invalid="ignore"):
                new_height, new = penalised(theta + step / 2**halving)
            if new_height >= height - 1e-9 * abs(height):
                break
        else:
            break
        theta, height, found = theta + step / 2**halving, new_height, new
    running = [
        name for name, size in zip(names, np.abs(step), strict=True) if size > 0.1 * np.abs(step).max()
    ]
    raise Separation(
        f"The estimates grow without limit ({first_few(running, 12)}), because some choices are predicted "
        "perfectly. This is called separation. It comes from too few answers, or a level that is always or "
        "never chosen; more respondents usually end it."
    )


def cluster_sums(scores: Floats, clusters: NDArray[np.intp]) -> Floats:
    """(G, K) from (n, K), for clusters numbered from 0."""
    return np.column_stack([np.bincount(clusters, column) for column in scores.T])


def clustered(found: Evaluation, clusters: NDArray[np.intp], ridge: Floats | float = 0.0) -> Floats:
    """The sandwich covariance, with the factor G / (G − 1)."""
    sums = cluster_sums(found.scores, np.unique(clusters, return_inverse=True)[1])
    if len(sums) < 2:
        raise TooLittleData("Errors are clustered by respondent, so at least two respondents are needed.")
    bread = np.linalg.inv(found.information)
    meat = sums.T @ sums * len(sums) / (len(sums) - 1) + ridge * np.eye(len(bread))
    return np.asarray(bread @ meat @ bread)
