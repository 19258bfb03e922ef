"""The instruments and published value sets that come with Qalibrate."""

from functools import cache
from pathlib import Path
from typing import Annotated, Any

import yaml
from pydantic import BeforeValidator

from app.errors import InputError
from app.health.instrument import Instrument
from app.health.value_set import ValueSet

_INSTRUMENTS = Path(__file__).parent / "instruments"
_PUBLISHED = Path(__file__).parent / "published"


def instrument_names() -> list[str]:
    return sorted(path.stem for path in _INSTRUMENTS.glob("*.yaml"))


@cache
def builtin_instrument(name: str) -> Instrument:
    if name.lower() not in instrument_names():
        raise InputError(f"there is no built-in instrument '{name}'; choose {', '.join(instrument_names())}")
    text = (_INSTRUMENTS / f"{name.lower()}.yaml").read_text(encoding="utf-8")
    return Instrument.model_validate(yaml.safe_load(text))


def _resolve(instrument: Any) -> Any:
    return builtin_instrument(instrument) if isinstance(instrument, str) else instrument


InstrumentOrName = Annotated[Instrument, BeforeValidator(_resolve)]
"""A field that takes a built-in's name and keeps the whole instrument, so a stored study never changes."""


def published_names() -> list[str]:
    return sorted(f"{path.parent.name}/{path.stem}" for path in _PUBLISHED.glob("*/*.yaml"))


@cache
def published_value_set(name: str) -> ValueSet:
    """A set by its name, such as `eq-5d-5l/england`."""
    name = name.lower()
    if name not in published_names():
        raise InputError(f"there is no published value set '{name}'; choose {', '.join(published_names())}")
    entry = yaml.safe_load((_PUBLISHED / f"{name}.yaml").read_text(encoding="utf-8"))
    coefficients = {
        f"{dimension}{level}": decrement
        for dimension, decrements in entry["decrements"].items()
        for level, decrement in enumerate(decrements, start=2)
    }
    citation = f"{entry['source']}, doi:{entry['doi']}"
    return ValueSet.from_mapping(
        builtin_instrument(name.split("/")[0]), coefficients, entry["name"], citation
    )
