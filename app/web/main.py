"""Assembles the web app. The database must be migrated already."""

import gc
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from starlette.middleware.gzip import GZipMiddleware

from app import __version__
from app.analysis.sources.cache import set_budget
from app.resources import STATIC
from app.settings import Settings
from app.web import api, manual, public
from app.web.assets import Assets
from app.web.edge import Edge
from app.web.headers import DefaultHeaders
from app.web.installation import Keeper
from app.web.observing import Observer
from app.web.participant import door
from app.web.participant import media as study_media
from app.web.participant import routes as participant
from app.web.problems import add_problem_pages
from app.web.staff import (
    anchoring,
    audit,
    designs,
    doctor,
    editor,
    fieldwork,
    home,
    interviewers,
    jobs,
    library,
    links,
    methods_compared,
    panels,
    personal_data,
    preview,
    quota_grid,
    results,
    retest,
    second_factor,
    sign_in,
    single_sign_on,
    studies,
    targets,
    team,
    translations,
    trying,
    upload_mapping,
    uploading,
    waves,
)
from app.web.staff.builder import instrument, media, publishing, screen, translating


def create_app(settings: Settings | None = None) -> FastAPI:
    settings = settings or Settings()
    keeper = Keeper(settings)
    set_budget(settings.cache_megabytes)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        # What is loaded by now stays for good, so the collector need not walk it again and again.
        gc.freeze()
        gc.set_threshold(50_000)
        (watcher := threading.Thread(target=keeper.watch, daemon=True)).start()
        yield
        keeper.stopping.set()
        watcher.join()

    app = FastAPI(
        title="Qalibrate",
        version=__version__,
        lifespan=lifespan,
        openapi_url=None,
        # Traces would carry addresses, and a participant's address is their key.
        telemetry={"tracing": False, "metrics": False, "logs": False},
    )
    app.state.keeper = keeper
    app.state.manual = manual.Manual()
    app.router.routes.append(participant.SAVE)
    app.include_router(participant.router)
    app.include_router(door.router)
    app.include_router(study_media.router)
    app.include_router(public.router)
    app.include_router(manual.router)
    for staff in (
        sign_in,
        single_sign_on,
        second_factor,
        studies,
        results,
        designs,
        jobs,
        library,
        quota_grid,
        home,
        trying,
        panels,
        waves,
        retest,
        interviewers,
        methods_compared,
        targets,
        instrument,
        translating,
        media,
        publishing,
        screen,
        editor,
        preview,
        translations,
        links,
        fieldwork,
        personal_data,
        team,
        doctor,
        audit,
        uploading,
        upload_mapping,
        anchoring,
        api,
    ):
        app.include_router(staff.router)
    app.mount("/static", Assets(directory=STATIC))
    add_problem_pages(app)
    app.add_middleware(Edge, settings=settings)
    app.add_middleware(GZipMiddleware, compresslevel=1)
    app.add_middleware(DefaultHeaders)
    app.add_middleware(Observer)
    return app
