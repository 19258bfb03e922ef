"""Many participants over real sockets, light enough to leave the processor to the server.

They act as a browser with JavaScript does, send a page until it is saved, and record what was acknowledged.
"""

import asyncio
import gzip
import random
import re
import time
from collections import ChainMap
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

import numpy as np

from app.fieldwork.simulation import play
from app.survey.arms import Placement
from app.survey.context import Context
from app.survey.forms import Form
from app.survey.person import draw_person


class Reply(NamedTuple):
    status: int
    headers: dict
    text: str


class Connection:
    """Just enough HTTP/1.1, with keep-alive."""

    def __init__(self, address):
        self.address, self.streams, self.cookie = urlsplit(address), None, ""

    async def request(self, method, path, fields=(), headers=""):
        if self.streams is None or self.streams[0].at_eof():
            self.close()
            self.streams = await asyncio.open_connection(self.address.hostname, self.address.port)
        (reader, writer), body = self.streams, urlencode(fields)
        try:
            head = (
                f"{method} {path} HTTP/1.1\r\nhost: {self.address.netloc}\r\naccept-encoding: "
                f"gzip\r\n{headers}"
            )
            head += f"cookie: {self.cookie}\r\n" * bool(self.cookie)
            head += f"content-type: application/x-www-form-urlencoded\r\ncontent-length: {len(body)}\r\n"
            writer.write(f"{head}\r\n{body}".encode())
            first, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().split("\r\n")[:-2]
            found = {name.lower(): value for name, _, value in (line.partition(": ") for line in lines)}
            content = await reader.readexactly(int(found.get("content-length", 0)))
            while (
                "transfer-encoding" in found
                and (chunk := await reader.readexactly(int(await reader.readline() or b"1", 16) + 2))
                != b"\r\n"
            ):
                content += chunk[:-2]
        except BaseException:
            self.close()
            raise
        self.cookie = found.get("set-cookie", self.cookie).partition(";")[0]
        if found.get("connection") == "close":
            self.close()
        return Reply(
            int(first.split()[1]),
            found,
            (gzip.decompress(content) if "content-encoding" in found else content).decode(),
        )

    def close(self):
        if self.streams:
            self.streams[1].close()
        self.streams = None


def scripts(study, count=40, tasks=()):
    """The fields that simulated people fill in, by page. Someone else's stand in where a path differs."""
    played = []
    for seed in range(count):
        person = draw_person(study.instrument, np.random.default_rng(seed))
        context = play(Context(study, seed, {}, Placement(study.arms[0].id, tasks=tasks)), person)
        played.append({str(page): Form.of(answer.value).fields for page, answer in context.answers.items()})
    return [ChainMap(own, *played) for own in played]


@dataclass
class Crowd:
    addresses: list
    """Each request goes to one of these at random."""
    slug: str
    scripts: list
    pause: float = 0
    """The mean time on a page."""
    patience: float = 0
    """How long a failing page is sent again."""
    acknowledged: list = field(default_factory=list)
    """Token, page and fields."""
    seconds: list = field(default_factory=list)
    failures: list = field(default_factory=list)
    finished: int = 0

    async def _send(self, connections, method, path, fields=()):
        deadline = time.monotonic() + self.patience
        while True:
            try:
                connection, headers = random.choice(connections), "hx-request: true\r\n"
                reply = await connection.request(method, path, fields, headers)
                if reply.status < 400:
                    return reply
            except (OSError, asyncio.IncompleteReadError) as error:
                reply = Reply(0, {}, repr(error))
            self.failures.append((method, reply))
            assert time.monotonic() < deadline and reply.status in (0, 502, 503), reply
            await asyncio.sleep(0.1)

    async def _page(self, connections, method, path, fields=(), on_saved=None):
        start = time.perf_counter()
        reply = await self._send(connections, method, path, fields)
        if on_saved and (
            "x-next-address" in reply.headers or "outdated" not in reply.headers.get("location", "outdated")
        ):
            on_saved()
        while reply.status == 303:
            reply = await self._send(connections, "GET", reply.headers["location"])
        self.seconds.append(time.perf_counter() - start)
        return reply

    async def person(self, number):
        connections, script = list(map(Connection, self.addresses)), self.scripts[number % len(self.scripts)]
        try:
            reply = await self._page(connections, "GET", f"{connections[0].address.path}/s/{self.slug}/new")
            while form := re.search(r'<form method="post" action="([^"]+/p/(\w+)/([^"/]+))"', reply.text):
                await asyncio.sleep(self.pause and random.uniform(0.5, 1.5) * self.pause)
                entry = form[2], form[3], script[form[3]]
                hidden = re.findall(r'type="hidden" name="(ticket|entry)" value="([^"]+)"', reply.text)
                reply = await self._page(
                    connections,
                    "POST",
                    form[1],
                    hidden + entry[2],
                    lambda e=entry: self.acknowledged.append(e),
                )
            self.finished += 1
        finally:
            for connection in connections:
                connection.close()

    async def run(self, people, at_once, ramp=0):
        """They begin evenly over `ramp` seconds."""
        numbers = iter(range(people))

        async def lane(delay):
            await asyncio.sleep(delay)
            for number in numbers:
                await self.person(number)

        await asyncio.gather(*(lane(ramp * n / at_once) for n in range(at_once)))
        return self

    def run_through(self, people, at_once, event, after=60):
        """`event` is called, in a thread, once so many answers are acknowledged."""

        async def strike():
            while len(self.acknowledged) < after:
                await asyncio.sleep(0.005)
            await asyncio.to_thread(event)

        async def both():
            await asyncio.wait_for(asyncio.gather(self.run(people, at_once), strike()), 200)

        with ThreadPoolExecutor(1) as pool:  # Playwright may be running a loop in this thread
            pool.submit(asyncio.run, both()).result()
        return self
