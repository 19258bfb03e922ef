"""What a stored fit keeps of its survey weights, since its people are not at hand when it is shown."""

from collections.abc import Iterable, Sequence

from app.analysis.report.cautions import READING, TOPICS, topic_of
from app.analysis.report.result import Facts, Grid, Section
from app.analysis.sample.weighting import Sample
from app.survey.context import Json


def warnings_to_store(sample: Sample) -> list[list[str]]:
    """Each as its topic's key and its text."""
    return [[topic_of(warning).key, str(warning)] for warning in sample.warnings]


def restored_warnings(stored: Iterable[Sequence[str]]) -> list[str]:
    return [TOPICS.get(key, READING).warning(text) for key, text in stored]


def blocks_to_store(sample: Sample) -> list[Facts | Grid]:
    blocks = [block for section in sample.sections for block in section.blocks]
    return [block for block in blocks if isinstance(block, Facts | Grid)]


def restored_section(stored: Iterable[Json]) -> Section:
    """From the fields of each block."""
    blocks = [Facts(**fields) if "items" in fields else Grid(**fields) for fields in stored]
    return Section("Survey weights", blocks, tab="sample")
