"""The report as a Word document, with styles, numbered captions and tables that can be edited."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, assert_never

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches, Mm, Pt, RGBColor

from hdpsych.report.document import Block, Bullets, Callout, Document, Figure, Paragraph, Section, Table
from hdpsych.report.writers.common import Prose, printable
from hdpsych.report.writers.word_markup import Markup, field, paragraph

PICTURES = "png"
_FONT, _INK = "Times New Roman", RGBColor(0x1A, 0x1A, 0x1A)
_SHADES = {"info": "EAF2F8", "warning": "FDF5E3", "failure": "FBEAE5"}
# Name: size, bold, space before, space after.
_STYLES = {
    "Normal": (11, False, 0, 6),
    "Title": (20, True, 0, 6),
    "Subtitle": (12, False, 0, 12),
    "Heading 1": (14, True, 18, 6),
    "Heading 2": (12, True, 12, 4),
    "Caption": (10, False, 8, 4),
    "Note": (9, False, 3, 6),
    "Table Text": (9, False, 1, 1),
    "Callout": (10, False, 0, 2),
    "Bibliography": (9, False, 0, 3),
}


def _blank_document(document: Document) -> Any:
    word = docx.Document()
    for name, (size, bold, before, after) in _STYLES.items():
        if name not in word.styles:
            word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = word.styles["Normal"]
        style = word.styles[name]
        for themed in style.element.xpath(".//w:rFonts"):
            themed.getparent().remove(themed)
        style.font.name, style.font.size, style.font.bold, style.font.color.rgb = _FONT, Pt(size), bold, _INK
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.05
    hanging = word.styles["Bibliography"].paragraph_format
    hanging.left_indent, hanging.first_line_indent = Mm(6), Mm(-6)
    page = word.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(22)
    page.header.paragraphs[0].text, page.header.paragraphs[0].alignment = printable(document.running_note), 2
    footer = page.footer.paragraphs[0]._p
    footer.getparent().replace(footer, _parsed(paragraph(field("PAGE", "1"), "Footer", '<w:jc w:val="center"/>')))
    about = word.core_properties
    about.title, about.keywords, about.author, about.comments = printable(document.title)[:255], "hdpsych", "", ""
    about.created = about.modified = datetime(1980, 1, 1)
    return word


def _parsed(xml: str) -> Any:
    return parse_xml(f"<w:body {nsdecls('w', 'r')}>{xml}</w:body>")[0]


class _Writer:
    def __init__(self, document: Document, figures: Mapping[str, bytes]) -> None:
        self.word, self.figures, self.prose = _blank_document(document), figures, Prose(document)
        self.markup = Markup(
            self.prose, lambda url: self.word.part.relate_to(url, RELATIONSHIP_TYPE.HYPERLINK, is_external=True)
        )
        self._end = self.word.element.body.sectPr

    def add(self, *elements: str) -> None:
        for xml in elements:
            self._end.addprevious(_parsed(xml))

    def blocks(self, blocks: Sequence[Block], depth: int = 1) -> None:
        runs = self.markup.runs
        for block in blocks:
            match block:
                case Paragraph():
                    self.add(paragraph(runs(block.text), "Note" if block.small else "Normal"))
                case Bullets():
                    style = "Bibliography" if block.hanging else "ListNumber" if block.numbered else "ListBullet"
                    self.add(*(paragraph(runs(item, 9 if block.small else None), style) for item in block.items))
                case Callout():
                    shade = f'<w:shd w:val="clear" w:color="auto" w:fill="{_SHADES[block.tone]}"/>'
                    self.add(paragraph(runs(block.title, bold=True), "Callout", f"<w:keepNext/>{shade}"))
                    self.add(*(paragraph(runs(item), "Callout", shade) for item in block.items))
                case Section():
                    self.add(paragraph(self.markup.bookmark(block.id, runs(block.title)), f"Heading{min(depth, 2)}"))
                    self.blocks(block.blocks, depth + 1)
                case Table():
                    caption = paragraph(self.markup.caption(block.id, block.title), "Caption", "<w:keepNext/>")
                    self.add(caption, self.markup.table(block), paragraph(runs(block.note), "Note"))
                case Figure():
                    self.figure(block)
                case _:
                    assert_never(block)

    def figure(self, figure: Figure) -> None:
        holder = self.word.add_paragraph()
        holder.alignment, holder.paragraph_format.keep_with_next = 1, True
        picture = holder.add_run().add_picture(io.BytesIO(self.figures[figure.id]), width=Inches(figure.chart.width))
        picture._inline.docPr.set("descr", printable(figure.alt))
        self.add(paragraph(self.markup.caption(figure.id, figure.caption), "Caption"))


def _timeless(package: io.BytesIO) -> bytes:
    """The archive without clock times. Its properties stay uncompressed, so that hdpsych knows the file as its own
    until Word saves an edit to it."""
    fixed = io.BytesIO()
    with zipfile.ZipFile(package) as source, zipfile.ZipFile(fixed, "w") as target:
        for name in source.namelist():
            entry, stored = zipfile.ZipInfo(name), name == "docProps/core.xml" or name.endswith(".png")
            entry.create_system = 0
            target.writestr(entry, source.read(name), zipfile.ZIP_STORED if stored else zipfile.ZIP_DEFLATED)
    return fixed.getvalue()


def render(document: Document, figures: Mapping[str, bytes]) -> bytes:
    """``figures`` holds the PNG of each figure by its id."""
    writer, package = _Writer(document, figures), io.BytesIO()
    runs = writer.markup.runs
    writer.add(paragraph(runs(document.title), "Title"), paragraph(runs(document.subtitle), "Subtitle"))
    writer.blocks([*document.front, *document.sections])
    writer.word.save(package)
    return _timeless(package)
