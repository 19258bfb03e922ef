"""The contract of a question type: what it asks, accepts, records and simulates."""

from abc import abstractmethod
from typing import Annotated, Any

import numpy as np
from pydantic import Field, model_validator

from app.model import Frozen, Identifier, OptionalText, Setting, Text
from app.survey.conditions import AnyCondition, Code, Reply
from app.survey.context import Json
from app.survey.forms import Form, Message
from app.survey.media import OptionalPicture
from app.survey.task import Column

DECLINED = "prefer_not_to_say"


class Option(Frozen):
    value: Annotated[Code, Field(title="Code")]
    """What is stored and exported."""
    label: Annotated[Text, Field(title="Wording")]

    @model_validator(mode="before")
    @classmethod
    def _label_alone(cls, data: Any) -> Any:
        return data if isinstance(data, dict | Option) else {"value": data, "label": data}


class Question(Frozen):
    type: str
    id: Annotated[Identifier, Field(title="Column name"), Setting(rare=True)]
    """The name of its column in downloads."""
    text: Annotated[Text, Field(title="Question")]
    hint: Annotated[OptionalText, Field(title="Hint")] = ""
    """Shown in smaller print under the question."""
    picture: Annotated[OptionalPicture, Field(title="Picture", exclude_if=lambda one: one is None)] = None
    required: Annotated[bool, Field(title="Needs an answer")] = True
    prefer_not_to_say: Annotated[bool, Field(title="Offer ‘Prefer not to say’")] = False
    show_if: Annotated[AnyCondition | None, Field(title="Ask only if")] = None
    """Ask it only after certain answers to earlier questions."""
    repeats: Annotated[
        Identifier | None, Field(title="Repeats"), Setting(rare=True, picks="earlier_questions")
    ] = None
    """An earlier question that this asks again, for the rule on repeated questions."""

    @property
    def items(self) -> tuple["Question", ...]:
        """The parts that get one reply each: the question itself, or a grid's statements."""
        return (self,)

    @property
    def choices(self) -> tuple[Option, ...]:
        return ()

    @property
    def codes(self) -> list[str]:
        codes = [option.value for option in self.choices]
        return [*codes, DECLINED] if self.prefer_not_to_say else codes

    @property
    def labels(self) -> dict[str, str]:
        """The words of each of its codes."""
        labels = {option.value: option.label for option in self.choices}
        if self.prefer_not_to_say:
            labels[DECLINED] = "Prefer not to say"
        return labels

    @property
    def field(self) -> str:
        # Prefixed, so that no id collides with the fields that every page carries.
        return f"q_{self.id}"

    def shuffled(self, rng: np.random.Generator) -> list[str]:
        """The codes of its options or statements in one person's order; empty if the order is fixed."""
        return []

    @property
    def shuffles(self) -> bool:
        return False

    def answer(self, form: Form, language: str | None) -> Json:
        """What is stored, by field name."""
        return {self.field: self.read(form, language)}

    def read(self, form: Form, language: str | None = None) -> Reply:
        given = self._given(form)
        if not given:
            if self.required:
                form.reject(self.field, self._unanswered())
            return None
        if self.prefer_not_to_say and DECLINED in given:
            if set(given) != {DECLINED}:
                both = Message(
                    "Give an answer or choose ‘Prefer not to say’, not both: {text}", text=self.text
                )
                form.reject(self.field, both)
            return DECLINED
        return self._read(form, language)

    def _given(self, form: Form) -> list[str]:
        return form.all(self.field)

    def _unanswered(self) -> Message:
        return Message("Answer this question: {text}", text=self.text)

    @abstractmethod
    def _read(self, form: Form, language: str | None) -> Reply: ...

    def columns(self) -> list[Column]:
        """Each holds the stored field `q_<name>`, which is how the log of pages hides the private ones."""
        return [Column(self.id, self.text, codes=self.labels if self.choices else {})]

    def simulate(self, rng: np.random.Generator) -> Reply:
        return self.choices[rng.integers(len(self.choices))].value

    def filled(self, reply: Reply) -> Json:
        """The fields that someone fills in to give this reply."""
        return {self.field: reply}

    def accepted(self, reply: Reply) -> Reply:
        """The reply as it would be stored, or None if the page would refuse it."""
        form = Form.of(self.filled(reply))
        stored = self.read(form)
        return None if form.errors else stored
