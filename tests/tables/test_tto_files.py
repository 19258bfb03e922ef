"""Time trade-off files as analysts keep them."""

import numpy as np
import pytest

from app.errors import InputError
from app.health.library import builtin_instrument
from app.tables.mapping.model import FileMapping
from app.tables.mapping.questions import Unsettled
from app.tables.mapping.reading import Layout
from app.tables.mapping.stages import read_layout
from app.tables.table import Table
from app.tables.tto import COLUMNS, SLOTS, read_values

INSTRUMENT = builtin_instrument("eq-5d-5l")
LAYOUT = Layout("tto", COLUMNS, SLOTS, INSTRUMENT)
PEOPLE = [1, 1, 1, 2, 2, 2]
STATES = ["21111", "32332", "55555"] * 2
VALUES = np.array([0.95, 0.5, -1, 1, 0.35, -0.25])
ABOVE_DEAD = np.array([0.95, 0.5, 0, 1, 0.35, 0.1])


def table(**changes):
    columns = {"respondent": PEOPLE, "state": STATES, "value": VALUES} | changes
    columns = {name: cells for name, cells in columns.items() if cells is not None}
    return Table.of_rows("tto.csv", list(columns), zip(*columns.values(), strict=True))


def read(file, *answers):
    """Gives each answer, by its opening words, to the question that must come."""
    mapping = FileMapping()
    for words in answers:
        with pytest.raises(Unsettled) as asked:
            read_layout(file, LAYOUT, mapping)
        given = next(one for one in asked.value.questions[0].answers if one.words.startswith(words))
        mapping = mapping.updated(given.mapping)
    reading = read_layout(file, LAYOUT, mapping)
    assert read_layout(file, LAYOUT, reading.mapping).table.columns == reading.table.columns
    return *read_values(reading.table, INSTRUMENT), reading.table.notes


@pytest.mark.parametrize("values", [VALUES, ABOVE_DEAD])
def test_values_are_read_without_a_word(values):
    found, excluded, notes = read(table(value=values))
    assert (found.value.tolist(), excluded, notes) == (values.tolist(), {}, ())


@pytest.mark.parametrize(
    ("saved", "answer", "values"),
    [
        (1 - VALUES, "Disutilities", VALUES),
        (1 - ABOVE_DEAD, "Disutilities", ABOVE_DEAD),
        (ABOVE_DEAD - 1, "Decrements", ABOVE_DEAD),
        (10 * ABOVE_DEAD, "Years out of 10", ABOVE_DEAD),
        (10 * VALUES, "Years out of 10", VALUES),
        (10 + 10 * VALUES, "Years out of 20", VALUES),
        (10 - 10 * VALUES, "Years given up", VALUES),
        (100 * VALUES, "Percentages:", VALUES),
    ],
)
def test_another_quantity_is_asked_about_and_converted(saved, answer, values):
    found, _, notes = read(table(value=saved), answer)
    assert found.value.tolist() == values.tolist()
    assert "rescaled" in notes[0]


def test_one_state_alone_cannot_show_the_direction():
    found, *_ = read(table(respondent=range(6), state=["55555"] * 6, value=ABOVE_DEAD), "Disutilities")
    assert found.value == pytest.approx(1 - ABOVE_DEAD)


def test_a_saved_scale_that_turns_the_values_round_is_named():
    mapping = FileMapping(scales={"value": {"low": 1, "high": 0}})
    assert "higher for worse states" in read_layout(table(value=ABOVE_DEAD), LAYOUT, mapping).table.notes[-1]


@pytest.mark.parametrize("name", ["WTD", "WorseThanDead", "isWTD"])
def test_years_whose_half_is_in_another_column_are_refused(name):
    with pytest.raises(InputError, match=f"row 4, column {name}: this state is marked as worse than dead"):
        read(table(value=[9.5, 5, 2, 10, 3.5, 1], **{name: [0, 0, 1, 0, 0, 0]}), "Years out of 10")


@pytest.mark.parametrize("code", [9, 99, -9, -999])
def test_a_missing_code_comes_before_the_scale(code):
    found, excluded, _ = read(table(value=[*(1 - VALUES[:5]), code]), "Yes", "Disutilities")
    assert (found.value.tolist(), excluded) == (VALUES[:5].tolist(), {"missing_values": 1})


@pytest.mark.parametrize(("first", "answers"), [(1, ()), (0, ("0 is the best",))])
def test_states_in_a_column_for_each_dimension(first, answers):
    names = ("mobility", "selfcare", "activity", "pain", "anxiety")
    levels = {name: [int(state[n]) - 1 + first for state in STATES] for n, name in enumerate(names)}
    found, *_ = read(table(state=None, value=None, disutility=1 - VALUES, **levels), *answers, "Disutilities")
    assert found.states.tolist() == [list(map(int, state)) for state in STATES]
    assert found.value.tolist() == VALUES.tolist()


def test_own_health_is_not_taken_for_the_valued_state():
    own = dict.fromkeys(INSTRUMENT.dimension_ids, [1] * 6)
    assert read(table(state=None, profile=STATES, **own))[0].states[2].tolist() == [5] * 5


@pytest.mark.parametrize(
    ("flags", "answers"),
    [(["No", "Yes", "no", "", "No", "No"], ()), ([2, 1, 2, 2, 2, 2], ("'1' means flagged",))],
)
def test_flagged_values_are_left_out(flags, answers):
    found, excluded, _ = read(table(flagged=flags), *answers)
    assert (found.value.tolist(), excluded) == (np.delete(VALUES, 1).tolist(), {"flagged_values": 1})


def test_a_repeat_is_refused_unless_it_is_another_task():
    with pytest.raises(InputError, match=r"row 5, column state: .* also in row 2"):
        read(table(respondent=[1] * 6))
    found, _, notes = read(table(respondent=[1] * 6, task=range(6)))
    assert len(found.value) == 6
    assert "In 3 of the rows" in notes[0]


def test_a_longer_lead_time_allows_lower_values():
    found, *_ = read(table(value=[0.95, 0.5, -1.5, 1, 0.35, -1.25], lowest_value=[-1.5] * 6))
    assert found.value.min() == found.floor[2] == -1.5
    with pytest.raises(InputError, match="row 4, column value: it must be from -1 to 1"):
        read_values(table(value=1.5 * VALUES.clip(max=0.5)), INSTRUMENT)
