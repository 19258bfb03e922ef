"""Questions that are answered by choosing among options."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from app.model import Setting, repeated
from app.survey.conditions import Code, Reply
from app.survey.context import Json
from app.survey.forms import Form, Message, typed_text
from app.survey.question import Option, Question
from app.survey.task import Column

OTHER = "other"
NONE_OF_THESE = "none_of_these"
_LONGEST_OTHER = 500


class _WithOptions(Question):
    options: Annotated[tuple[Option, ...], Field(min_length=1, max_length=300, title="Options")]
    other: Annotated[bool, Field(title="Offer ‘Other, please specify’")] = False
    """What people write goes into a private column of its own."""
    none_of_these: Annotated[bool, Field(title="Offer ‘None of these’")] = False
    """It cannot be chosen together with another option."""
    shuffle: Annotated[bool, Field(title="Shuffle the options")] = False
    """Each person gets their own order, which the downloads give."""
    keep_last: Annotated[
        tuple[Code, ...], Field(title="Keep last when shuffling"), Setting(rare=True, picks="own_options")
    ] = ()
    """Options of your own, such as ‘Don't know’, that stay at the end."""

    @property
    def choices(self) -> tuple[Option, ...]:
        added = [Option(value=OTHER, label="Other, please specify")] if self.other else []
        added += [Option(value=NONE_OF_THESE, label="None of these")] if self.none_of_these else []
        return (*self.options, *added)

    @property
    def other_field(self) -> str:
        return f"{self.field}_other"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if twice := repeated(self.codes):
            raise ValueError(f"two options have the value '{twice}'")
        if unknown := [code for code in self.keep_last if code not in self.codes]:
            raise ValueError(f"keep_last names '{unknown[0]}', which is not an option's value")
        if self.shuffle and (joined := [code for code in self.codes if "|" in code]):
            raise ValueError(
                f"'|' separates the values of an order in downloads, so '{joined[0]}' cannot be one"
            )
        return self

    @property
    def shuffles(self) -> bool:
        return self.shuffle

    def _stays_last(self, code: str) -> bool:
        return code in self.keep_last

    def shuffled(self, rng: np.random.Generator) -> list[str]:
        moving = [option.value for option in self.options if not self._stays_last(option.value)]
        last = [option.value for option in self.choices if option.value not in moving]
        return [moving[index] for index in rng.permutation(len(moving))] + last

    def answer(self, form: Form, language: str | None) -> Json:
        if not self.other:
            return super().answer(form, language)
        chosen = OTHER in form.all(self.field)
        words = typed_text(form, self.other_field, _LONGEST_OTHER, self.text, fault_at=self.field)
        if words and not chosen:
            unchosen = Message("Choose ‘Other’, or remove what you wrote there: {text}", text=self.text)
            form.reject(self.field, unchosen)
        elif chosen and not words and self.required:
            form.reject(self.field, Message("Please specify your other answer: {text}", text=self.text))
        return super().answer(form, language) | {self.other_field: words or None}

    def columns(self) -> list[Column]:
        specified = Column(f"{self.id}_other", f"{self.text} (other, as specified)", private=True)
        return [*super().columns(), specified] if self.other else super().columns()

    def filled(self, reply: Reply) -> Json:
        specifies = self.other and OTHER in (reply if isinstance(reply, list) else [reply])
        return super().filled(reply) | ({self.other_field: "simulated"} if specifies else {})


class Single(_WithOptions):
    """Single choice

    People choose one option from a list.
    """

    type: Literal["single"] = "single"

    def _read(self, form: Form, language: str | None) -> Reply:
        return form.choice(self.field, self.codes, self._unanswered())


class Multiple(_WithOptions):
    """Multiple choice

    People choose all the options that apply.
    """

    type: Literal["multiple"] = "multiple"
    exclusive: Annotated[
        tuple[Code, ...],
        Field(title="Options that exclude the rest"),
        Setting(rare=True, picks="own_options"),
    ] = ()
    """Options of your own that rule out the others. They stay last when the options are shuffled."""

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        if joined := [code for code in self.codes if "|" in code]:
            raise ValueError(f"'|' separates the chosen values in downloads, so '{joined[0]}' cannot be one")
        if unknown := [code for code in self.exclusive if code not in self.codes]:
            raise ValueError(f"exclusive names '{unknown[0]}', which is not an option's value")
        return self

    def _stays_last(self, code: str) -> bool:
        return code in self.keep_last or code in self.exclusive

    def _read(self, form: Form, language: str | None) -> Reply:
        given = set(form.all(self.field))
        chosen = [option for option in self.choices if option.value in given]
        if len(chosen) < len(given):
            form.reject(self.field, self._unanswered())
        if self.none_of_these and NONE_OF_THESE in given and len(chosen) > 1:
            form.reject(
                self.field, Message("‘None of these’ cannot go with other answers: {text}", text=self.text)
            )
        for option in chosen:
            if option.value in self.exclusive and len(chosen) > 1:
                form.reject(
                    self.field, Message("‘{label}’ cannot go with other answers.", label=option.label)
                )
        return [option.value for option in chosen]
