"""The options of the time trade-off models, and the models' names."""

from typing import Annotated, Literal

from pydantic import Field

from app.analysis.sample.weighting import SampleOptions
from app.methods.tto import Specification

_MODELS = {
    "tobit": "Tobit",
    "ols": "OLS",
    "random": "random intercept",
    "random_tobit": "random-intercept Tobit",
}


class TtoOptions(SampleOptions):
    model: Literal["tobit", "ols", "random", "random_tobit"] = "tobit"
    """The Tobits read the lowest value as ‘that or lower’. Random models give each person an intercept."""
    sigma: Literal["constant", "linear"] = "constant"
    """The spread of values about the model: the same for all states, or growing with their severity."""
    form: Literal["additive", "multiplicative"] = "additive"
    """A coefficient for each level, or a dimension's weight times a level's weight."""
    keep_flagged: Annotated[bool, Field(title="Keep the values that people flagged")] = False
    """Keep the values that people flagged as wrong on the feedback page."""
    lowest: Annotated[float | None, Field(title="Lowest possible value", ge=-100, le=0)] = None
    """Where the Tobits censor. If empty, it is read from the column lowest_value, or else is -1."""
    compare: Annotated[bool, Field(title="Put the comparison of models in the JSON and downloads")] = False
    """Also give the models side by side, with errors cross-validated by state. This takes longer."""


def model_name(specification: Specification, hybrid: bool) -> str:
    parts = [f"hybrid {_MODELS[specification.model]}" if hybrid else _MODELS[specification.model]]
    if specification.sigma == "linear":
        parts.append("linear sigma")
    if specification.form == "multiplicative":
        parts.append("multiplicative")
    if specification.intercept:
        parts.append("with a constant")
    name = ", ".join(parts)
    return name[0].upper() + name[1:]
