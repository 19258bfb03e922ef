"""Which parts of a result each tab of its page shows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from urllib.parse import urlencode

from app.analysis.report.result import Chart, LazyBlocks, Result, Section

TABS = {
    "overview": "Overview",
    "sample": "Sample",
    "quality": "Quality",
    "answers": "Answers",
    "models": "Models",
    "subgroups": "Subgroups",
    "downloads": "Downloads",
}


@dataclass(frozen=True)
class View:
    """What an address says besides the selection. None of it changes a figure or a file."""

    tab: str = "overview"
    arms: str = ""
    """`pooled` asks for one set from all arms."""
    lead: str = ""
    """`pooled` asks for the pooled logit, although there is a mixed one."""

    @classmethod
    def parse(cls, query: Iterable[tuple[str, str]]) -> "View":
        given = dict(query)
        arms, lead = ("pooled" if given.get(name) == "pooled" else "" for name in ("arms", "lead"))
        return cls(given["tab"] if given.get("tab") in TABS else "overview", arms, lead)

    def query(self, selection: str = "", **changes: str) -> str:
        said = {
            name: value for name, value in (vars(self) | changes).items() if value not in ("", "overview")
        }
        return "&".join(filter(None, (selection, urlencode(said))))


def sections_in(result: Result, tab: str) -> list[Section]:
    """Computes no blocks."""
    return [
        section
        for place, section in enumerate(result.sections)
        if (section.tab if place else "overview") == tab
        and (isinstance(section.blocks, LazyBlocks) or section.blocks)
    ]


def computed(sections: Iterable[Section]) -> list[Section]:
    """Without those that turn out to be empty."""
    return [replace(section, blocks=list(section.blocks)) for section in sections if section.blocks]


def overview_of(result: Result) -> tuple[Sequence[Section], Chart | None]:
    """The overview's sections without their first picture, and that picture."""
    sections = computed(sections_in(result, "overview"))
    picture = next((b for section in sections for b in section.blocks if isinstance(b, Chart)), None)
    if picture is None:
        ready = (section for section in result.sections if not isinstance(section.blocks, LazyBlocks))
        charts = [block for section in ready for block in section.blocks if isinstance(block, Chart)]
        picture = min(charts, key=lambda chart: chart.name != "decrements", default=None)
    rest = (replace(one, blocks=[block for block in one.blocks if block is not picture]) for one in sections)
    return computed(rest), picture
