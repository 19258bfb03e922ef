"""Headers that every response carries."""

from collections.abc import Sequence

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send


def content_policy(embed_in: Sequence[str] = (), recaptcha_url: str = "") -> str:
    outside = (
        f" {recaptcha_url}/ https://www.gstatic.com/recaptcha/ https://recaptcha.google.com/recaptcha/"
        if recaptcha_url
        else ""
    )
    ancestors = " ".join(embed_in) or "'none'"
    return (
        f"default-src 'self'{outside}; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
        f"frame-ancestors {ancestors}"
    )


_DEFAULTS = {
    "content-security-policy": content_policy(),
    # A participant's address is their key, so it must not reach the sites that a study links to.
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    # Back must ask the server, and a shared computer must keep nobody's answers.
    "cache-control": "no-store",
}


class DefaultHeaders:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _DEFAULTS.items():
                    headers.setdefault(name, value)
            await send(message)

        await self.app(scope, receive, send_with_headers)
