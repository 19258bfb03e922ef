"""A set's states, parted between the overview and the tab of models."""

from app.analysis.report.result import Chart, Section
from app.analysis.report.value_set_views import state_section
from app.health.states import States
from app.health.value_set import ValueSet


def state_sections(value_set: ValueSet, reported: States | None = None) -> list[Section]:
    """The overview has room for one chart."""
    whole = state_section(value_set, reported)
    further = [block for block in whole.blocks if isinstance(block, Chart)][1:]
    first = Section(whole.title, [block for block in whole.blocks if block not in further], tab="overview")
    return [first, Section("Spread of values", further, tab="models")] if further else [first]
