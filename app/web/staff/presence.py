"""Whether a person is behind a request, and how to send them elsewhere if it came from part of a page."""

from urllib.parse import urlencode, urlsplit

from fastapi import HTTPException, Request

from app.web.rendering import root


def is_attended(request: Request) -> bool:
    """A page that refreshes itself says so in a header, and the charts that it then loads are images."""
    return "x-unattended" not in request.headers and not request.headers.get("accept", "").startswith(
        "image/"
    )


def sent_to(request: Request, path: str, reason: str) -> HTTPException:
    # htmx would follow a redirect unseen, and put the other page inside this one.
    if "hx-request" in request.headers:
        return HTTPException(403, reason, {"hx-redirect": root(request) + path})
    return HTTPException(303, reason, {"location": root(request) + path})


def sent_to_sign_in(request: Request) -> HTTPException:
    path, query = (request.url.path, request.url.query) if request.method == "GET" else ("", "")
    if "hx-request" in request.headers:
        try:
            _, _, path, query, _ = urlsplit(request.headers.get("hx-current-url", ""))
        except ValueError:
            path = ""
    here = path.removeprefix(root(request)) + (f"?{query}" if query else "")
    return sent_to(request, f"/sign-in?{urlencode({'next': here})}" if path else "/sign-in", "Sign in first.")
