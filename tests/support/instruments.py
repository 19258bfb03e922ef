"""Instruments of every shape that a study must run on."""

from app.health.instrument import Instrument
from app.health.library import builtin_instrument


def shaped(*counts):
    dimensions = [{"id": f"D{chr(65 + index)}", "levels": count} for index, count in enumerate(counts)]
    names = [f"Degree {level}" for level in range(1, counts[0] + 1)] if len(set(counts)) == 1 else []
    return Instrument(dimensions=dimensions, level_names=names)


INSTRUMENTS = {
    "5x5": builtin_instrument("eq-5d-5l"),
    "5x3": builtin_instrument("eq-5d-3l"),
    "7x5": shaped(*[5] * 7),
    "mixed": shaped(6, 2, 4, 3, 5),
    "12x4": builtin_instrument("cs-base"),
    "2x2": shaped(2, 2),
}
