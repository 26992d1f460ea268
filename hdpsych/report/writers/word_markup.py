"""WordprocessingML for text and tables. Setting cells one by one through python-docx is quadratic in their number."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Sequence
from itertools import count
from xml.sax.saxutils import escape

from hdpsych.report.document import Row, Span, Table, Text
from hdpsych.report.writers.common import Prose, column_groups

_TEXT_WIDTH = 9410  # A4 less its margins, in twentieths of a point
_PADDING = 130


def paragraph(runs: str, style: str, properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{runs}</w:p>'


def field(instruction: str, shown: str, properties: str = "") -> str:
    return f'<w:fldSimple w:instr="{instruction}"><w:r>{properties}<w:t>{shown}</w:t></w:r></w:fldSimple>'


def _name(block_id: str) -> str:
    """Word takes only short alphanumeric names for bookmarks."""
    return f"_Ref{zlib.crc32(block_id.encode())}"


def _rule(side: str, weight: int = 4) -> str:
    return f'<w:{side} w:val="single" w:sz="{weight}" w:space="0" w:color="000000"/>'


class Markup:
    """``relate`` gives the id under which the document links to a web address."""

    def __init__(self, prose: Prose, relate: Callable[[str], str]) -> None:
        self._prose, self._relate, self._numbers = prose, relate, count()

    def _run(self, span: Span, size: float | None, bold: bool) -> str:
        looks = [
            '<w:rFonts w:ascii="Courier New" w:hAnsi="Courier New"/>' * span.code,
            "<w:b/>" * (span.bold or bold),
            "<w:i/>" * span.italic,
            '<w:color w:val="0B5A8A"/>' * bool(span.link),
            f'<w:sz w:val="{round(2 * size)}"/>' if size else "",
            f'<w:vertAlign w:val="{span.script}script"/>' * bool(span.script),
        ]
        run = f'<w:r><w:rPr>{"".join(looks)}</w:rPr><w:t xml:space="preserve">{escape(span.text)}</w:t></w:r>'
        if not span.link:
            return run
        target = f'w:anchor="{_name(span.link[1:])}"' if span.link[0] == "#" else f'r:id="{self._relate(span.link)}"'
        return f"<w:hyperlink {target}>{run}</w:hyperlink>"

    def runs(self, text: Text, size: float | None = None, bold: bool = False) -> str:
        return "".join(self._run(span, size, bold) for span in self._prose.spans(text))

    def bookmark(self, block_id: str, runs: str) -> str:
        number = next(self._numbers)
        return f'<w:bookmarkStart w:id="{number}" w:name="{_name(block_id)}"/>{runs}<w:bookmarkEnd w:id="{number}"/>'

    def caption(self, block_id: str, text: Text) -> str:
        """Its number is a field, which Word renumbers once it is pasted into a manuscript."""
        kind, number = self._prose.labels[block_id].split()
        label = self.runs(f"{kind} ", bold=True) + field(f"SEQ {kind} \\* ARABIC", number, "<w:rPr><w:b/></w:rPr>")
        return self.bookmark(block_id, label) + self.runs(". ", bold=True) + self.runs(text)

    def _layout(self, table: Table) -> tuple[list[int], float]:
        """Column widths, and the largest type in which numbers need not wrap."""
        plain, needs, wants = self._prose.plain, [], []
        for at, column in enumerate(table.columns):
            cells = [len(plain(row.cells[at])) + 2 * (row.indent and not at) for row in table.rows if not row.heading]
            word = max(map(len, plain(column.title).split()), default=0) + 1
            wants.append(max(word, min(max(cells, default=1), 70)) + 1)  # one spare, for a wider stand-in font
            needs.append(wants[-1] if column.align == "right" else max(word, min(wants[-1], 16)))
        room = max(_TEXT_WIDTH - _PADDING * len(needs), 1000)
        size = min(9, max(6, int(2 * room / (10.2 * sum(needs))) / 2))
        spare, wanted = room / (10.2 * size) - sum(needs), sum(wants) - sum(needs)
        share = min(1, max(0, spare) / wanted) if wanted else 0
        lengths = [need + share * (want - need) for need, want in zip(needs, wants, strict=True)]
        return [round(_PADDING + room * length / sum(lengths)) for length in lengths], size

    def table(self, table: Table) -> str:
        widths, size = self._layout(table)
        own_size = None if size == 9 else size

        def cell(
            text: Text,
            at: range,
            align: str,
            keep: bool,
            *,
            head: bool = False,
            indent: bool = False,
            ruled: bool = False,
        ) -> str:
            frame = f'<w:tcW w:w="{sum(widths[at.start : at.stop])}" w:type="dxa"/>'
            frame += f'<w:gridSpan w:val="{len(at)}"/>' * (len(at) > 1)
            frame += f'<w:tcBorders>{_rule("bottom")}</w:tcBorders><w:vAlign w:val="bottom"/>' * ruled
            setting = "<w:keepNext/>" * keep + '<w:ind w:left="170"/>' * indent + f'<w:jc w:val="{align}"/>'
            content = paragraph(self.runs(text, own_size, head), "TableText", setting)
            return f"<w:tc><w:tcPr>{frame}</w:tcPr>{content}</w:tc>"

        def line(cells: Sequence[str], header: bool = False) -> str:
            return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * header}</w:trPr>{''.join(cells)}</w:tr>"

        def body(row: Row) -> str:
            if row.heading:
                return line([cell(row.cells[0], range(len(widths)), "left", True, head=True)])
            pairs, short = enumerate(zip(row.cells, table.columns, strict=True)), len(table.rows) < 16
            return line(
                [cell(text, range(at, at + 1), c.align, short, indent=row.indent and not at) for at, (text, c) in pairs]
            )

        groups = column_groups(table.columns)
        spanners = [cell(name, at, "center", True, head=True, ruled=bool(name)) for name, at in groups]
        titles = [
            cell(c.title, range(at, at + 1), c.align, True, head=True, ruled=True) for at, c in enumerate(table.columns)
        ]
        head = line(spanners, True) * any(name for name, _ in groups) + line(titles, True)
        margins = "".join(f'<w:{side} w:w="{_PADDING // 2 - 10}" w:type="dxa"/>' for side in ("left", "right"))
        frame = (
            f'<w:tblW w:w="{sum(widths)}" '
            f'w:type="dxa"/><w:tblBorders>{_rule("top", 8)}{_rule("bottom", 8)}</w:tblBorders>'
            f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar>'
        )
        grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        rows = head + "".join(map(body, table.rows))
        return f"<w:tbl><w:tblPr>{frame}</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{rows}</w:tbl>"
