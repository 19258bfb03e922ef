"""The front page and the checks that operators poll."""

from hmac import compare_digest

from fastapi import APIRouter, HTTPException, Request, Response

from app import __version__
from app.store import studies
from app.store.backup import generation
from app.survey.study_templates import demo_slugs
from app.web.installation import Site
from app.web.observing import metrics_text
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


@router.get("/readyz")
def ready(site: Site) -> dict[str, str]:
    """Unlike /healthz, this fails while the database is away or being restored."""
    generation(site.database)
    return {"status": "ready"}


@router.get("/metrics")
def metrics(request: Request, site: Site) -> Response:
    sent, token = request.headers.get("authorization", ""), site.settings.metrics_token
    if not token or not compare_digest(sent.encode(), f"Bearer {token}".encode()):
        raise HTTPException(404)
    return Response(metrics_text(site.database), media_type="text/plain; version=0.0.4")
