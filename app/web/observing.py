"""Counts, times and logs requests by their route's pattern, never by their address, which can be a key."""

import logging
import os
import time

from prometheus_client import CollectorRegistry, Gauge, Histogram, generate_latest, multiprocess
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.store import jobs, participants
from app.store.database import Database

log = logging.getLogger("qalibrate.requests")

SHARED_FOLDER = "PROMETHEUS_MULTIPROC_DIR"

_METHODS = ("GET", "HEAD", "POST")
_registry = CollectorRegistry()
_seconds = Histogram(
    "qalibrate_request_seconds",
    "Time to answer a request.",
    ("method", "route", "status"),
    registry=_registry,
    buckets=(0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5),
)


class Observer:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        start, status = time.perf_counter(), 500

        async def noting(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            return await self.app(scope, receive, noting)
        finally:
            method = scope["method"] if scope["method"] in _METHODS else "other"
            route, seconds = getattr(scope.get("route"), "path_format", "other"), time.perf_counter() - start
            _seconds.labels(method, route, status).observe(seconds)
            log.info(
                "request",
                extra={
                    "fields": {
                        "method": method,
                        "route": route,
                        "status": status,
                        "ms": round(1000 * seconds, 1),
                    }
                },
            )


def metrics_text(database: Database) -> bytes:
    """This server's requests, over all its processes, and the whole installation's people and jobs."""
    stored, requests = CollectorRegistry(), _registry
    if SHARED_FOLDER in os.environ:
        multiprocess.MultiProcessCollector(requests := CollectorRegistry())  # type: ignore[no-untyped-call]
    people = Gauge("qalibrate_participants", "Real participants.", ("status",), registry=None)
    work = Gauge("qalibrate_jobs", "Jobs.", ("state",), registry=None)
    with database.read() as transaction:
        for gauge, counts in (
            (people, participants.count_all(transaction)),
            (work, jobs.count_all(transaction)),
        ):
            stored.register(gauge)
            for label, count in counts.items():
                gauge.labels(label).set(count)
    return generate_latest(requests) + generate_latest(stored)
