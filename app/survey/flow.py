"""The way through a study: a pure function of its definition, the answers and the participant's seed."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from app.survey.conditions import Reply
from app.survey.context import Answer, Context, Page, StepView, Unanswered
from app.survey.outcome import Status
from app.survey.tasks.questions import Questions


@dataclass(frozen=True)
class Route:
    pages: tuple[Page, ...]
    """Every page that may be opened: the answered ones, then the current one."""
    status: Status

    @property
    def current(self) -> Page | None:
        return self.pages[-1] if self.status is Status.STARTED else None

    def before(self, page: Page) -> Page | None:
        index = self.pages.index(page)
        return self.pages[index - 1] if index else None

    def after(self, page: Page) -> Page:
        return self.pages[min(self.pages.index(page) + 1, len(self.pages) - 1)]


def steps_for(context: Context) -> Iterable[StepView]:
    """The steps that the person gets, or may still get, in their own order."""
    branching = context.study.branching
    return branching.of_person(context) if branching else context.study.steps


def route(context: Context) -> Route:
    pages = []
    asked: dict[str, Reply] = {}
    for step in steps_for(context):
        for part in step.parts(context):
            pages.append(Page(step.id, part))
            answer = context.answers.get(pages[-1])
            if answer is None:
                return Route(tuple(pages), context.ended or Status.STARTED)
            if outcome := step.outcome(answer.value):
                return Route(tuple(pages), context.ended or outcome)
        if step.describes_people and not _eligible(context, step, asked):
            return Route(tuple(pages), context.ended or Status.SCREENED_OUT)
    return Route(tuple(pages), context.ended or Status.COMPLETE)


def _eligible(context: Context, step: StepView, asked: dict[str, Reply]) -> bool:
    """Adds the step's replies to `asked`. A question that was not put to the person excludes nobody."""
    if not (context.study.eligibility and isinstance(step, Questions)):
        return True
    replies, given = step.replies(context), step.given(context)
    asked |= {question.id: replies[question.id] for question in step.items if question.field in given}
    return all(one.verdict(asked) is not False for one in context.study.eligibility)


def can_take_away(context: Context, page: Page) -> bool:
    """A first answer can too, if it settles a condition that a change on an earlier page had reopened."""
    return page in context.answers or (
        context.study.branching is not None and any(s.id == page.step for s in context.steps(Questions))
    )


def with_answer(context: Context, page: Page, answer: Answer) -> Context:
    """The context after an answer. A changed answer takes those that depended on it away with it.

    An answer depended on it if its page is no longer reached, or would now show something else.
    """
    given = {**context.answers, page: answer}
    if not can_take_away(context, page):
        return replace(context, answers=given)

    standing: dict[Page, Answer] = {}
    replayed = replace(context, answers=standing)
    for step in steps_for(replayed):
        try:
            for part in step.parts(replayed):
                old = given.get(Page(step.id, part))
                if old is not None and old.shown == step.show(part, replayed):
                    standing[Page(step.id, part)] = old
        except Unanswered:
            continue
    return replayed


def progress(context: Context, way: Route, page: Page) -> int:
    """Per cent done on reaching a page. It jumps ahead where a step turns out short, and never goes back."""
    branching = context.study.branching
    # Steps on conditions count until they are passed, so that no answer can lengthen the survey.
    steps = branching.of_arm(context) if branching else context.study.steps
    counts = {step.id: step.page_count(context) for step in steps}
    earlier_steps = sum(list(counts.values())[: list(counts).index(page.step)])
    earlier = [other.part for other in way.pages[: way.pages.index(page)] if other.step == page.step]
    within_step = next(step for step in steps if step.id == page.step).pages_done(earlier, page.part, context)
    return round(100 * (earlier_steps + within_step) / sum(counts.values()))
