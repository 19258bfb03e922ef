"""A page of general questions."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Literal

from pydantic import Field

from app.health.instrument import Instrument
from app.model import Markdown, Text, repeated
from app.survey.attention import Attention
from app.survey.conditions import Combined, Condition
from app.survey.context import Context, Json
from app.survey.forms import Form
from app.survey.numbers import marks
from app.survey.person import Person
from app.survey.question_order import shuffled_questions
from app.survey.questions import AnyQuestion, Question, Reply
from app.survey.task import Column, Task


class Questions(Task):
    """A page of questions

    Asks about people with choices, scales, grids, numbers, dates or their own words.
    """

    type: Literal["questions"] = "questions"
    describes_people = True

    title: Annotated[Text, Field(title="Heading")] = "About you"
    text: Annotated[Markdown, Field(title="Introduction")] = ""
    questions: Annotated[tuple[AnyQuestion, ...], Field(min_length=1, max_length=100, title="Questions")]
    shuffle: Annotated[bool, Field(title="Shuffle the questions")] = False
    """Each person gets their own order, which the downloads give. A follow-up stays after its question."""

    @property
    def items(self) -> list[Question]:
        """Everything that gets one reply, with a grid's statements in its place."""
        return [item for question in self.questions for item in question.items]

    def check(self, instrument: Instrument, earlier: Sequence[Task]) -> None:
        asked = {item.id: item for step in earlier if isinstance(step, Questions) for item in step.items}
        # A grid's own id names no column, so the study's check on columns would not notice.
        grids = {question.id.casefold() for question in self.questions if question.type == "grid"}
        if twice := repeated([q.id for q in self.questions if grids & {q.id.casefold()}]):
            raise ValueError(f"two questions have the id '{twice}'; give each its own")
        for question in self.questions:
            if question.show_if:
                question.show_if.check(asked)
            for item in question.items:
                if item.repeats and getattr(asked.get(item.repeats), "type", None) != item.type:
                    raise ValueError(
                        f"'{item.id}' repeats '{item.repeats}', which is no earlier question of its type"
                    )
            asked |= {item.id: item for item in question.items}

    def parts(self, context: Context) -> Iterable[str]:
        return ("",) if self._open(self._earlier(context)) else ()

    def _earlier(self, context: Context) -> dict[str, Reply]:
        """The replies on other pages that this page's conditions name."""
        named = {name for q in self.questions if q.show_if for name in q.show_if.questions}
        if not named or not (named := named - {item.id for item in self.items}):
            return {}
        given = replies(context)
        return {name: given.get(name) for name in named}

    def _open(self, earlier: dict[str, Reply]) -> list[Question]:
        """The questions that earlier pages leave open. Conditions within the page are settled by `parse`."""
        known = dict(earlier)
        left: list[Question] = []
        for question in self.questions:
            if question.show_if and question.show_if.verdict(known) is False:
                known |= {item.id: None for item in question.items}
            else:
                left.append(question)
        return left

    def show(self, part: str, context: Context) -> Json:
        earlier = self._earlier(context)
        left = self._open(earlier)
        ids = [question.id for question in left]
        if self.shuffle:
            order = shuffled_questions(self.questions, context.rng(f"questions of {self.id}"))
            ids = [question.id for question in order if question.id in ids]
        orders = {q.id: q.shuffled(context.rng(f"options of {q.id}")) for q in left if q.shuffles}
        # When an earlier answer changes what this page's own answers would call for, the page is asked again.
        settled = {
            q.id: [one.verdict(earlier) for one in q.show_if.conditions]
            for q in left
            if isinstance(q.show_if, Combined) and q.show_if.verdict(earlier) is None
        }
        extras = {"orders": orders, "settled": settled}
        return {"questions": ids} | {name: found for name, found in extras.items() if found}

    def asked(self, shown: Json) -> dict[str, Question]:
        """In the order on screen."""
        by_id: dict[str, Question] = {question.id: question for question in self.questions}
        return {name: by_id[name] for name in shown["questions"] if name in by_id}

    def parents(self, question: Question, shown: Json) -> list[Question]:
        """What else on the page decides whether it is asked."""
        if not question.show_if:
            return []
        items = (item for other in self.asked(shown).values() for item in other.items)
        return [item for item in items if item.id in question.show_if.questions]

    def condition_for_script(self, question: Question, context: Context) -> Json:
        """Always in the combined form, with true or false for the parts that earlier pages have settled."""
        condition, earlier = question.show_if, self._earlier(context)
        lists: Json = dict(condition) if isinstance(condition, Combined) else {"all_of": (condition,)}

        def part(one: Condition) -> Json | bool:
            return one.holds(earlier) if one.question in earlier else one.model_dump()

        return {name: list(map(part, conditions)) for name, conditions in lists.items()}

    def thousands_mark(self, context: Context) -> str:
        """For the script that applies conditions to typed numbers."""
        return marks(context.language).thousands

    def parse(self, shown: Json, form: Form, context: Context) -> Json:
        known = self._earlier(context)
        value: Json = {}
        for question in self.asked(shown).values():
            if not self.parents(question, shown) or (question.show_if and question.show_if.holds(known)):
                for item in question.items:
                    value |= item.answer(form, context.language)
                    known[item.id] = value[item.field]
        return form.checked(value)

    def replies(self, context: Context) -> dict[str, Reply]:
        value = self.given(context)
        return {item.id: value.get(item.field) for item in self.items}

    def columns(self, instrument: Instrument) -> list[Column]:
        orders = [(q.id, f"Order shown, joined by |: {q.text}") for q in self.questions if q.shuffles]
        if self.shuffle:
            orders.append((f"{self.id}_questions", f"Order of the questions asked in step ‘{self.id}’"))
        return [
            *(column for item in self.items for column in item.columns()),
            *(Column(f"{name}_order", label, kind="order") for name, label in orders),
        ]

    def record(self, context: Context) -> Json:
        answer = context.find(self.id)
        value = answer.value if answer else {}
        record: Json = dict.fromkeys(item.id for item in self.items)
        record |= {field.removeprefix("q_"): reply for field, reply in value.items()}
        if answer and (self.shuffle or "orders" in answer.shown):
            asked = [name for name, q in self.asked(answer.shown).items() if q.items[0].field in value]
            orders = answer.shown.get("orders", {})
            record |= {f"{name}_order": orders[name] for name in asked if name in orders}
            record |= {f"{self.id}_questions_order": asked} if self.shuffle else {}
        return {name: "|".join(r) if isinstance(r, list) else r for name, r in record.items()}

    def simulate(self, shown: Json, person: Person, context: Context) -> Json:
        earlier = replies(context)
        fields: Json = {}
        rules = [rule for rule in context.study.quality if isinstance(rule, Attention)]
        for item in (item for question in self.asked(shown).values() for item in question.items):
            reply = earlier.get(item.repeats or "")
            if reply is None:
                reply = item.simulate(person.rng)
            elif person.habit == "inconsistent":
                others = (item.simulate(person.rng) for _ in range(50))
                reply = next((other for other in others if other != reply), reply)
            for rule in rules:
                reply = rule.simulate(item, reply, person.habit != "inattentive", person.rng)
            earlier[item.id] = reply
            fields |= item.filled(reply)
        return fields


def replies(context: Context) -> dict[str, Reply]:
    """The reply to every question of the study, None where there is none."""
    return {name: r for step in context.steps(Questions) for name, r in step.replies(context).items()}


def settled_replies(context: Context) -> dict[str, Reply]:
    """Only those of the pages that are answered."""
    answered = (step for step in context.steps(Questions) if context.find(step.id))
    return {name: reply for step in answered for name, reply in step.replies(context).items()}
