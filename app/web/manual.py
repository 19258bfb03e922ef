"""The manual, at `/manual/`, for anyone."""

import asyncio
import logging
import time
from pathlib import Path

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.staticfiles import StaticFiles

from app.web.manual_site import NotBuilt, built_site, is_built
from app.web.problems import problem
from app.web.rendering import redirect

router = APIRouter(include_in_schema=False)

_RETRY_SECONDS = 60


class Manual:
    """Readers who arrive during the build wait for it without holding a thread."""

    def __init__(self) -> None:
        self._site: Path | None = None
        self._building = asyncio.Lock()
        self._next_attempt = 0.0

    async def site(self) -> Path | None:
        async with self._building:
            if self._site and is_built(self._site):
                return self._site
            if time.monotonic() < self._next_attempt:
                return None
            try:
                self._site = await run_in_threadpool(built_site)
            except NotBuilt as error:
                logging.getLogger(__name__).error("The manual could not be built: %s", error)
                self._site, self._next_attempt = None, time.monotonic() + _RETRY_SECONDS
            return self._site


@router.get("/manual")
async def front(request: Request) -> Response:
    """The manual's links are relative, so its address must end in a slash."""
    return redirect(request, "/manual/")


@router.get("/manual/{path:path}")
async def page(request: Request, path: str) -> Response:
    if (site := await request.app.state.manual.site()) is None:
        text = "It could not be built on this server. The server's log tells its operator why."
        return problem(request, 503, "The manual is not available", text)
    response = await StaticFiles(directory=site).get_response(path or "index.html", request.scope)
    response.headers["cache-control"] = "no-cache"  # browsers keep it, and ask whether it has changed
    return response
