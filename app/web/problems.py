"""Pages for requests that fail."""

import json
import logging

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import Response

from app.errors import InputError
from app.store.database import Unavailable
from app.tables.documents import causes, describe
from app.web.rendering import render, root

log = logging.getLogger("qalibrate")

_TITLES = {403: "You cannot open this page", 404: "Page not found", 413: "That is too large"}


API = "/api/v1"


def is_api(request: Request) -> bool:
    return request.url.path.removeprefix(root(request)).startswith(f"{API}/")


def problem(request: Request, status: int, title: str, text: str) -> Response:
    if is_api(request):
        return Response(json.dumps({"detail": text}), status, media_type="application/json")
    return render(request, "problem.html", status, title=title, text=text)


def add_problem_pages(app: FastAPI) -> None:
    @app.exception_handler(HTTPException)
    def refused(request: Request, error: HTTPException) -> Response:
        text = "Check that the address is complete." if error.detail == "Not Found" else error.detail
        response = problem(
            request, error.status_code, _TITLES.get(error.status_code, "That did not work"), text
        )
        response.headers.update(error.headers or {})
        return response

    @app.exception_handler(RequestValidationError)
    def malformed(request: Request, error: RequestValidationError) -> Response:
        faults = "; ".join(f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors())
        return problem(request, 422, "That did not work", faults)

    @app.exception_handler(InputError)
    def unusable(request: Request, error: InputError) -> Response:
        return problem(request, 422, "That did not work", str(error))

    @app.exception_handler(ValidationError)
    def invalid(request: Request, error: ValidationError) -> Response:
        return problem(request, 422, "That did not work", "; ".join(map(describe, causes(error))))

    @app.exception_handler(ClientDisconnect)
    def gone(request: Request, error: ClientDisconnect) -> Response:
        return Response(status_code=400)  # a phone that lost its signal is no fault of ours

    @app.exception_handler(Unavailable)
    def unavailable(request: Request, error: Unavailable) -> Response:
        log.error("The database is unavailable: %s", error)
        text = "Everything that was saved is safe. Wait a moment, then reload this page."
        return problem(request, 503, "The service is busy", text)

    @app.exception_handler(Exception)
    def broken(request: Request, error: Exception) -> Response:
        text = "Everything that was saved is safe. Reload this page to try again."
        return problem(request, 500, "Something went wrong", text)
