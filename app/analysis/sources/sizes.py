"""An estimate of the memory that an object keeps alive."""

import gc
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType

import numpy as np

from app.store.database import Database

_SHARED = (type, ModuleType, CodeType, BuiltinFunctionType, Database)
"""These live as long as the process, whatever is cached."""
_SAMPLE = 200


def deep_size(root: object) -> int:
    """In bytes. Long lists are judged by a sample, since a table's columns hold millions of cells."""
    total = 0.0
    seen: set[int] = set()
    waiting: list[tuple[object, float]] = [(root, 1.0)]  # with how many like it each stands for
    while waiting:
        one, count = waiting.pop()
        if id(one) in seen or isinstance(one, _SHARED):
            continue
        seen.add(id(one))
        total += count * sys.getsizeof(one)
        if isinstance(one, list | tuple) and len(one) > _SAMPLE:
            sample = one[:: -(-len(one) // _SAMPLE)]
            if set(map(type, sample)) <= {str, int}:  # a column, whose cells refer to nothing further
                total += count * _size_of_cells(sample, len(one), seen)
            else:
                waiting += [(item, count * times) for item, times in _sampled(one)]
        else:
            waiting += [(part, count) for part in _parts(one)]
    return int(total)


def _parts(one: object) -> Iterable[object]:
    if isinstance(one, np.ndarray):  # its own size includes its data, unless it is a view
        return () if one.base is None else (one.base,)
    if isinstance(one, FunctionType):  # not its module's globals
        return (*(one.__closure__ or ()), one.__defaults__)
    return gc.get_referents(one)


def _size_of_cells(sample: Sequence[object], out_of: int, seen: set[int]) -> float:
    """As `_sampled` would weigh them."""
    ids = list(map(id, sample))
    met = Counter(ids)
    if not (new := met.keys() - seen):
        return 0
    seen |= new
    cells, weight = dict(zip(ids, sample, strict=True)), out_of / len(sample)
    return sum([cells[one].__sizeof__() * (weight if met[one] == 1 else 1.0) for one in new])


def _sampled(items: list[object] | tuple[object, ...]) -> Iterable[tuple[object, float]]:
    """An item that the sample meets twice is shared by many cells, and so stands for itself alone."""
    met: dict[int, list[object]] = {}
    for place in np.linspace(0, len(items) - 1, _SAMPLE).astype(int).tolist():
        met.setdefault(id(items[place]), []).append(items[place])
    return [(same[0], len(items) / _SAMPLE if len(same) == 1 else 1.0) for same in met.values()]
