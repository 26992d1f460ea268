"""The report as one self-contained HTML file, with no scripts and no network."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from urllib.parse import quote

from jinja2 import Environment, StrictUndefined, Template, pass_context
from markupsafe import Markup, escape

from hdpsych.report.document import Document, Row, Span, Table
from hdpsych.report.writers.common import Prose, column_groups, printable

PICTURES = "svg"
# Characters across a table, beyond which it needs smaller type to fit a desktop page.
_DENSE, _CROWDED = 80, 105
_WRAPPED_WIDTH = 16  # a longer label wraps


def render(document: Document, figures: Mapping[str, bytes]) -> bytes:
    """``figures`` holds the SVG of each figure by its id."""
    prose = Prose(document)
    css = Markup(_resource("report.css"))
    page = _template().render(document=document, prose=prose, labels=prose.labels, figures=figures, css=css)
    return f"{page}\n".encode()


@cache
def _template() -> Template:
    """It is compiled once, so its filters find the document's `Prose` among the variables of the page."""
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(
        prose=pass_context(lambda page, text: Markup().join(map(_markup, page["prose"].spans(text)))),
        plain=pass_context(lambda page, text: page["prose"].plain(text)),
        density=pass_context(lambda page, table: _density(table, page["prose"])),
        anchor=_anchor,
        kind=lambda block: type(block).__name__,
        data_uri=lambda svg: f"data:image/svg+xml;base64,{b64encode(svg).decode()}",
        column_groups=column_groups,
        row_groups=_row_groups,
    )
    return environment.from_string(_resource("report.html.j2"))


def _resource(name: str) -> str:
    return files("hdpsych.report.writers").joinpath(name).read_text(encoding="utf-8")


def _anchor(block_id: str) -> str:
    return quote(printable(block_id))


def styled(span: Span) -> Markup:
    """The escaped text in its italics, bold and so on, without its link."""
    markup = escape(span.text)
    tags = {
        "code": span.code,
        "i": span.italic,
        "b": span.bold,
        "sub": span.script == "sub",
        "sup": span.script == "super",
    }
    for tag, wanted in tags.items():
        if wanted:
            markup = Markup("<{0}>{1}</{0}>").format(tag, markup)
    return markup


def _markup(span: Span) -> Markup:
    markup = styled(span)
    if not span.link:
        return markup
    address = f"#{_anchor(span.link[1:])}" if span.link.startswith("#") else span.link
    is_label = len(span.text) <= len("Figure S100")  # it stays on one line
    link = '<a href="{}" class="label">{}</a>' if is_label else '<a href="{}">{}</a>'
    return Markup(link).format(address, markup)


def _density(table: Table, prose: Prose) -> str:
    """The CSS classes that shrink a table with many columns or long cells."""
    rows = [row for row in table.rows if not row.heading]
    width = 0
    for position, column in enumerate(table.columns):
        longest = max((len(prose.plain(row.cells[position])) for row in rows), default=0)
        width += min(longest, _WRAPPED_WIDTH) if column.align == "left" else longest
    if width > _CROWDED:
        return " dense crowded"
    return " dense" if width > _DENSE or len(table.columns) > 7 else ""


def _row_groups(table: Table) -> list[list[Row]]:
    """A ``tbody`` for each heading row, so that its scope is the rows that it names."""
    groups: list[list[Row]] = []
    for row in table.rows:
        if not groups or row.heading or _ends_group(groups[-1], row):
            groups.append([])
        groups[-1].append(row)
    return groups


def _ends_group(group: list[Row], next_row: Row) -> bool:
    """A heading's indented rows end at the first row that is not indented."""
    return group[0].heading and group[-1].indent and not next_row.indent
