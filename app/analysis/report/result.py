"""What every analysis gives: JSON for scripts, and sections that pages, reports and terminals all show."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from app import __version__
from app.analysis.report.cautions import (
    DO_NOT_REPORT,
    FROM_SIMULATED,
    Carried,
    Weight,
    by_weight,
    notice_of,
    topic_of,
)
from app.health.notices import Notice
from app.health.states import Floats, States
from app.health.value_set import ValueSet
from app.model import Frozen
from app.survey.context import Json
from app.survey.staff_numbers import people as people
from app.tables.sheet import Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Grid:
    """A table for reading, with its numbers already rounded."""

    kind: ClassVar[str] = "grid"
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1
    headings: Sequence[int] = ()
    """The rows that head those below them."""


@dataclass(frozen=True)
class Facts:
    kind: ClassVar[str] = "facts"
    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Prose:
    kind: ClassVar[str] = "prose"
    text: str


@dataclass(frozen=True)
class Chart:
    kind: ClassVar[str] = "chart"
    name: str
    title: str
    caption: str
    """Says in words what the picture shows."""
    draw: Callable[["Figure"], None]
    """Called only when the picture is asked for."""
    size: tuple[float, float] = (7.5, 4.2)  # inches
    stamp: str = ""
    """A warning that is drawn into the picture."""
    narrow_height: float | None = None
    """In inches, for a chart that stacks its panels when it is drawn narrow."""


Block = Grid | Facts | Prose | Chart


class LazyBlocks(Sequence[Block]):
    """Blocks that are costly, and so are computed when first read: when their tab is opened."""

    def __init__(self, compute: Callable[[], Sequence[Block]]) -> None:
        self._compute = compute

    @cached_property
    def _blocks(self) -> Sequence[Block]:
        return self._compute()

    def __len__(self) -> int:
        return len(self._blocks)

    def __getitem__(self, index: Any) -> Any:
        return self._blocks[index]


Tab = Literal["overview", "sample", "quality", "answers", "models", "subgroups"]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    printed: bool = False
    """A command prints it too."""
    tab: Tab = "models"
    """Where a page shows it. A result's first section always opens the overview."""

    def with_each(self, change: Callable[[Block], Block]) -> "Section":
        if isinstance(self.blocks, LazyBlocks):
            return replace(self, blocks=LazyBlocks(lambda: [*map(change, self.blocks)]))
        return replace(self, blocks=[*map(change, self.blocks)])


@dataclass(frozen=True)
class Download:
    title: str
    sheet: Sheet
    keeps_layout: bool = False
    """A design, or the user's own table: only the warnings that came with a value set add a column to it."""
    unfiltered: bool = False
    """It is the same whatever the page's conditions are."""


@dataclass(frozen=True, eq=False)
class Personal:
    """Everyone's own coefficients, (n, P), with NaN for those who have none."""

    respondents: Sequence[str]
    coefficients: Floats
    remarks: Sequence[str]
    low: Floats | None = None
    high: Floats | None = None


