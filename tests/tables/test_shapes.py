"""Files whose rows are arranged otherwise give what the layout's own arrangement gives."""

import pytest

from app.analysis.layouts import method_layout
from app.analysis.methods import METHODS
from app.errors import InputError
from app.health.library import builtin_instrument, published_value_set
from app.tables.choices import read_choices
from app.tables.mapping.model import FileMapping
from app.tables.mapping.questions import Unsettled
from app.tables.mapping.stages import read_layout
from app.tables.opuf import instrument_from_columns, read_opuf
from app.tables.reported_states import read_reported
from app.tables.table import Table
from app.tables.trials import read_trial

THREE, FIVE = builtin_instrument("eq-5d-3l"), builtin_instrument("eq-5d-5l")
DIMENSIONS = THREE.dimension_ids


def read(method, lines, instrument=THREE, **mapping):
    """Also checks that the mapping that comes back gives the same table again."""
    header, *rows = (line.split(",") for line in lines)
    table, layout = Table.of_rows("file", header, rows), method_layout(METHODS[method], instrument)
    reading = read_layout(table, layout, FileMapping(**mapping))
    assert read_layout(table, layout, reading.mapping).table.columns == reading.table.columns
    return reading.table


def tasks(table):
    choices = read_choices(table, THREE, triplets=False)[0]
    return choices.a.tolist(), choices.b.tolist(), choices.first_chosen.ravel().tolist()


def said(table):
    return " ".join(table.notes)


TASKS = ([[1, 2, 3, 1, 1], [3, 1, 1, 1, 2]], [[2, 1, 1, 3, 1], [1, 1, 2, 2, 1]], [0, 1])
# The second task has its alternatives in the other order.
LONG = [("r,1,1", "12311", 0), ("r,1,2", "21131", 1), ("r,2,2", "11221", 0), ("r,2,1", "31112", 1)]
CODINGS = {
    "state": lambda state: state,
    ",".join(DIMENSIONS): ",".join,
    ",".join(THREE.parameters): lambda state: ",".join(str(int(d == n)) for d in state for n in "23"),
}


def long(rows=LONG, columns="state"):
    lines = [f"{start},{CODINGS[columns](state)},{chosen}" for start, state, chosen in rows]
    return [f"respondent,obsID,alt,{columns},choice", *lines]


@pytest.mark.parametrize("columns", CODINGS)
def test_a_row_per_alternative(columns):
    assert tasks(read("pairs", long(columns=columns))) == TASKS


def test_the_choice_may_name_the_alternative_in_both_rows():
    rows = [(start, state, named) for (start, state, _), named in zip(LONG, (2, 2, 1, 1), strict=True)]
    assert tasks(read("pairs", long(rows))) == TASKS


@pytest.mark.parametrize("columns", ["state", ",".join(DIMENSIONS)])
def test_levels_from_zero_in_alternatives_are_asked_about(columns):
    rows = [(start, "".join(str(int(d) - 1) for d in state), chosen) for start, state, chosen in LONG]
    lines = long(rows, columns)
    with pytest.raises(Unsettled, match="counted from 0"):
        read("pairs", lines)
    assert tasks(read("pairs", lines, first_level=0)) == TASKS


def test_durations_are_read_and_other_attributes_are_named():
    more = ("years,cost", "10,1", "4,2", "7,3", "2,4")
    table = read("pairs", [f"{line},{rest}" for line, rest in zip(long(), more, strict=True)])
    assert read_choices(table, THREE, triplets=False)[0].years.tolist() == [[10, 4], [2, 7]]
    assert "not in the model: cost" in said(table)


def test_incomplete_and_doubled_tasks_are_named():
    table = read("pairs", long([*LONG, ("r,3,1", "11111", 1)]))
    assert tasks(table) == TASKS and "missing: 1 row (6)" in said(table)
    with pytest.raises(InputError, match=r"3 rows \(2, 3, 6\)"):
        read("pairs", long([*LONG, LONG[0]]))
    with pytest.raises(InputError, match=r"both alternatives are chosen in 2 rows \(2, 3\)"):
        read("pairs", long([("r,1,1", "12311", 1), *LONG[1:]]))


@pytest.mark.parametrize(
    ("name", "sides"),
    [("{d}_{s}", "AB"), ("alt{s}.{d}", "12"), ("{d}{s}", "12"), ("{s} {d}", ("left", "right"))],
)
def test_a_column_per_dimension_and_side(name, sides):
    header = ",".join(name.format(d=d, s=s) for s in sides for d in DIMENSIONS)
    rows = [f"r,1,2,3,1,1,2,1,1,3,1,{sides[1]}", f"r,3,1,1,1,2,1,1,2,2,1,{sides[0]}"]
    assert tasks(read("pairs", [f"respondent,{header},choice", *rows])) == TASKS


