"""Researchers' own files: uploading, and the same pages of results as a study's."""

from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request, Response

from app.analysis.sources.selection import Query, Selection
from app.analysis.sources.upload_data import UploadData
from app.analysis.sources.upload_kinds import upload_kinds
from app.errors import InputError
from app.store import audit, uploads
from app.store.accounts import Account
from app.store.uploads import Upload
from app.tables.mapping.model import FileMapping
from app.tables.mapping.saved import MAIN, read_mapping
from app.web.edge import MAX_UPLOAD_BYTES
from app.web.installation import Installation, Site
from app.web.problems import is_api
from app.web.rendering import redirect, root
from app.web.staff.access import (
    Posted,
    Staff,
    Submission,
    may_see_work,
    page,
    visible_sets,
    visible_uploads,
)
from app.web.staff.instruments import chosen_instrument, instrument_choices
from app.web.staff.selecting import add_selection_routes, shown_selection
from app.web.staff.showing import ResultPage

router = APIRouter()


def granted_upload(site: Site, account: Staff, upload_id: int) -> Upload:
    with site.database.read() as transaction:
        if (upload := uploads.by_id(transaction, upload_id)) and may_see_work(transaction, account, upload):
            return upload
    raise HTTPException(404, "There is no such upload.")


GrantedUpload = Annotated[Upload, Depends(granted_upload)]


def upload_data(site: Installation, account: Account, upload: Upload, query: Query) -> UploadData:
    value_set = {name: value.strip() for name, value in query if value.strip()}.get("value_set", "")
    sets, others = visible_sets(site, account), visible_uploads(site, account)
    return UploadData(site.database, upload, sets, others, value_set)


def select_upload(site: Installation, account: Account, upload: Upload, query: Query) -> ResultPage:
    data = upload_data(site, account, upload, query)
    selection = Selection.parse(data, query)
    return shown_selection(selection, f"/uploads/{upload.id}", upload.stem)


def upload_results(request: Request, site: Site, account: Staff, upload: GrantedUpload) -> ResultPage:
    """The page of results leads to the questions while any is open. Its files and the API refuse."""
    query, path = request.query_params.multi_items(), f"/uploads/{upload.id}"
    is_page = request.url.path.endswith(path) and not is_api(request)
    if is_page and upload.mapping and not upload_data(site, account, upload, query).reading.is_settled:
        address = f"{root(request)}{path}/columns?{request.url.query}".rstrip("?")
        raise HTTPException(303, "Say first how the file is read.", {"location": address})
    return select_upload(site, account, upload, query)


def earlier_uploads(site: Installation, account: Account, like: Upload | None = None) -> dict[int, str]:
    """Those whose mappings may be used again, with their labels."""
    return {
        one.id: f"{one.name} ({one.created_at:%Y-%m-%d})"
        for one in visible_uploads(site, account)
        if one.columns and (like is None or (one.method == like.method and one.id != like.id))
    }


def chosen_mapping(site: Installation, account: Account, form: Submission) -> FileMapping | None:
    file, number = form.optional_file("mapping_file"), form.number("mapping_of")
    if file and number:
        raise InputError("Choose a saved mapping or an earlier upload, not both.")
    if number:
        return UploadData(site.database, granted_upload(site, account, number)).reading.mapping
    return read_mapping(file).of(MAIN) if file else None


def _list_page(
    request: Request, site: Installation, account: Account, error: str | None = None, **chosen: str
) -> Response:
    values = {
        "uploads": visible_uploads(site, account),
        "earlier": earlier_uploads(site, account),
        "methods": upload_kinds(),
        "instruments": instrument_choices(site, account) | {"": "As the columns define it (OPUF)"},
        "megabytes": MAX_UPLOAD_BYTES // 10**6,
    }
    return page(request, "uploads", 422 if error else 200, error=error, chosen=chosen, **values)


@router.get("/uploads")
def list_uploads(request: Request, site: Site, account: Staff, method: str = "") -> Response:
    return _list_page(request, site, account, method=method)


@router.post("/uploads")
def add_upload(request: Request, site: Site, account: Staff, form: Posted) -> Response:
    try:
        if (method := upload_kinds().get(form.get("method"))) is None:
            raise InputError("Choose what the file holds.")
        source = form.file("file")
        if not source.content:
            raise InputError(f"{source.name}: is empty")
        mapping = chosen_mapping(site, account, form) or FileMapping()
        named = form.get("instrument") or form.optional_file("instrument_file")
        instrument = None
        if method.has_instrument and named:
            instrument = chosen_instrument(site, account, form)
        elif method.needs_instrument:
            raise InputError("Choose the instrument that the states are on.")
    except InputError as error:
        return _list_page(
            request, site, account, str(error), **{n: form.get(n) for n in ("method", "instrument")}
        )
    with site.database.write() as transaction:
        upload_id = uploads.add(transaction, account.id, source, method.name, instrument, mapping)
    return redirect(request, f"/uploads/{upload_id}/columns")


@router.get("/uploads/{upload_id:int}/remove")
def confirm_removal(request: Request, upload: GrantedUpload) -> Response:
    return page(request, "remove_upload", upload=upload)


@router.post("/uploads/{upload_id:int}/remove")
def remove_upload(
    request: Request, site: Site, account: Staff, upload: GrantedUpload, form: Posted
) -> Response:
    with site.database.write() as transaction:
        uploads.remove(transaction, upload.id)
        audit.add(transaction, account.email, "erasure", upload.name, "An uploaded file")
    return redirect(request, "/uploads")


_results = APIRouter(prefix="/uploads/{upload_id:int}")
add_selection_routes(_results, upload_results)
router.include_router(_results)
