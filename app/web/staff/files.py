"""Responses that are files."""

import base64
import mimetypes
import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from fastapi import HTTPException, Response
from fastapi.responses import StreamingResponse

from app.analysis.report.drawing import Picture, draw
from app.analysis.report.result import LazyBlocks, Result

_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "yaml": "application/yaml",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def attachment(name: str, chunks: Iterable[bytes]) -> Response:
    name = re.sub(r"[^A-Za-z0-9.\-]+", "-", name[-120:]).lstrip("-.")
    kind = _TYPES.get(name.rpartition(".")[2]) or mimetypes.guess_type(name)[0] or "application/octet-stream"
    rest = iter(chunks)
    first = next(rest, b"")  # a refusal must come before the response begins
    headers = {"content-disposition": f'attachment; filename="{name}"'}
    return StreamingResponse(chain([first], rest), media_type=kind, headers=headers)


def chart_file(result: Result, name: str, picture: Picture) -> Response:
    # Costly sections come last, so that a chart does not wait for another tab's blocks.
    sections = sorted(result.sections, key=lambda section: isinstance(section.blocks, LazyBlocks))
    charts = replace(result, sections=sections).charts()
    if (chart := next((chart for chart in charts if chart.name == name), None)) is None:
        raise HTTPException(404, "There is no such chart.")
    return Response(
        draw(chart, picture),
        media_type="image/svg+xml" if picture == "svg" else "image/png",
        # Matplotlib styles its shapes inline.
        headers={"content-security-policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"},
    )


def inline_pictures(result: Result) -> dict[str, str]:
    """Each chart as a data address, for a page that cannot be asked for again."""
    drawn = {chart.name: base64.b64encode(draw(chart, "svg")).decode() for chart in result.charts()}
    return {name: f"data:image/svg+xml;base64,{content}" for name, content in drawn.items()}
