"""Static files, at `/static/<version>/…`."""

import mimetypes
from pathlib import PurePath

from starlette.responses import Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from app.web.rendering import static_version

# Windows takes these from its registry, where scripts are often plain text, and browsers then refuse them.
mimetypes.add_type("text/javascript", ".js")
mimetypes.add_type("text/css", ".css")


class Assets(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        # Any version is served: a page opened before an upgrade still finds its scripts.
        version, *rest = PurePath(path).parts or ("",)
        response = await super().get_response(str(PurePath(*rest)), scope)
        if version == static_version():
            response.headers["cache-control"] = "public, max-age=31536000, immutable"
        return response
