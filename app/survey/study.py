"""A study's definition: one frozen value, stored in versions and written as YAML."""

from contextlib import suppress
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import Field, TypeAdapter, ValidationError, model_validator

from app.health.library import InstrumentOrName, published_value_set
from app.model import Frozen, Markdown, OptionalText, Setting, Slug, Text, repeated
from app.survey.arms import Allocation, Arm
from app.survey.attention import Attention
from app.survey.branching import Branching
from app.survey.choice_task import ChoiceTask
from app.survey.conditions import AnyCondition
from app.survey.designed_task import DesignedTask
from app.survey.follow_up import FollowUp
from app.survey.languages import Language
from app.survey.quality import AnyRule
from app.survey.questions import Question
from app.survey.quotas import Quota
from app.survey.recruitment import Recruitment
from app.survey.sides import SideColumn, free_name
from app.survey.task import Column, Task
from app.survey.tasks import Step
from app.survey.tasks.questions import Questions

PARTICIPANT_COLUMNS = (
    Column("respondent", "The participant's number"),
    Column("simulated", "1 for a simulated person, 0 for a real one", codes={"0": "Real", "1": "Simulated"}),
    Column("status", "How far they got"),
    Column("version", "The version of the study that they saw"),
    Column("arm", "The arm of the study"),
    Column("round", "The round of their arm"),
    Column("block", "Their block of the round's design, for the first step with a design in their version"),
    Column("late", "1 if they came back after their place had gone to someone else"),
    Column("language", "The language in which they answered"),
    Column("device", "Phone, tablet or computer"),
    Column("interviewer", "Who led the interview"),
    Column("invitation", "The number of their invitation", private=True),
    Column("answered_all", "1 if they answered every page"),
    Column("exclusion", "An admin's reason for leaving them out"),
    Column("started_at", "When their first page was saved (UTC)"),
    Column("finished_at", "When their last page was saved (UTC)"),
    Column("seconds", "Time on all pages"),
)
FIRST_WAVE = Column("first_wave_respondent", "The same person's number in the first wave")


class Ending(Frozen):
    text: Annotated[Markdown, Field(title="Closing words")] = (
        "Your answers are saved, and there is nothing more to do."
    )
    results: Annotated[bool, Field(title="Show people their results")] = True
    """Show people their own results, if the study has the OPUF steps."""
    reference_set: Annotated[str | None, Field(title="Compare with"), Setting(picks="published_sets")] = None
    """A published value set to show beside theirs."""


