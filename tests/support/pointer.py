"""One set of hands for every engine: they click where a control is drawn, and scripts only look."""

import math
import time

import numpy as np

from app.fieldwork.visits import find_visit, first_visit
from app.store import studies
from app.survey.context import Page
from app.survey.forms import Form
from app.survey.person import draw_person
from tests.support.engines import INTERRUPTIONS
from tests.support.hands import sender_of
from tests.support.waiting import PATIENCE_SECONDS

# A click this near the last one, and this soon, may be taken for half of a double click.
_SAME_SPOT_PX, _DOUBLE_CLICK_SECONDS = 64, 0.85

_SPOT = """(selector, inner, down) => {
  let target = document.querySelector(selector);
  if (target && inner) target = target.closest(".vertical-scale, li").querySelector(inner);
  if (!target) return null;
  if (target.matches("[type=radio], [type=checkbox]")) target = target.labels[0];
  const look = () => {
    const box = target.getBoundingClientRect();
    const spot = [box.left + box.width / 2, box.top + down * box.height].map(Math.round);
    const found = document.elementFromPoint(...spot);
    // Another answer's handle may lie on the scale.
    const hit = target.contains(found) || (inner === ".track" && found?.closest(".handle"));
    return box.width && hit ? spot : null;
  };
  if (!look()) target.scrollIntoView({block: "center", behavior: "instant"});
  return look();
}"""
_ARRIVED = """() => {
  const survey = document.querySelector("#survey.ready:not([data-left])");
  const moving = document.getAnimations().some((one) => one.playState === "running"
    && one.effect.getComputedTiming().endTime < 1000);
  return survey && !moving && {
    action: survey.querySelector("form[data-draft]")?.getAttribute("action"),
    plain: !!survey.querySelector("[data-module]") && !survey.matches(".enhanced"),
    asks_again: !!survey.querySelector("form[data-returned]") && !!survey.querySelector(".notice.warning"),
    text: survey.innerText,
  };
}"""
_CONTROLS = """() => [...document.querySelectorAll("form [name]")].map((one) => [one.name,
  one.closest(".vertical-scale") ? "scale" : one.type])"""


class Pointer:
    def __init__(self, engine):
        self.engine, self.last = engine, ((0, 0), -math.inf)

    def wait_for(self, function, *arguments):
        deadline, found = time.monotonic() + PATIENCE_SECONDS, None
        while time.monotonic() < deadline:
            try:
                if found := self.engine.evaluate(function, *arguments):
                    return found
            except INTERRUPTIONS as error:
                found = error
            time.sleep(0.05)
        text = self.engine.evaluate("() => document.body.innerText")
        raise AssertionError(f"waited in vain for {arguments or function} ({found}) on:\n{text}")

    def press(self, selector, inner="", down=0.5):
        """Clicks an element, or `inner` in the row or scale that holds it, once nothing covers it."""
        spot = self.wait_for(_SPOT, selector, inner, down)
        if math.dist(spot, self.last[0]) < _SAME_SPOT_PX:
            time.sleep(max(0, self.last[1] + _DOUBLE_CLICK_SECONDS - time.monotonic()))
            spot = self.wait_for(_SPOT, selector, inner, down)
        self.engine.click(*spot)
        self.last = spot, time.monotonic()

    def write(self, name, text):
        self.press(f'[name="{name}"]')
        self.engine.type(str(text))

    def scale(self, name, value):
        field = f'[name="{name}"]'
        share = min(max(value / 100, 0.003), 0.997)  # just inside the ends
        self.press(field, ".track", down=1 - share)
        missed = value - int(self.wait_for("field => document.querySelector(field).value", field))
        assert abs(missed) <= 1, f"a click at {value} on {name} gave {value - missed}"
        if missed:
            self.press(field, ".nudge:last-child" if missed > 0 else ".nudge:first-child")

    def fill_in(self, fields):
        given = Form.of(fields).fields
        if any(name.startswith("rank_") for name in fields):
            for name in sorted(fields, key=fields.get):
                self.press(f'[name="{name}"]', ".rank-button")
        elif "pick_1" in fields:
            for _, dimension in given:
                self.press(f'[data-id="{dimension}"] .drop')
        elif "move" not in fields:
            kinds = {}
            for name, kind in self.engine.evaluate(_CONTROLS):
                kinds.setdefault(name, kind)  # a field comes before its "Prefer not to say"
            for name, kind in kinds.items():
                for value in (value for field, value in given if field == name):
                    self.give(name, kind, value, fields)

    def give(self, name, kind, value, fields):
        if self.engine.evaluate("name => document.getElementsByName(name)[0].matches(':disabled')", name):
            fields[name] = None  # a question that does not apply to this person
        elif kind == "scale":
            self.scale(name, int(value))
        elif kind in ("radio", "checkbox"):
            self.press(f'[name="{name}"][value="{value}"]')
        else:
            self.write(name, value)

    def arrived(self):
        screen = self.wait_for(_ARRIVED)
        assert not screen["plain"], "the page's scripts did not run"
        self.last = self.last[0], time.monotonic()  # the pause counts from when a page appears
        return screen

    def go_on(self, button=".continue"):
        self.engine.evaluate("() => { document.getElementById('survey').dataset.left = '' }")
        self.press(button)
        return self.arrived()


class Respondent:
    """A simulated person, who takes a survey with these hands and remembers what they answered."""

    def __init__(self, hands, database, address, slug):
        self.hands, self.database, self.slug = hands, database, slug
        self.given = {}
        hands.engine.goto(f"{address}/s/{slug}/new")
        self.screen = self.hands.arrived()
        self.token = self.screen["action"].split("/")[-2]
        self.person = draw_person(self.context.instrument, np.random.default_rng(0))

    @property
    def page(self):
        action = self.screen.get("action")
        return action and Page.parse(action.rsplit("/", 1)[1])

    @property
    def context(self):
        with self.database.read() as transaction:
            known = find_visit(transaction, self.slug, self.token)
            return (known or first_visit(studies.latest(transaction, self.slug), self.token)).context

    def answer(self):
        page, context = self.page, self.context
        step = context.study.step(page.step)
        shown = step.show(page.part, context)
        self.given[page] = step.simulate(shown, self.person, context)
        if "move" in self.given[page] and (shown["kind"], shown["number"]) != ("state", 1):
            self.given[page] = {"move": "same"}  # one whole search is enough: each move takes a second
        self.hands.fill_in(self.given[page])
        self.screen = self.hands.go_on(sender_of(self.given[page]))
        if self.screen["asks_again"]:
            self.screen = self.hands.go_on()
        assert self.page != page, self.screen["text"]

    def play(self, until=None):
        """Answers up to the first step of this type, or to the end."""
        study = self.context.study
        while self.page and study.step(self.page.step).type != until:
            self.answer()
        return self

    def assert_complete_and_stored(self):
        context = self.context
        assert context.ended == "complete", context.ended
        assert context.answers.keys() == self.given.keys()
        for page, fields in self.given.items():
            # A task may store more than was given, such as the swing weight that is fixed at 100.
            kept = {name: context.answers[page].value.get(name) for name in fields}
            stored, meant = (sorted(Form.of(one).fields) for one in (kept, fields))
            assert stored == meant, f"{page} stored {stored}, but {meant} was given"
