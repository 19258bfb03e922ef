"""From the parameters that a specification estimates to those of the most general model.

The general vector is the B disutilities (levels, then the intercept), followed by g0, g1, tau and theta.
Sigma is g0 + g1 × mu, and tau is the standard deviation of the respondents' intercepts.
"""

import numpy as np

from app.errors import InputError
from app.health.instrument import Instrument
from app.health.states import Floats
from app.methods.tto_data import Specification

INTERCEPT, G0, G1, TAU, THETA = -5, -4, -3, -2, -1


class Parameters:
    """The K free parameters: those of the levels, then the `others` that are in use."""

    def __init__(self, instrument: Instrument, specification: Specification, hybrid: bool) -> None:
        linear = specification.sigma == "linear"
        possible = (
            ("intercept", INTERCEPT, specification.intercept),
            ("g0" if linear else "sigma", G0, True),
            ("g1", G1, linear),
            ("sigma_respondent", TAU, specification.random),
            ("theta", THETA, hybrid),
        )
        self.others = {name: place for name, place, used in possible if used}
        self.multiplicative = specification.form == "multiplicative"
        self.levels, self.dimensions = len(instrument.parameters), len(instrument.dimensions)
        names = instrument.parameters
        if self.multiplicative:
            if len(set(instrument.level_counts)) > 1:
                raise InputError(
                    "The multiplicative form shares its level weights between dimensions, so they must all "
                    "have the same number of levels. Use the additive form."
                )
            between = range(2, instrument.level_counts[0])
            names = (*instrument.dimension_ids, *(f"level {level}" for level in between))
        self.of_levels = len(names)
        self.names = (*names, *self.others)

    def general(self, free: Floats) -> tuple[Floats, Floats]:
        """The (B + 4,) general vector and its (B + 4, K) derivatives."""
        vector, jacobian = np.zeros(self.levels + 5), np.zeros((self.levels + 5, len(free)))
        own, places = self.of_levels, list(self.others.values())
        vector[places], jacobian[places, np.arange(own, len(free))] = free[own:], 1
        if self.multiplicative:
            dimension, level = free[: self.dimensions], np.append(free[self.dimensions : own], 1)
            vector[: self.levels] = np.kron(dimension, level)
            by_dimension = np.kron(np.eye(len(dimension)), level[:, None])
            by_level = np.kron(dimension[:, None], np.eye(len(level))[:, :-1])
            jacobian[: self.levels, :own] = np.hstack([by_dimension, by_level])
        else:
            vector[:own], jacobian[:own, :own] = free[:own], np.eye(own)
        return vector, jacobian

    def curvature(self, gradient: Floats) -> Floats:
        """(K, K): what the products add to the Hessian, given the general gradient."""
        added = np.zeros((len(self.names), len(self.names)))
        if self.multiplicative:
            cross = gradient[: self.levels].reshape(self.dimensions, -1)[:, :-1]
            added[: self.dimensions, self.dimensions : self.of_levels] = cross
        return np.asarray(added + added.T)

    def nearest(self, general: Floats) -> Floats:
        """(K,) free parameters that come close to a general vector, to start from."""
        own = general[: self.levels]
        if self.multiplicative:
            table = own.reshape(self.dimensions, -1)
            worst = np.where(np.abs(table[:, -1]) < 1e-3, 1e-3, table[:, -1])
            own = np.concatenate([worst, worst @ table[:, :-1] / (worst @ worst)])
        return np.concatenate([own, general[list(self.others.values())]])
