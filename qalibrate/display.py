"""How a result looks in a notebook and at the prompt. Warnings come first, and all text stays text."""

from collections.abc import Iterator, Sequence
from html import escape

from app.analysis.report.cautions import by_weight, where_explained
from app.analysis.report.result import Block, Facts, Grid, Prose, Result

# No text colour is set, so that light and dark themes both keep their contrast.
_WARNING = "border-left:4px solid #d55e00;background:rgba(213,94,0,.12);padding:.4em .8em;margin:.4em 0"
_LEFT = "padding:.2em .6em;text-align:left"
_RIGHT = "padding:.2em .6em;text-align:right;font-variant-numeric:tabular-nums;white-space:nowrap"


def _row(grid: Grid, cells: Sequence[str], tag: str) -> str:
    parts = [
        f'<{tag} style="{_LEFT if place < grid.text_columns else _RIGHT}">{escape(cell)}</{tag}>'
        for place, cell in enumerate(cells)
    ]
    return f"<tr>{''.join(parts)}</tr>"


def _block_html(block: Block) -> str:
    if isinstance(block, Prose):
        return f"<p>{escape(block.text)}</p>"
    if isinstance(block, Facts):
        facts = "".join(f"<li>{escape(label)}: <b>{escape(value)}</b></li>" for label, value in block.items)
        return f"<ul>{facts}</ul>"
    if isinstance(block, Grid):
        rows = [_row(block, row, "th" if n in block.headings else "td") for n, row in enumerate(block.rows)]
        note = f"<p><small>{escape(block.note)}</small></p>" if block.note else ""
        return (
            f'<h4>{escape(block.title)}</h4><table style="margin-left:0">'
            f"<thead>{_row(block, block.header, 'th')}</thead><tbody>{''.join(rows)}</tbody></table>{note}"
        )
    return ""


def as_html(result: Result) -> str:
    parts = [f"<h3>{escape(result.title)}</h3>"]
    parts += [
        f'<p style="{_WARNING}"><b>Warning:</b> {escape(warning)}</p>'
        for warning in by_weight(result.warnings)
    ]
    if result.warnings:
        parts.append(f"<p><small>{escape(where_explained(result.warnings))}</small></p>")
    parts += [f"<p><b>Assumption:</b> {escape(one)}</p>" for one in result.assumptions]
    for section in result.sections:
        body = "".join(map(_block_html, section.blocks))
        if any(section is shown for shown in result.summary):
            parts.append(body)
        elif body:
            parts.append(f"<details><summary>{escape(section.title)}</summary>{body}</details>")
    if result.methods:
        parts.append(f"<details><summary>Methods</summary><p>{escape(result.methods)}</p></details>")
    # These classes keep MathJax from taking a label with dollar signs for a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _block_lines(block: Block) -> Iterator[str]:
    if isinstance(block, Prose):
        yield block.text
    elif isinstance(block, Facts):
        yield from (f"  {label}: {value}" for label, value in block.items)
    elif isinstance(block, Grid):
        rows = [[*row, *[""] * (len(block.header) - len(row))] for row in (block.header, *block.rows)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=False)]
        yield f"\n{block.title}"
        for row in rows:
            yield "  ".join(
                cell.ljust(width) if place < block.text_columns else cell.rjust(width)
                for place, (cell, width) in enumerate(zip(row, widths, strict=False))
            )
        if block.note:
            yield block.note


def as_text(result: Result) -> str:
    lines = [result.title, *(f"Warning: {warning}" for warning in by_weight(result.warnings))]
    if result.warnings:
        lines.append(where_explained(result.warnings))
    lines += [f"Assumption: {one}" for one in result.assumptions]
    lines += [line for section in result.summary for block in section.blocks for line in _block_lines(block)]
    return "\n".join(lines)
