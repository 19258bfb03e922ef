"""A study's definition: one frozen value, stored in versions and written as YAML."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from app.health.library import InstrumentOrName, published_value_set
from app.model import Frozen, Markdown, OptionalText, Slug, Text, repeated
from app.survey.arms import Allocation, Arm
from app.survey.choice_task import ChoiceTask
from app.survey.task import Column, Task
from app.survey.tasks import Step

PARTICIPANT_COLUMNS = (
    Column("respondent", "The participant's number"),
    Column("simulated", "1 for a simulated person, 0 for a real one"),
    Column("status", "How far they got"),
    Column("version", "The version of the study that they saw"),
    Column("arm", "The arm of the study"),
    Column("round", "The round of their arm"),
    Column("block", "Their block of the round's design"),
    Column("late", "1 if they came back after their place had gone to someone else"),
    Column("started_at", "When their first page was saved (UTC)"),
    Column("finished_at", "When their last page was saved (UTC)"),
    Column("seconds", "Time on all pages"),
)


class Ending(Frozen):
    text: Markdown = "Your answers are saved, and there is nothing more to do."
    results: bool = True
    """Show people their own results, if the study has the OPUF steps."""
    reference_set: str | None = None
    """A published value set to show beside theirs, such as `eq-5d-5l/england`."""


class Study(Frozen):
    slug: Slug
    """The study's address is `/s/<slug>`."""
    title: Text
    contact: OptionalText = ""
    """Whom to ask about the study; shown on every page."""
    instrument: InstrumentOrName
    steps: Annotated[tuple[Step, ...], Field(min_length=1, max_length=200)]
    arms: Annotated[tuple[Arm, ...], Field(min_length=1, max_length=20)] = (Arm(),)
    allocation: Allocation = Allocation()
    ending: Ending = Ending()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.steps[0].type != "consent":
            raise ValueError("the first step must be of type consent, since nothing is stored before it")
        if twice := repeated([step.id for step in self.steps]):
            raise ValueError(f"two steps have the id '{twice}'; give each its own")
        if twice := repeated([arm.id for arm in self.arms]):
            raise ValueError(f"two arms have the id '{twice}'; give each its own")
        if self.allocation.order == "sequential" and not all(arm.rounds for arm in self.arms[:-1]):
            raise ValueError(
                "arms that run one after another need rounds with targets, or the first never ends"
            )
        if self.allocation.next_design != "same" and not (
            self.choice_step and self.choice_step.kind != "pairs"
        ):
            raise ValueError("next_design: only designs with durations can be updated between rounds")
        for index, step in enumerate(self.steps):
            try:
                self._check_step(step, self.steps[:index])
            except ValueError as error:
                raise ValueError(f"step '{step.id}': {error}") from None
        rows = [name for step in self.steps for name in step.row_columns()]
        if twice := repeated([*(column.name for column in self.columns), *dict.fromkeys(rows)]):
            raise ValueError(f"'{twice}' would name two columns in the downloads; choose another id")
        self._check_opuf_columns()
        if name := self.ending.reference_set:
            published = published_value_set(name).instrument
            if published.parameters != self.instrument.parameters:
                raise ValueError(
                    f"reference_set '{name}' is for {published.name}, not this study's instrument"
                )
        return self

    def _check_opuf_columns(self) -> None:
        if any(step.type == "swing_weights" for step in self.steps):
            for step in (step for step in self.steps if step.type not in ("swing_weights", "level_rating")):
                for column in step.columns(self.instrument):
                    if column.name.lower().startswith(("weight_", "rating_")):
                        raise ValueError(
                            f"'{column.name}' would be read as an OPUF answer; choose another id"
                        )

    def _check_step(self, step: Task, earlier: tuple[Task, ...]) -> None:
        types = {other.type for other in earlier}
        if step.once and step.type in types:
            raise ValueError(f"a study has at most one step of type {step.type}")
        if missing := [required for required in step.requires if required not in types]:
            raise ValueError(f"it needs an earlier step of type {' and '.join(missing)}")
        step.check(self.instrument, earlier)

    def step(self, step_id: str) -> Task:
        return next(step for step in self.steps if step.id == step_id)

    @cached_property
    def choice_step(self) -> ChoiceTask | None:
        return next((step for step in self.steps if isinstance(step, ChoiceTask)), None)

    def has(self, task_type: type[Task]) -> bool:
        return any(isinstance(step, task_type) for step in self.steps)

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        """The columns of the table with one row per participant."""
        answers = [column for step in self.steps for column in step.columns(self.instrument)]
        times = [Column(f"seconds_{step.id}", f"Time on step ‘{step.id}’") for step in self.steps]
        return (*PARTICIPANT_COLUMNS, *answers, *times)
