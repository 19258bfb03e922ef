"""The checks of `qalibrate doctor`, for admins."""

from fastapi import APIRouter, Request, Response

from app.fieldwork.doctor import examine, summary
from app.fieldwork.doctor_address import Arrival
from app.web.installation import Installation, Site
from app.web.staff.access import Admin, Posted, page

router = APIRouter()


def _arrival(request: Request) -> Arrival:
    forwarded, client = ",".join(request.headers.getlist("x-forwarded-for")), request.client
    return Arrival(
        f"{request.url.scheme}://{request.url.netloc}",
        request.headers.get("x-forwarded-proto", "").partition(",")[0].strip().lower(),
        # If the proxy is trusted, the client's address has been taken from its header.
        untrusted_proxy=bool(forwarded and client and client.host not in forwarded),
    )


def _findings_page(request: Request, site: Installation, probe: bool) -> Response:
    findings = examine(site.settings, _arrival(request), probe)
    return page(
        request, "doctor", findings=findings, summary=summary(findings), public_url=site.settings.public_url
    )


@router.get("/doctor")
def doctor(request: Request, site: Site, account: Admin) -> Response:
    return _findings_page(request, site, probe=False)


@router.post("/doctor")
def try_address(request: Request, site: Site, account: Admin, form: Posted) -> Response:
    return _findings_page(request, site, probe=True)
