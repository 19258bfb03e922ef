"""Uploading the pictures, sound, video and documents of a study, and exporting it with them."""

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import JSONResponse

from app.errors import InputError
from app.fieldwork import media, packages
from app.fieldwork.media_formats import FORMAT_NAMES, MAX_MEGABYTES
from app.survey.media import FORMATS
from app.web.installation import Site
from app.web.rendering import environment, root
from app.web.staff.access import Editor, GrantedStudy, Posted
from app.web.staff.files import attachment

router = APIRouter(prefix="/studies/{slug}")

# For the control, whose macro is imported without a page's values.
environment.globals["media_kinds"] = {
    kind: {
        "formats": FORMAT_NAMES[kind],
        "megabytes": megabytes,
        "accept": ",".join(
            f".{ending},{one.content_type}" for ending, one in FORMATS.items() if one.kind == kind
        ),
    }
    for kind, megabytes in MAX_MEGABYTES.items()
}


@router.post("/media/{kind}")
def upload_file(
    request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted, kind: str
) -> Response:
    """Stores the file and no more; the edit that names it follows from the form."""
    if kind not in MAX_MEGABYTES:
        raise HTTPException(404, f"The kinds of media are {', '.join(MAX_MEGABYTES)}.")
    try:
        file = media.upload(site.database, version, form.file("file"), kind, account.email)
    except InputError as error:
        return JSONResponse({"error": str(error)}, 422)
    shown = vars(environment.get_template("staff/builder/media.html").module)["shown"]
    return JSONResponse({"file": file, "html": shown(file, kind, version.study.slug, root(request))})


@router.get("/media/study.zip")
def export_with_media(site: Site, account: Editor, version: GrantedStudy) -> Response:
    return attachment(f"{version.study.slug}.zip", [packages.package(site.database, version)])