def test_triplets_keep_halves_that_stand_alone():
    halves = [
        ("21111", 9, "12111", 9),
        ("12111", 9, "11111", 4),
        ("33111", 5, "11111", 2),
        ("11211", 7, "11121", 7),
    ]
    lines = ["respondent,obs,alt,state,years,chosen"]
    for number, (a, years_a, b, years_b) in enumerate(halves):
        lines += [f"r,{number},1,{a},{years_a},0", f"r,{number},2,{b},{years_b},1"]
    choices = read_choices(read("triplets", lines), THREE, triplets=True)[0]
    assert choices.first_chosen.tolist() == [[0, 0], [-1, 0], [0, -1]]
    assert choices.observations[0].years.tolist() == [[9, 9], [9, 4], [5, 2], [7, 7]]


@pytest.mark.parametrize(
    ("name", "words"),
    [("{v} {d}", ("Mobility", "Self-Care", "Activity", "Discomfort", "Anxiety")), ("{d}_{v}", DIMENSIONS)],
)
def test_visits_side_by_side_are_chosen(name, words):
    header = ",".join(name.format(v=v, d=d) for v in ("Pre-Op Q", "Month 6") for d in words)
    lines = [f"id,{header}", "1,2,2,2,3,1,1,1,1,2,1"]
    with pytest.raises(Unsettled) as asked:
        read("score", lines)
    before, after, both = (dict(answer.mapping) for answer in asked.value.questions[0].answers)
    uk = published_value_set("eq-5d-3l/uk")
    for answer, utilities in ((before, [0.055]), (after, [0.796]), (both, [0.055, 0.796])):
        assert read_reported(read("score", lines, **answer), THREE).utilities(uk) == pytest.approx(utilities)
    with pytest.raises(InputError, match="no visit 'Week 2'"):
        read("score", lines, visit="Week 2")


def test_visits_are_stacked_for_time_to_death():
    lines = [
        "patient,died,utility_1,days_to_death_1,utility_2,days_to_death_2",
        "a,1,0.8,300,0.5,40",
        "b,1,0.7,90,,",
    ]
    table = read("ttd", lines, None)
    assessments = read_trial(table, None, None).assessments
    assert assessments.utility.tolist() == [0.8, 0.5, 0.7] and assessments.days.tolist() == [300, 40, 90]
    assert "empty are left out: 1" in said(table)


def items(*visits):
    lines = ["USUBJID,QSTESTCD,QSSTRESN,VISIT"]
    for visit, state in visits:
        lines += [f"p,EQ5D020{item},{level},{visit}" for item, level in enumerate(state, start=1)]
    return [*lines, "p,EQ5D0206,80,DAY 1"]


@pytest.mark.parametrize("place", ["Texas", "48"])
def test_a_column_of_places_does_not_hide_the_items(place):
    header, *rows = items(("DAY 1", "24451"))
    table = read("score", [f"{header},state", *(f"{row},{place}" for row in rows)], FIVE)
    assert read_reported(table, FIVE).states.tolist() == [[2, 4, 4, 5, 1]]


def test_a_row_per_item():
    table = read("score", items(("DAY 1", "24451"), ("DAY 9", "11213"), ("DAY 30", "1121")), FIVE)
    reported = read_reported(table, FIVE)
    assert reported.states[:2].tolist() == [[2, 4, 4, 5, 1], [1, 1, 2, 1, 3]]
    assert reported.missing.tolist() == [False, False, True]
    assert "4 rows (12, 13, 14, 15)" in said(table) and "EQ5D0206" in said(table)
    with pytest.raises(InputError, match="an item is there twice"):
        read("score", items(("DAY 1", "24451"), ("DAY 1", "2")), FIVE)
    with pytest.raises(InputError, match="another EQ-5D"):
        read("score", items(("DAY 1", "11213")), THREE)


@pytest.mark.parametrize(("stated", "warned"), [("-0.33", False), ("0.25", True)])
def test_valorems_export(stated, warned):
    ratings = ",".join(f"opuf_levelRatings_{d}_{n}" for d in ("sight", "mood") for n in range(3))
    lines = [
        f"sessionId,opuf_swingWeights_sight,opuf_swingWeights_mood,{ratings},"
        "opuf_anchorPoint,opuf_anchorVal,opuf_pitsUtility",
        "a,100,50,0,30,100,0,45,100,dead,20,0.2",
        f"b,40,100,0,10,100,0,25,100,pits,25,{stated}",
    ]
    table = read("opuf", lines, None)
    assert read_opuf(table, instrument_from_columns(table)).respondents == ["a", "b"]
    assert table.numbers("rating_sight_2").tolist() == [70, 90]
    assert (table.cells("worst_vas"), table.cells("dead_vas")) == (["20", ""], ["", "25"])
    assert ("differs from opuf_pitsUtility in 1 row (3)" in said(table)) == warned


def test_a_file_with_the_layouts_own_columns_is_left_alone():
    header = ",".join(d + visit for visit in ("", "_2", "_3") for d in DIMENSIONS)
    table = read("score", [header, ",".join("12311" * 3)])
    assert ",".join(table.columns) == header and table.cells("UA") == ["3"]
    assert [note.partition(",")[0] for note in table.notes] == ["The columns MO_2", "The columns MO_3"]
