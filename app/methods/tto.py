"""Models of time trade-off values, alone or pooled with pairs (the hybrid)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from app.errors import TooLittleData
from app.health.instrument import Instrument
from app.health.states import Floats
from app.methods.likelihood import clustered
from app.methods.logit import Choices
from app.methods.tto_data import Specification, Values, gather, terms
from app.methods.tto_maximum import Quadrature, find_maximum
from app.methods.tto_parameters import G0, INTERCEPT, TAU, THETA, Parameters

__all__ = ["Quadrature", "Specification", "TtoEstimate", "Values", "fit_tto"]


@dataclass(frozen=True, eq=False)
class TtoEstimate:
    instrument: Instrument
    specification: Specification
    coefficients: Floats  # (P,) negative decrements
    joint_covariance: Floats
    """(P + 1, P + 1), clustered by respondent. The last row is the intercept's, and 0 without one."""
    model_covariance: Floats  # (P, P), from the information alone
    others: dict[str, float]
    """Those in use of intercept, sigma or g0 and g1, sigma_respondent and theta."""
    others_se: dict[str, float]
    log_likelihood: float
    people: int
    values: int
    censored: int
    choices: int
    quadrature: Quadrature | None
    """None where the likelihood is exact."""
    free: Floats
    """(K,) the maximum in the likelihood's own terms, for other fits to start from."""

    @property
    def intercept(self) -> float:
        """A negative decrement, for every state but full health."""
        return self.others.get("intercept", 0.0)

    @property
    def parameter_count(self) -> int:
        return len(self.free)

    @property
    def covariance(self) -> Floats:
        return self.joint_covariance[:-1, :-1]

    @property
    def se(self) -> Floats:
        return np.asarray(np.sqrt(np.diag(self.covariance)))

    @property
    def se_model(self) -> Floats:
        return np.asarray(np.sqrt(np.diag(self.model_covariance)))

    def predict(self, states: ArrayLike) -> Floats:
        """The value set's values, which may lie below the floor."""
        return np.asarray(1 + terms(self.instrument, states) @ np.append(self.coefficients, self.intercept))

    def observed_mean(self, states: ArrayLike, floor: Floats | float | None = None) -> Floats:
        """The mean of the answers as they would be recorded, with all that lie below the floor at it."""
        from scipy.special import ndtr  # loaded late, since few pages need SciPy

        latent, others = self.predict(states), self.others
        if not self.specification.censored:
            return latent
        sigma = others["sigma"] if "sigma" in others else others["g0"] + others["g1"] * (1 - latent)
        # A linear sigma can fall below 0 in states beyond those that were valued.
        spread = np.hypot(np.maximum(sigma, 1e-9), others.get("sigma_respondent", 0.0))
        z = np.maximum(((self.specification.floor if floor is None else floor) - latent) / spread, -40)
        return np.asarray(latent + spread * (z * ndtr(z) + np.exp(-z * z / 2) / np.sqrt(2 * np.pi)))


def fit_tto(
    values: Values,
    specification: Specification,
    pairs: Choices | None = None,
    weights: Mapping[str, float] | None = None,
    start: TtoEstimate | None = None,
) -> TtoEstimate:
    """Maximum likelihood. `weights` are by respondent id; `start` is used if it is of the same model."""
    parameters = Parameters(values.instrument, specification, hybrid=pairs is not None)
    answers = gather(values, specification, pairs, weights)
    begin = None
    if start and start.specification == specification and len(start.free) == len(parameters.names):
        begin = start.free.copy()
        if specification.random:  # 0 is a stationary point of tau, which a climb would never leave
            place = parameters.names.index("sigma_respondent")
            begin[place] = max(abs(begin[place]), 0.05)
    maximum = find_maximum(answers, parameters, begin)
    general, jacobian = parameters.general(maximum.free)
    if pairs is not None and general[THETA] <= 0:
        raise TooLittleData(
            "The pairs contradict the values: states with lower values are chosen more often (theta is "
            f"{general[THETA]:.2f}). Check that the choice names the better state and that values are not "
            "disutilities, or fit the two apart."
        )
    covariance = jacobian @ clustered(maximum.found, np.arange(len(answers.weights))) @ jacobian.T
    of_levels = jacobian[:INTERCEPT]
    general[:G0] *= -1
    general[TAU] = abs(general[TAU])  # the likelihood is even in it
    errors = np.sqrt(np.maximum(np.diag(covariance), 0))
    return TtoEstimate(
        instrument=values.instrument,
        specification=specification,
        coefficients=general[:INTERCEPT],
        joint_covariance=covariance[:G0, :G0],
        model_covariance=of_levels @ np.linalg.solve(maximum.found.information, of_levels.T),
        others={name: float(general[place]) for name, place in parameters.others.items()},
        others_se={name: float(errors[place]) for name, place in parameters.others.items()},
        log_likelihood=maximum.found.log_likelihood,
        people=len(answers.weights),
        values=len(answers.y),
        censored=int(answers.censored.sum()),
        choices=len(answers.chooser),
        quadrature=maximum.quadrature,
        free=maximum.free,
    )
