"""A long column that holds each different text once, such as the states in a study's tasks.

Taking rows and finding the different cells then cost no Python step for each cell, and a cell takes
one or two bytes where a list takes eight.
"""

from collections.abc import Iterator, Sequence
from typing import Any, Self, overload

import numpy as np
from numpy.typing import NDArray


class CodedCells(Sequence[str]):
    """It reads and compares like the list of its cells."""

    def __init__(self, texts: Sequence[str], places: NDArray[np.integer[Any]]) -> None:
        """`texts` all differ, and `places` is (rows,) among them. Some may be in no row."""
        self._texts = texts
        self._places = places.astype(np.min_scalar_type(len(texts)), copy=False)
        self._listed: list[str] | None = None

    def __len__(self) -> int:
        return len(self._places)

    @overload
    def __getitem__(self, row: int) -> str: ...
    @overload
    def __getitem__(self, row: slice) -> list[str]: ...
    def __getitem__(self, row: int | slice) -> str | list[str]:
        return self._spelled(self._places[row]) if isinstance(row, slice) else self._texts[self._places[row]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._listed or self[:])

    def __eq__(self, other: object) -> bool:
        return self[:] == list(other) if isinstance(other, list | CodedCells) else NotImplemented

    def __add__(self, other: Sequence[str]) -> Sequence[str]:
        if not isinstance(other, CodedCells):
            return [*self, *other]
        place_of = {text: place for place, text in enumerate(dict.fromkeys([*self._texts, *other._texts]))}
        moved = np.array([place_of[text] for text in other._texts], dtype=np.intp)
        return type(self)(list(place_of), np.concatenate([self._places, moved[other._places]]))

    def __radd__(self, other: list[str]) -> list[str]:
        return [*other, *self]

    def __repr__(self) -> str:
        return repr(self[:])

    def listed(self) -> list[str]:
        """Made once, since callers may ask for it row after row."""
        if self._listed is None:
            self._listed = self[:]
        return self._listed

    def take(self, rows: NDArray[np.intp]) -> Self:
        return type(self)(self._texts, self._places.take(rows))

    def distinct(self) -> tuple[list[str], NDArray[np.intp]]:
        """The different cells in order of appearance, and each row's place among them."""
        places = self._places.astype(np.intp)
        first_row = np.full(len(self._texts), len(self))
        np.minimum.at(first_row, places, np.arange(len(self)))
        in_order = first_row.argsort(kind="stable")  # those in no row come last
        return self._spelled(in_order[: (first_row < len(self)).sum()]), in_order.argsort().take(places)

    def _spelled(self, places: NDArray[np.integer[Any]]) -> list[str]:
        return list(map(self._texts.__getitem__, places.tolist()))
