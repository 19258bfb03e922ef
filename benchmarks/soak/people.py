"""Simulated participants, who send a page until it is answered and record what was acknowledged."""

import random
import time
from itertools import count
from typing import NamedTuple

import httpx2
import numpy as np

from app.fieldwork.tokens import token_hash
from app.store.database import Unavailable
from app.survey.person import draw_person
from benchmarks.soak.studies import CELLS, PLACES_PER_CELL, SMALL
from tests.support.participant import Participant, Screen

PAUSE_SECONDS = 0.25
PATIENCE_SECONDS = 120


class Sent(NamedTuple):
    token_hash: str
    page: str
    value: dict
    acknowledged: bool


class Browser:
    def __init__(self, address, crowd):
        # A new connection for each request, so that every web process that is alive gets its share.
        limits = httpx2.Limits(max_keepalive_connections=0)
        self.client = httpx2.Client(base_url=address, limits=limits, timeout=60, trust_env=False)
        self.crowd, self.saved = crowd, False

    def get(self, path, **options):
        return self._send("GET", path, **options)

    def post(self, path, **options):
        response = self._send("POST", path, **options)
        self.saved = response.status_code == 303 and "outdated" not in response.headers["location"]
        return response

    def _send(self, method, path, **options):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            self.client.cookies.clear()
            try:
                response = self.client.request(method, path, **options)
                if response.status_code != 503:
                    if response.status_code >= 400:
                        raise RuntimeError(f"{method} {path} gave status {response.status_code}")
                    return response
            except httpx2.TransportError:
                pass
            if method == "POST":
                self.crowd.sent_again.append(path)
            time.sleep(0.2)
        raise TimeoutError(f"{method} {path} had no answer in {PATIENCE_SECONDS} s")


class Crowd:
    def __init__(self, address, database, seed):
        self.address, self.database, self.seed = address, database, seed
        self.sent, self.sent_again = [], []
        self.numbers = {"quotas": count(), "rounds": count()}

    def lane(self, slug, stop):
        """One person after another. Whoever is under way at the end finishes the page in front of them."""
        browser = Browser(self.address, self)
        while not stop.is_set():
            screen = Screen(browser, browser.get(f"/s/{slug}/new", follow_redirects=True))
            if screen.page:
                self._take_part(screen, slug, next(self.numbers[slug]), stop)
            else:
                stop.wait(1)

    def _take_part(self, screen, slug, number, stop):
        person = draw_person(SMALL, np.random.default_rng([self.seed, number]), noise=1.5)
        while screen.page and not stop.wait(PAUSE_SECONDS * random.uniform(0.5, 1.5)):
            value = self._answer(screen, slug, number, person)
            following = screen.submit(value)
            self.sent.append(Sent(token_hash(screen.token), screen.page, value, screen.client.saved))
            if following.page == screen.page:
                raise RuntimeError(f"page {screen.page} of '{slug}' was handed back")
            screen = following

    def _answer(self, screen, slug, number, person):
        given = {
            "consent": {"consent": "yes"},
            # Twice as many come as a cell has places, and at about the same time.
            "about": {"q_group": f"g{number // (2 * PLACES_PER_CELL) % CELLS}"},
            "words": {"q_note": f"Note {number}"},
        }
        while screen.page not in given:
            try:
                return _Chooser(self.database, slug, screen, person).fields()
            except Unavailable:
                time.sleep(0.2)
        return given[screen.page]


class _Chooser(Participant):
    """Someone who is on a page already. It reads from the database which task the page shows."""

    def __init__(self, database, slug, screen, person):
        self.database, self.slug, self.person = database, slug, person
        self.screen, self.token = screen, screen.token
