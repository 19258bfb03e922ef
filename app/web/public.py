"""The front page and the health check."""

from fastapi import APIRouter, Request, Response

from app import __version__
from app.store import studies
from app.survey.study_templates import demo_slugs
from app.web.installation import Site
from app.web.rendering import render

router = APIRouter()


@router.get("/")
def home(request: Request, site: Site) -> Response:
    # Only demos are listed: a real study is for those who were given its link.
    with site.database.read() as transaction:
        demos = [version.study for slug in demo_slugs() if (version := studies.latest(transaction, slug))]
    return render(request, "home.html", demos=demos)


@router.get("/healthz")
async def health() -> dict[str, str]:
    return {"status": "ok", "version": __version__}
