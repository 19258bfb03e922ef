"""A stored comparison, read for showing."""

from dataclasses import dataclass
from functools import cached_property

from app.analysis.models.comparison.options import CompareOptions
from app.analysis.report.stored_fit import StoredFit
from app.health.instrument import Instrument, state_code
from app.health.states import example_states, sum_terms
from app.health.value_set import Z_95
from app.survey.context import Json


@dataclass(frozen=True, eq=False)
class Comparison:
    stored: StoredFit
    instrument: Instrument
    options: CompareOptions

    @property
    def facts(self) -> Json:
        return self.stored.facts

    @property
    def fitted(self) -> list[Json]:
        return [model for model in self.facts["models"] if model["fitted"]]

    @property
    def best(self) -> Json:
        return max(self.fitted, key=lambda model: model["log_score"])

    @property
    def simplest(self) -> Json:
        """That with the fewest parameters among those which are not clearly worse than the best."""
        close = [model for model in self.fitted if -model["difference"] <= Z_95 * model["difference_se"]]
        return min(close, key=lambda model: model["parameters"])

    @cached_property
    def key_states(self) -> dict[str, dict[str, float]]:
        """By model and state. Latent scales differ between models, so they run from 1 to 0 at the worst."""
        counts = self.instrument.level_counts
        states, values = example_states(counts), {}
        for key, coefficients in self.stored.arrays.items():
            sums = sum_terms(counts, coefficients, states)
            unit = 1.0 if self.facts["timed"] else -sum_terms(counts, coefficients, [counts])[0]
            if unit > 0:
                values[key] = dict(zip(map(state_code, states), (1 + sums / unit).tolist(), strict=True))
        return values
