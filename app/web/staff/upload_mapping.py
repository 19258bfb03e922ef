"""The page on which an upload is brought to its layout: its first rows, the questions, and the menus."""

from fastapi import APIRouter, Request, Response

from app.analysis.report.result import Grid
from app.analysis.sources.upload_data import UploadData
from app.errors import InputError
from app.shortening import shortened
from app.store import uploads
from app.store.accounts import Account
from app.store.uploads import Upload
from app.tables.mapping.model import FileMapping
from app.tables.mapping.saved import mapping_yaml
from app.tables.table import Table
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff import mapping_form
from app.web.staff.access import Posted, Staff, log_export, page
from app.web.staff.files import attachment
from app.web.staff.uploading import GrantedUpload, chosen_mapping, earlier_uploads, upload_data

router = APIRouter(prefix="/uploads/{upload_id:int}")

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 6, 80


def _preview(title: str, table: Table, names: list[str]) -> Grid:
    note = ""
    if len(names) > _PREVIEW_COLUMNS:
        note = f"These are the first {_PREVIEW_COLUMNS} of {len(names):,} columns."
        names = names[:_PREVIEW_COLUMNS]
    rows = [
        [str(line), *(shortened(table.cells(name)[row], 40) for name in names)]
        for row, line in enumerate(table.lines[:_PREVIEW_ROWS])
    ]
    return Grid(title, ["Row", *names], rows, note, len(names) + 1)


def _previews(data: UploadData) -> list[Grid]:
    reading, grids = data.reading, []
    if reading.first and len(table := reading.first.table):
        grids.append(
            _preview(f"The first of {len(table):,} rows, as they were read", table, [*table.columns])
        )
    if reading.is_settled:
        table = reading.table
        names = [name for name in reading.layout.slots if name in table]
        grids.append(_preview("As they will be analysed", table, names or [*table.columns]))
    return grids


def _page(
    request: Request, site: Installation, account: Account, data: UploadData, error: str = ""
) -> Response:
    reading = data.reading
    error = error or reading.fault
    values = {
        "data": data,
        "reading": reading,
        "previews": _previews(data),
        "shown": mapping_form.fields(reading),
        "menus": mapping_form.menus(reading),
        "earlier": earlier_uploads(site, account, data.upload),
        "query": _query(request),
    }
    return page(request, "upload_columns", 422 if error else 200, error=error, **values)


def _query(request: Request) -> str:
    """That of the results, to which the page leads back. Its value set may raise questions of its own."""
    return f"?{request.url.query}" if request.url.query else ""


def with_mapping(
    request: Request, site: Installation, account: Account, upload: Upload, mapping: FileMapping
) -> UploadData:
    return upload_data(site, account, upload._replace(mapping=mapping), request.query_params.multi_items())


def save(site: Installation, data: UploadData) -> None:
    """Only an upload that is ready has its columns, and so is offered to other analyses."""
    is_ready = data.reading.is_settled and not data.shortcoming
    with site.database.write() as transaction:
        uploads.save_mapping(
            transaction, data.upload._replace(columns=data.reading.matched if is_ready else None)
        )


@router.get("/columns")
def columns_page(request: Request, site: Site, upload: GrantedUpload) -> Response:
    account = request.state.account
    return _page(
        request, site, account, upload_data(site, account, upload, request.query_params.multi_items())
    )


@router.post("/columns")
def match_columns(
    request: Request, site: Site, account: Staff, upload: GrantedUpload, form: Posted
) -> Response:
    before = upload_data(site, account, upload, request.query_params.multi_items())
    try:
        mapping = mapping_form.corrected(before.said, before.reading, form)
    except InputError as error:
        return _page(request, site, account, before, str(error))
    data = with_mapping(request, site, account, upload, mapping)
    # The form of the columns alone cannot undo all that it says, so it is kept only if it works.
    if "menus" in form.data or not data.shortcoming:
        save(site, data)
    if form.get("do") == "apply" or data.reading.questions:
        return redirect(request, f"/uploads/{upload.id}/columns{_query(request)}")
    if data.shortcoming:
        return _page(request, site, account, data, data.shortcoming)
    return redirect(request, f"/uploads/{upload.id}{_query(request)}")


@router.post("/mapping")
def replace_mapping(
    request: Request, site: Site, account: Staff, upload: GrantedUpload, form: Posted
) -> Response:
    try:
        mapping = FileMapping() if form.get("do") == "clear" else chosen_mapping(site, account, form)
        if mapping is None:
            raise InputError("Choose a mapping file or an earlier upload.")
    except InputError as error:
        data = upload_data(site, account, upload, request.query_params.multi_items())
        return _page(request, site, account, data, str(error))
    save(site, with_mapping(request, site, account, upload, mapping))
    return redirect(request, f"/uploads/{upload.id}/columns{_query(request)}")


@router.get("/mapping.yaml")
def download_mapping(request: Request, site: Site, account: Staff, upload: GrantedUpload) -> Response:
    data = upload_data(site, account, upload, request.query_params.multi_items())
    log_export(site, account, upload.name, "mapping.yaml")
    name = upload.name.rpartition(".")[0] or upload.name
    return attachment(f"{name}-mapping.yaml", [mapping_yaml(data.reading.mapping).encode()])
