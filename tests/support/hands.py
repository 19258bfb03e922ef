"""Three ways to work a survey in Chromium: by touch, by keyboard alone, and without JavaScript."""

import math
import time

import numpy as np
from playwright.sync_api import expect

from app.fieldwork.visits import find_visit, first_visit
from app.store import studies
from app.survey.context import Page
from app.survey.person import draw_person
from tests.support.browser import assert_accessible, catch_up


def sender_of(fields):
    """The button that sends these answers."""
    return f'[name="move"][value="{fields["move"]}"]' if "move" in fields else ".continue"


class Hands:
    """`run` answers every page; subclasses say how a control is worked."""

    def __init__(self, page):
        self.page = page
        self.checked = set()
        self.last_spot, self.last_time = (-1000, -1000), 0

    @property
    def name(self):
        form = self.page.locator("form[data-draft]")
        return form.get_attribute("action").rsplit("/", 1)[1] if form.count() else None

    def ready(self):
        self.page.wait_for_selector("#survey.ready:not([data-left])")
        self.last_time = time.monotonic()

    def aim(self, x, y):
        """A second tap on one spot counts only after a pause, as a person would leave one."""
        if math.dist((x, y), self.last_spot) < 70:
            time.sleep(max(self.last_time + 0.85 - time.monotonic(), 0))
        self.last_spot = (x, y)

    def check(self, moment):
        """axe, once for each kind of page, before and after it is filled in."""
        kind = (self.name or "").translate(str.maketrans("", "", "0123456789")), moment
        if kind not in self.checked:
            self.checked.add(kind)
            assert_accessible(self.page)

    def go_on(self, button=".continue"):
        self.page.evaluate("document.getElementById('survey').dataset.left = ''")
        self.press(self.page.locator(button))
        self.ready()

    def choose(self, name, value):
        self.press(self.page.locator(f'label:has([name="{name}"][value="{value}"])'))

    def fill_in(self, fields):
        if any(name.startswith("rank_") for name in fields):
            return self.rank(sorted(fields, key=fields.get))
        if "pick_1" in fields:
            return self.drop(fields)
        for name, value in fields.items():
            control = self.page.locator(f'[name="{name}"]').first
            if value is None or name == "move" or control.is_disabled():
                continue
            if control.get_attribute("type") in ("radio", "checkbox"):
                for one in value if isinstance(value, list) else [value]:
                    self.choose(name, one)
            elif control.get_attribute("id") == name != "interviewer":
                self.scale(name, value)
            else:
                self.write(control, value)
        return None

    def run(self, answer, until=None):
        """`answer(page_name)` gives the fields to fill in."""
        self.ready()
        while (name := self.name) not in (until, None):
            self.check("empty")
            self.fill_in(fields := answer(name))
            self.check("filled")
            self.go_on(sender_of(fields))
            assert self.name != name, self.page.locator("main").inner_text()
        self.check("empty")

    def drop(self, picks):
        for dimension in picks.values():
            self.press(self.page.locator(f'[data-id="{dimension}"] .drop'))

    def write(self, control, value):
        control.fill(str(value))


class Touch(Hands):
    def centre(self, target):
        target.wait_for()
        target.evaluate("target => target.scrollIntoView({block: 'nearest'})")
        box = target.bounding_box()
        return box["x"] + box["width"] / 2, max(box["y"], 0) + min(box["height"], 300) / 2

    def tap(self, x, y):
        self.aim(x, y)
        self.page.touchscreen.tap(x, y)
        catch_up(self.page)
        self.last_time = time.monotonic()

    def press(self, target):
        self.tap(*self.centre(target))

    def on_scale(self, value):
        track = self.page.locator(".track")
        track.evaluate("track => track.scrollIntoView({block: 'nearest'})")
        box = track.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + (1 - value / 100) * box["height"]

    def scale(self, name, value):
        self.tap(*self.on_scale(value))
        expect(self.page.locator(f"#{name}")).not_to_have_value("")
        missed = value - int(self.page.input_value(f"#{name}"))
        assert abs(missed) <= 1
        if missed:
            self.press(self.page.locator(".nudge").nth(missed > 0))
            expect(self.page.locator(f"#{name}")).to_have_value(str(value))

    def rank(self, names):
        for name in names:
            self.press(self.page.locator(f"li:has(#{name}) .rank-button"))


class Keyboard(Hands):
    def reach(self, target):
        """Tabs onwards, round the page if need be, until the target or something in it has the focus."""
        element = target.element_handle()
        for _ in range(80):
            if element.evaluate("element => element.contains(document.activeElement)"):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"the keyboard cannot reach {target}")

    def press(self, target):
        self.reach(target)
        self.page.keyboard.press("Enter")

    def choose(self, name, value):
        control = self.page.locator(f'[name="{name}"][value="{value}"]')
        radio = control.get_attribute("type") == "radio"
        self.reach(self.page.locator(f"fieldset#{name}") if radio else control)
        for _ in range(12):
            if control.evaluate("element => element === document.activeElement"):
                break
            self.page.keyboard.press("ArrowDown")
        self.page.keyboard.press("Space")
        expect(control).to_be_checked()

    def type_digits(self, number):
        """They carry their own times, since after a pause a digit begins a new number."""
        session, start = self.page.context.new_cdp_session(self.page), time.time()
        for place, digit in enumerate(str(number)):
            key = {"key": digit, "timestamp": start + place / 1000}
            session.send("Input.dispatchKeyEvent", {"type": "keyDown", "text": digit} | key)
            session.send("Input.dispatchKeyEvent", {"type": "keyUp"} | key)
        session.detach()

    def scale(self, name, value):
        self.reach(self.page.locator(f".scale-item:has(#{name}) .slider"))
        self.type_digits(max(value - 1, 0))
        self.page.keyboard.press("ArrowUp" if value else "Home")

    def rank(self, names):
        for name in names:
            self.press(self.page.locator(f"li:has(#{name}) .rank-button"))

    def write(self, control, value):
        self.reach(control)
        self.page.keyboard.type(str(value))


class NoScript(Hands):
    def ready(self):
        self.page.wait_for_load_state()

    def check(self, moment):
        """axe is a script; `test_the_plain_forms_are_accessible` checks these pages."""

    def press(self, target):
        target.click()

    def go_on(self, button=".continue"):
        with self.page.expect_navigation():
            self.press(self.page.locator(button))

    def scale(self, name, value):
        self.page.fill(f"#{name}", str(value))

    def drop(self, picks):
        for name, dimension in picks.items():
            self.page.select_option(f"#{name}", dimension)

    def rank(self, names):
        for place, name in enumerate(names, start=1):
            self.page.select_option(f"#{name}", str(place))


def simulated(page, database, seed=0):
    """An `answer` for `run`: what a simulated person would fill in."""

    def answer(name):
        slug, _, token = page.locator("form[data-draft]").get_attribute("action").split("/")[-4:-1]
        with database.read() as transaction:
            visit = find_visit(transaction, slug, token) or first_visit(
                studies.latest(transaction, slug), token
            )
        context, (step_id, part) = visit.context, Page.parse(name)
        step, person = (
            context.study.step(step_id),
            draw_person(context.instrument, np.random.default_rng(seed)),
        )
        return step.simulate(step.show(part, context), person, context)

    return answer
