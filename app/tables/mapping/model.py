"""A mapping says how a file becomes a layout. What it leaves out is proposed from the file, or asked."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from app.model import Frozen
from app.tables.time_units import Unit


class Scale(Frozen):
    """The numbers that stand for the two ends. `low` is above `high` where the file counts the other way."""

    low: float
    """The file's number for the layout's 0."""
    high: float
    """The file's number for the layout's top: 100 for a rating, 1 for a utility."""

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if self.low == self.high or not math.isfinite(self.high - self.low):
            raise ValueError("a scale's two ends must be different numbers")
        return self


class FileMapping(Frozen):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    sheet: str | None = None
    """The sheet of a workbook."""
    encoding: str | None = None
    """Of a text file, such as gbk or cp1252."""
    header_rows: Annotated[int, Field(ge=1, le=10)] | None = None
    """How many rows the header takes."""
    shape: str | None = None
    """How the rows are arranged; `as_is` if they already are as the layout has them."""
    visit: str | None = None
    """Which of several visits side by side to read."""
    columns: dict[str, str] = Field(default_factory=dict)
    """For a column of the layout: the file's column, or nothing if the file has none."""
    ignore: tuple[str, ...] = ()
    """Columns of the file that look as if they matter, and do not."""
    missing: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    """By column of the layout: the codes that mean missing. An empty list says that none does."""
    recodes: dict[str, dict[str, str]] = Field(default_factory=dict)
    """By column of the layout: what each of the file's values stands for."""
    first_level: Literal[0, 1] | None = None
    """The code of the best level."""
    scales: dict[str, Scale] = Field(default_factory=dict)
    """By column of the layout, or `ratings` for all ratings."""
    units: dict[str, Unit] = Field(default_factory=dict)
    """By column of the layout: the file's unit of time."""

    @field_validator("first_level", mode="before")
    @classmethod
    def _typed_level(cls, level: Any) -> Any:
        """YAML and options give text."""
        return int(level) if level in ("0", "1") else level

    def said(self) -> dict[str, Any]:
        """As JSON, without the parts on which it is silent."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def updated(self, later: "FileMapping") -> Self:
        """With all that `later` says, in place of what this one says about the same things."""
        values = dict(self)
        for name, value in later:
            if name == "recodes":
                earlier = values[name]
                values[name] = earlier | {one: earlier.get(one, {}) | new for one, new in value.items()}
            elif isinstance(value, dict):
                values[name] = values[name] | value
            elif isinstance(value, tuple):
                values[name] = tuple(dict.fromkeys((*values[name], *value)))
            elif value is not None:
                values[name] = value
        return type(self)(**values)
