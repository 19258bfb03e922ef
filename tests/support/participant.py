"""A participant who takes a survey over HTTP, as a browser without JavaScript would."""

import html
import re
from dataclasses import dataclass

import numpy as np

from app.fieldwork.visits import find_visit, first_visit
from app.store import studies
from app.survey.context import Page
from app.survey.person import draw_person


@dataclass(frozen=True)
class Screen:
    """A page as it was sent, which can be submitted at any later time, and more than once."""

    client: object
    response: object

    @property
    def text(self):
        return html.unescape(self.response.text)

    @property
    def status(self):
        return self.response.status_code

    @property
    def action(self):
        found = re.search(r'<form[^>]* action="([^"]+/p/[^"]+)"', self.response.text)
        return found and found[1]

    @property
    def page(self):
        """Such as `dead.2`; None on a page that asks nothing."""
        return self.action and self.action.rsplit("/", 1)[1]

    @property
    def token(self):
        return re.search(r"/p/(\w+)", self.action or str(self.response.url))[1]

    @property
    def ticket(self):
        return re.search(r'name="ticket" value="([^"]+)"', self.response.text)[1]

    def submit(self, fields=None, /, **more):
        hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]+)"', self.response.text))
        data = {k: v for k, v in {**hidden, **(fields or {}), **more}.items() if v is not None}
        response = self.client.post(self.action, data=data, follow_redirects=False)
        while response.headers.get("location", "").startswith("/"):  # never to a panel's site
            response = self.client.get(response.headers["location"], follow_redirects=False)
        return Screen(self.client, response)


class Participant:
    def __init__(self, client, database, slug="opuf-demo", person=None, seed=0, query=""):
        self.client, self.database, self.slug = client, database, slug
        self.screen = Screen(client, client.get(f"/s/{slug}/new{query}", follow_redirects=True))
        self.token = self.screen.token
        self.person = person or draw_person(self.visit.context.instrument, np.random.default_rng(seed))

    @property
    def visit(self):
        with self.database.read() as transaction:
            known = find_visit(transaction, self.slug, self.token)
            return known or first_visit(studies.latest(transaction, self.slug), self.token)

    def open(self, page=""):
        address = f"/s/{self.slug}/p/{self.token}/{page}".rstrip("/")
        self.screen = Screen(self.client, self.client.get(address, follow_redirects=True))
        return self.screen

    def fields(self):
        """What the simulated person would fill in on the page in front of them."""
        context, page = self.visit.context, Page.parse(self.screen.page)
        step = context.study.step(page.step)
        return step.simulate(step.show(page.part, context), self.person, context)

    def answer(self, fields=None, /, **changes):
        fields = (self.fields() if fields is None else fields) | changes
        before, self.screen = self.screen, self.screen.submit(fields)
        if self.screen.status == 200 and self.screen.page == before.page:
            self.screen = self.screen.submit(fields)  # insists after the gentle question
        return self.screen

    def play(self, until=None, **answers):
        """Answers up to the named page, or to the end. Keywords replace the answers of whole steps."""
        for _ in range(500):
            if self.screen.page in (until, None):
                return self
            screen = self.answer(answers.get(Page.parse(self.screen.page).step))
            assert screen.status in (200, 303), screen.text
        raise AssertionError("the survey does not end")
