"""A page of the working copy, by the participants' own templates, for a frame beside the settings."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from fastapi import APIRouter, Request, Response

from app.fieldwork import drafts
from app.fieldwork.visits import Visit
from app.health.instrument import state_code
from app.methods.design import DURATION_COLUMNS
from app.store import designs, rounds
from app.store.database import Transaction
from app.store.studies import Version
from app.survey import flow
from app.survey.arms import Block, Placement
from app.survey.context import Answer, Context, Json, Page
from app.survey.designed_task import DesignedTask
from app.survey.forms import Form
from app.survey.languages import best_language
from app.survey.outcome import Status
from app.survey.person import Person, draw_person
from app.survey.study import Study
from app.web.headers import content_policy
from app.web.installation import Installation, Site
from app.web.participant.pages import show_page, task_page
from app.web.rendering import render
from app.web.staff.access import Editor, GrantedStudy
from app.web.staff.builder.gallery import needed_types
from app.web.staff.builder.showable import showable

router = APIRouter()

ENDING = "-ending"
_TRIES = 10  # some pages depend on earlier answers, as Drop-Down does on being in less than full health
_EXAMPLE_TASKS = 3


def _named_questions(condition: Any) -> Iterator[str]:
    if isinstance(condition, dict):
        yield str(condition.get("question", ""))
        condition = list(condition.values())
    if isinstance(condition, list):
        for part in condition:
            yield from _named_questions(part)


def _opened(definition: Json, step_id: str, question_id: str) -> Json:
    """Nobody is turned away, and the step shows whatever came before. Conditions within it can be tried."""

    def opened(step: Json) -> Json:
        step = step | {"show_if": None}
        if "questions" in step:
            here = {question.get("id") for question in step["questions"]}
            step["questions"] = [
                question
                if question.get("id") != question_id and here & set(_named_questions(question.get("show_if")))
                else question | {"show_if": None}
                for question in step["questions"]
            ]
        return step

    wanted = [step for step in definition["steps"] if step.get("id") == step_id]
    needed = needed_types(wanted[0]["type"]) if wanted else []
    steps = [
        opened(step) if step in wanted or step["type"] in needed else step for step in definition["steps"]
    ]
    return definition | {"steps": steps, "eligibility": [], "quotas": []}


def _example_tasks(study: Study, step: DesignedTask) -> tuple[Json, ...]:
    """States drawn at random, for a step that has no design yet."""
    rng, highest = np.random.default_rng(0), np.array(study.instrument.level_counts)

    def state() -> str:
        return state_code(rng.integers(1, highest + 1).tolist())

    def task() -> Json:
        if step.kind == "states":
            return {"state": state()}
        years = dict(zip(DURATION_COLUMNS[step.kind], (10.0, 6.0), strict=False))
        return {"state_a": state(), "state_b": state(), **years}

    return tuple({"block": 1, "task": number} | task() for number in range(1, _EXAMPLE_TASKS + 1))


def _first_block(
    transaction: Transaction, version: Version, study: Study, step: DesignedTask, arm: str
) -> Block:
    held = [
        one.designs(version.study) for one in rounds.of_study(transaction, version.study_id) if one.arm == arm
    ]
    stored = [designs.design(transaction, one[step.id]) for one in held if step.id in one]
    if not any(design.suits(step, study) for design in stored):
        stored = [
            design for design in designs.of_study(transaction, version.study_id) if design.step == step.id
        ]
    for design in reversed(stored):
        if design.suits(step, study):
            return Block(*min(design.blocks.items()))
    return Block(1, _example_tasks(study, step))


def _answered(study: Study, context: Context, page: Page, person: Person) -> Context:
    step = study.step(page.step)
    shown = step.show(page.part, context)
    value = step.parse(shown, Form.of(step.simulate(shown, person, context)), context)
    return flow.with_answer(context, page, Answer(shown, value))


def _reach(study: Study, context: Context, wanted: str) -> tuple[Context, Page, str] | None:
    """A simulated person's answers up to the page, the page, and the name of the one after it."""
    person = draw_person(study.instrument, np.random.default_rng(context.seed))
    while page := flow.route(context).current:
        onward = _answered(study, context, page, person)
        if wanted in ("", page.step, str(page)):
            return context, page, str(flow.route(onward).current or ENDING)
        context = onward
    return None


def _nothing(request: Request, why: str) -> Response:
    return render(request, "staff/builder/no_preview.html", why=why)


def _page(
    request: Request,
    site: Installation,
    version: Version,
    study: Study,
    page: str,
    arm: str,
    lang: str,
    seed: int,
) -> Response:
    arm = arm if any(one.id == arm for one in study.arms) else study.arms[0].id
    with site.database.read() as transaction:
        blocks = {
            step.id: _first_block(transaction, version, study, step, arm) for step in study.designed_steps
        }
    first = blocks.pop(study.designed_steps[0].id) if blocks else Block(0, ())
    entry = {"language": best_language(study.languages, lang)}
    start = Context(study, seed, {}, Placement(arm, 1, *first), entry=entry, further_blocks=blocks)
    unstored = Version(version.id, version.study_id, version.number, study)
    if page == ENDING:
        visit = Visit("preview", unstored, None, start)
        values = {
            "status": Status.COMPLETE,
            "feedback": None,
            "home": "",
            "next_interview": "",
            "outdated": False,
        }
        return show_page(
            request, visit, "participant/ending.html", preview={"framed": True}, test_report=None, **values
        )
    step = next((step for step in study.steps if Page.parse(page).step in ("", step.id)), None)
    if step is None:
        return _nothing(request, "This step will show here once its faults are mended.")
    if step.arms and arm not in step.arms:
        return _nothing(request, "People in this arm do not see this step. Choose another arm above.")
    for attempt in range(seed, seed + _TRIES):
        if reached := _reach(study, replace(start, seed=attempt), page):
            context, found, following = reached
            preview = {"framed": True, "arm": arm, "seed": attempt, "page": found, "next": following}
            return task_page(request, site, Visit("preview", unstored, None, context), found, preview=preview)
    return _nothing(
        request, "No simulated person reached this page. Check the conditions of the steps it needs."
    )


@router.get("/build/preview")
def preview(
    request: Request,
    site: Site,
    account: Editor,
    version: GrantedStudy,
    page: str = "",
    question: str = "",
    arm: str = "",
    lang: str = "",
    seed: int = 0,
) -> Response:
    definition = drafts.working_copy(site.database, version).definition
    if study := showable(_opened(definition, Page.parse(page).step, question), version.study):
        response = _page(request, site, version, study, page, arm, lang, abs(seed))
    else:
        response = _nothing(request, "The preview will be back once the faults are mended.")
    response.headers["content-security-policy"] = content_policy(embed_in=["'self'"])
    return response