@dataclass(frozen=True, eq=False)
class Result:
    title: str
    data: Json
    sections: Sequence[Section]
    """The first is the summary that a command prints."""
    value_set: ValueSet | None = None
    warnings: Sequence[str] = ()
    downloads: Mapping[str, Download] = field(default_factory=dict)
    personal: Personal | None = None
    caveat: str = ""
    """A warning that no table or export may appear without."""
    methods: str = ""
    """A paragraph for a paper, made from the actual settings."""
    reported: States | None = None
    """(n, D) states that these people are in themselves."""
    variants: Mapping[str, ValueSet] = field(default_factory=dict)
    """The set under other assumptions, where it hangs on one."""
    assumptions: Sequence[str] = ()
    """What the numbers rest on that these data cannot check."""
    simulated: bool = False
    """Its set and its downloads then say so."""
    left_out: Sequence[str] | None = None
    """Of a stored fit that recorded it: who had been left out when it was started, by reason."""

    def __post_init__(self) -> None:
        """The set and the downloads take the warnings with them, whoever adds one and however late."""
        warnings = [warning for warning in by_weight(self.warnings) if warning != self.caveat]
        if self.simulated:
            warnings.insert(0, FROM_SIMULATED)
        notices = (*map(notice_of, warnings), *map(Notice, dict.fromkeys(self.assumptions)))
        heavy = [warning for warning in warnings if topic_of(warning).weight < Weight.NOTE]

        def marked(download: Download) -> Download:
            warned = any(isinstance(one, Carried) or not download.keeps_layout for one in heavy)
            return replace(download, sheet=replace(download.sheet, notices=notices, warned=warned))

        if notices or any(one.sheet.notices for one in self.downloads.values()):
            object.__setattr__(self, "downloads", {name: marked(d) for name, d in self.downloads.items()})
        if (found := self.value_set) and (notices or found.notices or self.variants or found.variants):
            object.__setattr__(self, "value_set", replace(found, notices=notices, variants=self.variants))

    def named(self, name: str) -> "Result":
        return replace(self, value_set=self.value_set and replace(self.value_set, name=name))

    def with_caveat(self, caveat: str) -> "Result":
        """Puts it on every table, chart and download."""
        if not caveat:
            return self

        def marked(block: Block) -> Block:
            if isinstance(block, Chart):
                return replace(block, stamp=caveat.partition(":")[0])
            return replace(block, note=f"{caveat} {block.note}") if isinstance(block, Grid) else block

        return replace(
            self,
            sections=[section.with_each(marked) for section in self.sections],
            downloads={
                n: replace(d, sheet=d.sheet.with_column("warning", caveat)) for n, d in self.downloads.items()
            },
            warnings=[DO_NOT_REPORT.warning(caveat), *self.warnings],
            value_set=self.value_set and replace(self.value_set, caveat=caveat),
            methods=f"{self.methods} {caveat}",
            caveat=caveat,
        )

    @property
    def summary(self) -> list[Section]:
        """The sections that a command prints."""
        return [section for place, section in enumerate(self.sections) if section.printed or place == 0]

    def charts(self) -> Iterator[Chart]:
        return (block for section in self.sections for block in section.blocks if isinstance(block, Chart))

    def json(self) -> Json:
        warnings = by_weight(self.warnings)
        said: Json = {
            "warnings": [str(warning) for warning in warnings],
            "warning_topics": [topic_of(warning).key for warning in warnings],
            "assumptions": list(self.assumptions),
        }
        return dict(plain(self.data | said))


def plain(value: Any) -> Any:
    """NumPy's values as Python's, and what JSON cannot hold as null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def provenance(method: str, options: Frozen) -> Json:
    settings = options.model_dump(mode="json")
    return {"method": method, "version": __version__, "seed": settings.get("seed"), "options": settings}


def coefficients_json(value_set: ValueSet) -> Json:
    parts = {
        "estimate": value_set.coefficients,
        "low": value_set.low,
        "high": value_set.high,
        "se": value_set.se,
    }
    return {
        name: {part: float(values[index]) for part, values in parts.items() if values is not None}
        for index, name in enumerate(value_set.instrument.parameters)
    }


def half_up(number: float) -> float:
    """Lifts a sum such as 0.28499999999999998, so that it is rounded as 0.285 would be by hand."""
    return number * (1 + 1e-12)


def fixed(number: float | np.floating[Any] | None, digits: int = 3) -> str:
    return "" if number is None or not math.isfinite(number) else f"{half_up(float(number)):z,.{digits}f}"


def between(low: float | None, high: float | None, digits: int = 3) -> str:
    return f"{fixed(low, digits)} to {fixed(high, digits)}" if fixed(low) and fixed(high) else ""


def with_interval(estimate: float, low: float, high: float) -> str:
    span = between(low, high)
    return f"{fixed(estimate)} ({span})" if span else fixed(estimate)


def p_value(p: float, equals: str = "") -> str:
    return "< 0.001" if p < 0.001 else f"{equals}{fixed(p)}"


def p_phrase(p: float) -> str:
    """For a sentence: `p = 0.012` or `p < 0.001`."""
    return f"p {p_value(p, '= ')}"


def share(count: float, total: float) -> str:
    return f"{count:,.0f} ({count / total:.1%})" if total else "0"
