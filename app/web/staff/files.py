"""Responses that are files."""

import mimetypes
import re
from collections.abc import Iterable, Mapping

from fastapi import HTTPException, Response
from fastapi.responses import StreamingResponse

from app.analysis.drawing import Picture, draw
from app.analysis.result import Download, Result
from app.tables.sheet import csv_chunks

_TYPES = {"csv": "text/csv; charset=utf-8", "yaml": "application/yaml"}


def attachment(name: str, chunks: Iterable[bytes]) -> Response:
    name = re.sub(r"[^A-Za-z0-9.\-]+", "-", name)
    kind = _TYPES.get(name.rpartition(".")[2]) or mimetypes.guess_type(name)[0] or "application/octet-stream"
    return StreamingResponse(
        chunks, media_type=kind, headers={"content-disposition": f'attachment; filename="{name}"'}
    )


def sheet_file(downloads: Mapping[str, Download], name: str, prefix: str) -> Response:
    if name not in downloads:
        raise HTTPException(404, "There is no such download.")
    return attachment(f"{prefix}-{name}.csv", (chunk.encode() for chunk in csv_chunks(downloads[name].sheet)))


def chart_file(result: Result, name: str, picture: Picture) -> Response:
    if (chart := next((chart for chart in result.charts() if chart.name == name), None)) is None:
        raise HTTPException(404, "There is no such chart.")
    return Response(
        draw(chart, picture),
        media_type="image/svg+xml" if picture == "svg" else "image/png",
        # Matplotlib styles its shapes inline.
        headers={"content-security-policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"},
    )
