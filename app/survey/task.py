"""The contract of a task type. An instance is one step of a study, and its fields are the step's settings."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar, Literal, NamedTuple

from app.health.instrument import Instrument
from app.model import Frozen, Identifier
from app.survey.context import Context, Json
from app.survey.forms import Form, Message
from app.survey.outcome import Status
from app.survey.person import Person


class Column(NamedTuple):
    name: str
    label: str
    private: bool = False
    """It could identify someone, so it stays out of downloads unless it is asked for."""
    codes: Mapping[str, str] = {}
    """What its values mean."""
    kind: Literal["", "rating", "own_vas"] = ""
    """Where the description of the sample shows it."""


class Task(Frozen):
    type: str
    """Names the task type, and its template in `templates/tasks`."""
    id: Identifier
    """Names the step in addresses and downloads."""

    requires: ClassVar[tuple[str, ...]] = ()
    """Task types that must come earlier in the study."""
    once: ClassVar[bool] = False
    """At most one such step per study, because its columns have fixed names."""

    describes_people: ClassVar[bool] = False
    """Its columns are characteristics, by which results can be filtered."""

    def check(self, instrument: Instrument, earlier: Sequence["Task"]) -> None:
        """Raise ValueError if the step cannot run in this place."""

    def parts(self, context: Context) -> Iterable[str]:
        """The step's pages in order. Only those up to the first unanswered one are read, so it may adapt."""
        return ("",)

    def page_count(self, context: Context) -> int:
        """The most pages that anyone sees; it sets the pace of the progress bar."""
        return 1

    def show(self, part: str, context: Context) -> Json:
        """Everything on the page that differs between people.

        It is stored with the answer, and the answer stands only while this stays the same.
        """
        return {}

    @abstractmethod
    def parse(self, shown: Json, form: Form, context: Context) -> Json:
        """The answer, keyed by field name. Raises Invalid."""

    def given(self, context: Context, part: str = "") -> Json:
        """The answer to one of this step's pages; empty if there is none."""
        answer = context.find(self.id, part)
        return answer.value if answer else {}

    def doubt(self, value: Json) -> Message | None:
        """A gentle question about a valid but unlikely answer. It is asked once and never blocks."""
        return None

    def outcome(self, value: Json) -> Status | None:
        """How this answer ends the survey, if it does."""
        return None

    @abstractmethod
    def columns(self, instrument: Instrument) -> list[Column]:
        """The step's columns in the table with one row per participant."""

    @abstractmethod
    def record(self, context: Context) -> Json:
        """Values for those columns, from whichever of the step's pages are answered."""

    def row_columns(self) -> dict[str, str]:
        """For a step that gives several rows per person: its own table's columns and their labels."""
        return {}

    def rows(self, context: Context) -> Iterable[Json]:
        return ()

    @abstractmethod
    def simulate(self, shown: Json, person: Person, context: Context) -> Json:
        """The fields that a simulated person fills in."""
