"""The address at which people reach the installation."""

from fastapi import Request

from app.settings import Settings
from app.web.installation import Installation
from app.web.rendering import root


def public_address(request: Request, site: Installation) -> str:
    return site.settings.public_url or f"{request.url.scheme}://{request.url.netloc}{root(request)}"


def as_reached(request: Request, site: Installation) -> Settings:
    """Without a public URL, the launch check judges the address that the admin is using."""
    return site.settings.model_copy(update={"public_url": public_address(request, site)})
