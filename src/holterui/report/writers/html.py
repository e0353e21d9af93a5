"""The HTML: one file, with its drawings as SVG, and with no script and no link to anything else."""

import html
from pathlib import Path

import numpy as np

from holterui.model.wording import UNKNOWN, plain_text
from holterui.report.document import (
    MM_PER_PT,
    WIDTH_MM,
    Block,
    Details,
    Document,
    Drawing,
    Figure,
    Heading,
    Letterhead,
    Lettering,
    Lines,
    Paragraph,
    Table,
    Tiles,
)
from holterui.report.palette import HEX

DOCTYPE = "<!DOCTYPE html>"
_STYLE = Path(__file__).with_name("report.css")
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def html_text(document: Document, paper: str) -> str:
    head = document.letterhead
    colours = "".join(f"--{name}:{code};" for name, code in HEX.items())
    status = _tag("span", head.status, "status signed" if head.is_in_force else "status")
    parts = [
        f'{DOCTYPE}\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=760">',
        _tag("title", f"{head.title}: {head.patient}"),
        f"<style>:root{{{colours}}}\n{_STYLE.read_text('utf-8')}{_page_rule(head, paper)}</style>",
        "</head><body>",
        f"<nav><div>{_tag('b', head.patient)}{_tag('div', head.particulars, 'note')}</div>{status}</nav>",
    ]
    for number, section in enumerate(document.sections):
        title = _tag("h2", section.title) if number else _tag("p", head.lab, "lab") + _tag("h1", head.title)
        parts += [f'<section id="{_text(section.key)}">{title}', *map(_block, section.blocks), "</section>"]
    return "\n".join([*parts, _tag("footer", head.whole_footer), "</body></html>\n"])


def _text(text: str) -> str:
    return html.escape(plain_text(text))


def _tag(name: str, text: str, style: str = "") -> str:
    return f"<{name}{_class(style)}>{_text(text)}</{name}>"


def _class(style: str) -> str:
    return f' class="{style.strip()}"' if style.strip() else ""


def _page_rule(head: Letterhead, paper: str) -> str:
    """What a browser prints in the margins of every page."""

    def content(text: str) -> str:
        return 'content:"' + "".join(c if c.isalnum() else f"\\{ord(c):06x} " for c in plain_text(text)) + '"'

    colour = HEX["good" if head.is_in_force else "critical"]
    return (
        f"@page{{size:{paper};@top-left{{{content(head.whose)}}}"
        f"@top-right{{{content(head.status)};color:{colour}}}@bottom-left{{{content(head.whole_footer)}}}}}"
    )


def _block(block: Block) -> str:
    match block:
        case Heading():
            return _tag("h3", block.text)
        case Paragraph():
            return f"<p{_class(block.style)}>" + "<br>".join(map(_text, block.text.split("\n"))) + "</p>"
        case Details():
            lists = ("".join(_tag("dt", a) + _tag("dd", b) for a, b in column) for column in block.columns)
            return '<div class="details">' + "".join(f"<dl>{each}</dl>" for each in lists) + "</div>"
        case Tiles():
            tiles = (
                f"<div{_class('critical' * tile.critical)}>"
                f"{_tag('small', tile.label)}{_tag('b', tile.value)}{_tag('small', tile.remark)}</div>"
                for tile in block.tiles
            )
            return f'<div class="tiles">{"".join(tiles)}</div>'
        case Table():
            return _table(block)
        case Figure():
            caption = f"<figcaption>{_tag('b', block.title)}{_tag('span', block.remark)}</figcaption>"
            drawing = _svg(block.drawing, block.title or block.remark)
            return f"<figure{_class('spare' * block.spare)}>{caption * bool(block.title)}{drawing}</figure>"


def _table(table: Table) -> str:
    sides = ["right" * column.right for column in table.columns]
    groups = "".join(
        f'<th colspan="{after - first}"{_class("group" * bool(title))}>{_text(title)}</th>'
        for title, first, after in table.groups()
    )
    titles = "".join(_tag("th", each.title, side) for each, side in zip(table.columns, sides, strict=True))
    header = f"<thead>{f'<tr>{groups}</tr>' * bool(groups)}<tr>{titles}</tr></thead>" * table.has_header
    rows = [
        f"<tr{_class(row.style * (row.style != 'plain'))}>"
        + "".join(
            _tag("td", text, side + " nil" * (text in ("0", UNKNOWN)))
            for text, side in zip(row.cells, sides, strict=True)
        )
        + "</tr>"
        for row in table.rows
    ]
    return "\n".join(
        [f"<table{_class('list' * (not table.has_header))}>{header}<tbody>", *rows, "</tbody></table>"]
    )


def _svg(drawing: Drawing, label: str) -> str:
    wide, tall, steps = f"{WIDTH_MM:g}", f"{drawing.height_mm:g}", drawing.steps_per_mm
    return (
        f'<svg role="img" aria-label="{_text(label)}" width="{wide}mm" height="{tall}mm" '
        f'viewBox="0 0 {wide} {tall}"><g transform="scale({1 / steps:g})">'
        f"{''.join(_path(lines, steps) for lines in drawing.lines)}</g>"
        f"{''.join(map(_lettering, drawing.lettering))}</svg>"
    )


def _path(lines: Lines, steps_per_mm: int) -> str:
    layout = "".join("m%d %d" + " %d %d" * (count - 1) for count in lines.counts.tolist())
    path = (layout % tuple(np.column_stack([lines.dx, lines.dy]).ravel().tolist())).replace(" -", "-")
    if not lines.width_mm:
        return f'<path fill="{HEX[lines.colour]}" d="{path}"/>'
    dash = f' stroke-dasharray="{0.7 * steps_per_mm:g}"' * lines.dashed
    pen = f'stroke="{HEX[lines.colour]}" stroke-width="{lines.width_mm * steps_per_mm:g}"{dash}'
    return f'<path fill="none" {pen} d="{path}"/>'


def _lettering(each: Lettering) -> str:
    weight = ' font-weight="bold"' * each.bold
    return (
        f'<text x="{each.x_mm:g}" y="{each.y_mm:g}" font-size="{each.size_pt * MM_PER_PT:.2f}" '
        f'fill="{HEX[each.colour]}" text-anchor="{each.anchor}"{weight}>{_text(each.text)}</text>'
    )
