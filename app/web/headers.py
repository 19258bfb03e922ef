"""Headers that every response carries."""

from collections.abc import Sequence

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
    "permissions-policy": "camera=(), microphone=(), geolocation=()",
    # Back must ask the server, and a shared computer must keep nobody's answers.
    "cache-control": "no-store",
}
_ENCODED = [(name.encode(), value.encode()) for name, value in _DEFAULTS.items()]
_OVER_TLS = [*_ENCODED, (b"strict-transport-security", b"max-age=31536000")]


class DefaultHeaders:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                given = {name for name, _ in message["headers"]}
                wanted = _OVER_TLS if scope["scheme"] == "https" else _ENCODED
                message["headers"] = [*message["headers"], *(pair for pair in wanted if pair[0] not in given)]
            await send(message)

        await self.app(scope, receive, send_with_headers)
