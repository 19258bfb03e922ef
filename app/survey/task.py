"""The contract of a task type. An instance is one step of a study, and its fields are the step's settings."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, ClassVar, Literal, NamedTuple

from pydantic import Field, field_validator

from app.health.instrument import Instrument
from app.model import Frozen, Identifier, Markdown, Setting
from app.survey.conditions import AnyCondition
from app.survey.context import Context, Json
from app.survey.forms import Form, Message
from app.survey.instructions import check_wording
from app.survey.outcome import Status
from app.survey.person import Person

RandomGroup = Literal["", "A", "B", "C", "D", "E", "F", "G", "H", "I", "J", "K", "L"]


class Column(NamedTuple):
    name: str
    label: str
    private: bool = False
    """It could identify someone, so it stays out of downloads unless it is asked for."""
    codes: Mapping[str, str] = {}
    """What its values mean."""
    kind: Literal["", "rating", "own_vas", "order"] = ""
    """Where the description of the sample shows it."""


class Task(Frozen):
    type: str
    """Names the task type, and its template in `templates/tasks`."""
    id: Annotated[Identifier, Field(title="Column name"), Setting(rare=True)]
    """Names the step in addresses and downloads."""
    show_if: Annotated[AnyCondition | None, Field(title="Show only if")] = None
    """Show the step only after certain answers. Steps that build on it are left out with it."""
    arms: Annotated[
        tuple[Identifier, ...], Field(title="Show only to these arms"), Setting(rare=True, picks="arms")
    ] = ()
    """With none chosen, every arm gets the step."""
    random_group: Annotated[
        RandomGroup, Field(title="Random order group"), Setting(rare=True, labels=(("", "Fixed place"),))
    ] = ""
    """Neighbouring steps with the same letter stay together. Neighbouring groups come in random order."""
    wording: Annotated[dict[str, Markdown], Setting(rare=True)] = Field(
        default_factory=dict, title="Instructions and help"
    )
    """Your words in place of Qalibrate's. {who} stands for the arm's perspective."""
    fold_instructions: Annotated[bool, Field(title="Let my instructions fold away"), Setting(rare=True)] = (
        False
    )
    """Like Qalibrate's, they then move into the help on later pages, and give way to a scale's read-back."""

    requires: ClassVar[tuple[str, ...]] = ()
    """Task types that must come earlier in the study."""
    once: ClassVar[bool] = False
    """At most one such step per study, because its columns have fixed names."""

    describes_people: ClassVar[bool] = False
    """Its columns are characteristics, by which results can be filtered."""

    @field_validator("wording")
    @classmethod
    def _check_wording(cls, wording: dict[str, str]) -> dict[str, str]:
        edited = {key: text for key, text in wording.items() if text}
        check_wording(cls.model_fields["type"].default, edited)
        return edited

    def edited(self, block: str, page_kind: str = "") -> str:
        """The study's own `instructions` or `help` for a kind of page; empty where ours stand."""
        return self.wording.get(f"{block}_{page_kind}") or self.wording.get(block, "")

    def check(self, instrument: Instrument, earlier: Sequence["Task"]) -> None:
        """Raise ValueError if the step cannot run in this place."""

    def parts(self, context: Context) -> Iterable[str]:
        """The step's pages in order. Only those up to the first unanswered one are read, so it may adapt."""
        return ("",)

    def page_count(self, context: Context) -> int:
        """The most pages that anyone sees, as `pages_done` counts them; it paces the progress bar."""
        return 1

    def pages_done(self, earlier: Sequence[str], part: str, context: Context) -> int:
        """How much of `page_count` lies before a page. A step of open length sets its own pace here."""
        return len(earlier)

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

    def usual_seconds(self, shown: Json) -> float:
        """The median time of simulated people on a page."""
        return 18
