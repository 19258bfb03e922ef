"""Topping up rounds that fall short."""

from fastapi import APIRouter, Request, Response

from app.fieldwork.progress import top_up
from app.web.installation import Site
from app.web.rendering import redirect
from app.web.staff.access import Editor, GrantedStudy, Posted

router = APIRouter(prefix="/studies/{slug}")


@router.post("/targets/{round_id:int}/top-up")
def top_up_round(
    request: Request, site: Site, account: Editor, version: GrantedStudy, round_id: int, form: Posted
) -> Response:
    with site.database.write() as transaction:
        top_up(transaction, version.study_id, round_id, account.email)
    return redirect(request, f"/studies/{version.study.slug}/fieldwork")