class Study(Frozen):
    slug: Annotated[Slug, Field(title="Address")]
    """The study's address is `/s/<slug>`."""
    title: Annotated[Text, Field(title="Title")]
    contact: Annotated[OptionalText, Field(title="Contact")] = ""
    """Whom to ask about the study; shown on every page."""
    instrument: InstrumentOrName
    steps: Annotated[tuple[Step, ...], Field(title="Steps", min_length=1, max_length=200)]
    arms: Annotated[tuple[Arm, ...], Field(title="Arms", min_length=1, max_length=20)] = (Arm(),)
    allocation: Annotated[Allocation, Field(title="How people are placed")] = Allocation()
    eligibility: Annotated[tuple[AnyCondition, ...], Field(title="Who can take part", max_length=50)] = ()
    """Whoever fails one of these is screened out. A question that was not asked excludes nobody."""
    quotas: Annotated[tuple[Quota, ...], Field(title="Quotas", max_length=20)] = ()
    quality: Annotated[tuple[AnyRule, ...], Field(title="Rules")] = ()
    """In the order of the funnel. A changed threshold also applies to those who have finished."""
    recruitment: Recruitment = Recruitment()
    follow_up: Annotated[FollowUp | None, Field(title="Follow-up wave")] = None
    """Set if this study asks again those who finished another one. Nobody else can take part."""
    ending: Annotated[Ending, Field(title="Last page")] = Ending()
    languages: Annotated[
        tuple[Language, ...],
        Field(title="Languages", min_length=1, max_length=30),
        Setting(picks="languages"),
    ] = ("en",)
    """Codes such as en, de or ar. The first is the one in which the study's own texts are written."""
    translations: dict[Language, dict[str, str]] = Field(default_factory=dict)
    """By language, then by source text."""
    translations_to_check: dict[Language, tuple[str, ...]] = Field(default_factory=dict)
    """By language: the source texts that were changed after they had been translated."""
    reviewed_languages: tuple[Language, ...] = ()
    """Those in which an admin has checked Qalibrate's own, machine-translated texts."""
    logo: Annotated[
        str,
        Field(
            pattern=r"^(data:image/(png|jpeg|webp|svg\+xml);base64,([A-Za-z0-9+/=]{4})+)?$",
            max_length=100_000,
        ),
    ] = ""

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
        if self.allocation.next_design != "same" and not self.updated_steps:
            raise ValueError("next_design: only designs with durations can be updated between rounds")
        for index, step in enumerate(self.steps):
            try:
                self._check_step(step, self.steps[:index])
            except ValueError as error:
                raise ValueError(f"step '{step.id}': {error}") from None
        if self.branching:
            self._check_branching(self.branching)
        self._check_fieldwork()
        if self.follow_up:
            self._check_follow_up(self.follow_up)
        rows = [name for step in self.steps for name in step.row_columns()]
        if twice := repeated([*(column.name for column in self.columns), *dict.fromkeys(rows)]):
            raise ValueError(f"'{twice}' would name two columns in the downloads; choose another id")
        self._check_opuf_columns()
        if name := self.ending.reference_set:
            published = published_value_set(name).instrument
            if not published.same_as(self.instrument):
                raise ValueError(
                    f"reference_set '{name}' is for {published.name}, not this study's instrument"
                )
        return self

    def _check_branching(self, branching: Branching) -> None:
        branching.check(self.arms)
        for step in (one for group in branching.random_groups for one in group):
            earlier = branching.always_before(step)
            try:
                self._check_step(step, earlier)
                if late := [one.id for one in branching.prerequisites[step.id] if one not in earlier]:
                    raise ValueError(f"it builds on step '{late[0]}'")
            except ValueError as error:
                raise ValueError(
                    f"step '{step.id}': when its random group comes first, {error}; put both in one group"
                ) from None
        for step in self.updated_steps:
            if idle := [a.id for a in self.arms if a.rounds[1:] and not branching.is_for(step, a.id)]:
                raise ValueError(
                    f"step '{step.id}': arm '{idle[0]}' does not get it, so its design cannot be updated "
                    "between that arm's rounds; give the arm one round, or keep the same design"
                )

    def _check_fieldwork(self) -> None:
        for condition in self.eligibility:
            condition.check(self.questions)
        for quota in self.quotas:
            quota.check(self.questions, [arm.id for arm in self.arms])
        named: dict[str, list[str]] = {
            "quota": [q.id for q in self.quotas],
            "rule": [r.type for r in self.quality],
            "language": list(self.languages),
        }
        for what, names in named.items():
            if twice := repeated(names):
                raise ValueError(f"the {what} '{twice}' is there twice")
        for rule in self.quality:
            if rule.needs and not any(step.type in rule.needs for step in self.steps):
                raise ValueError(f"the rule ‘{rule.title}’ needs a step of type {' or '.join(rule.needs)}")
            if isinstance(rule, Attention):
                rule.check(self.questions)

    def _check_follow_up(self, follow_up: FollowUp) -> None:
        if follow_up.first_wave == self.slug:
            raise ValueError("a study cannot follow itself up; give the wave an address of its own")
        if self.quotas or any(arm.rounds for arm in self.arms):
            raise ValueError("a follow-up asks everyone who finished again, so it has no quotas or rounds")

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
        if step.show_if:
            step.show_if.check(_questions_of(earlier))
        step.check(self.instrument, earlier)

    def step(self, step_id: str) -> Task:
        return next(step for step in self.steps if step.id == step_id)

    @cached_property
    def branching(self) -> Branching | None:
        """None if everyone gets the same steps in the same order."""
        varies = any(step.show_if or step.arms or step.random_group for step in self.steps)
        return Branching(self.steps) if varies else None

    @cached_property
    def designed_steps(self) -> tuple[DesignedTask, ...]:
        return tuple(step for step in self.steps if isinstance(step, DesignedTask))

    @cached_property
    def choice_steps(self) -> tuple[ChoiceTask, ...]:
        return tuple(step for step in self.steps if isinstance(step, ChoiceTask))

    @cached_property
    def choice_step(self) -> ChoiceTask | None:
        """The first of them."""
        return next(iter(self.choice_steps), None)

    @property
    def updated_steps(self) -> tuple[ChoiceTask, ...]:
        """Those that get a new design when a round fills. The others keep theirs."""
        updating = self.allocation.next_design != "same"
        return tuple(step for step in self.choice_steps if updating and step.kind != "pairs")

    @property
    def first_wave_slug(self) -> str:
        """Of the study that this one follows up; empty if there is none."""
        return self.follow_up.first_wave if self.follow_up else ""

    @property
    def block_columns(self) -> tuple[Column, ...]:
        return tuple(step.block_column for step in self.designed_steps[1:])

    @cached_property
    def questions(self) -> dict[str, Question]:
        return _questions_of(self.steps)

    def has(self, task_type: type[Task]) -> bool:
        return any(isinstance(step, task_type) for step in self.steps)

    @cached_property
    def side_names(self) -> dict[str, str]:
        """The name in downloads of each column of sides."""
        answers = [column for step in self.steps for column in step.columns(self.instrument)]
        taken = [column.name for column in answers if not isinstance(column, SideColumn)]
        return {c.name: free_name(c.name, taken) for c in answers if isinstance(c, SideColumn)}

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        """The columns of the table with one row per participant."""
        given = [column for step in self.steps for column in step.columns(self.instrument)]
        answers = [column for column in given if not isinstance(column, SideColumn)]
        sides = [c._replace(name=self.side_names[c.name]) for c in given if isinstance(c, SideColumn)]
        times = [Column(f"seconds_{step.id}", f"Time on step ‘{step.id}’") for step in self.steps]
        flags = [
            Column(f"flag_{rule.type}", f"1 if they fail the rule ‘{rule.title}’") for rule in self.quality
        ]
        link = [
            Column(f"link_{name}", f"Parameter {name} of their link", private=True)
            for name in self.recruitment.parameters
        ]
        way = self.branching.columns if self.branching else []
        own = (*PARTICIPANT_COLUMNS, FIRST_WAVE) if self.follow_up else PARTICIPANT_COLUMNS
        return (*own, *self.block_columns, *way, *answers, *times, *flags, *link, *sides)


def _questions_of(steps: tuple[Task, ...]) -> dict[str, Question]:
    return {q.id: q for step in steps if isinstance(step, Questions) for q in step.items}


def without_unfitting_reference(definition: dict[str, Any]) -> dict[str, Any]:
    """After a change of instrument, the published set that is shown at the end may no longer apply."""
    ending = definition.get("ending", {})
    with suppress(ValidationError):
        instrument = TypeAdapter(InstrumentOrName).validate_python(definition["instrument"])
        if (name := ending.get("reference_set")) and not published_value_set(name).instrument.same_as(
            instrument
        ):
            return definition | {"ending": ending | {"reference_set": None}}
    return definition
