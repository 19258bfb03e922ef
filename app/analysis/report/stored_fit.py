"""What a slow model keeps of its fit, so that its result can be shown without fitting again."""

import io
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from app.health.states import Floats
from app.survey.context import Json

PERSONAL = "person_"


@dataclass(frozen=True, eq=False)
class StoredFit:
    respondents: Sequence[str]
    facts: Json
    """Plain JSON, with nothing about any one person."""
    arrays: Mapping[str, Floats]
    """Those whose names start with `person_` have a row for each respondent. No other may describe one."""

    def without(self, respondents: Collection[str]) -> Self:
        """The rows of people who withdrew or were erased become NaN, which the views must expect."""
        gone = np.array([who in respondents for who in self.respondents], dtype=bool)
        arrays = dict(self.arrays)
        for name in arrays:
            if name.startswith(PERSONAL):
                arrays[name] = np.array(arrays[name], dtype=float)
                arrays[name][gone] = np.nan
        return replace(self, arrays=arrays)


def arrays_to_bytes(arrays: Mapping[str, Floats]) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def arrays_from_bytes(data: bytes) -> dict[str, Floats]:
    return dict(np.load(io.BytesIO(data)))
