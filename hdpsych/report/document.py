"""The neutral document that every writer sets: sections, prose, tables and figures.

No string in it is markup. Writers escape all of them, so a user's titles and labels stay text.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, TypeAlias

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


@dataclass(frozen=True)
class Span:
    """A run of text in one style. ``link`` is ``#id`` of a section, table or figure, or an https address."""

    text: str
    italic: bool = False
    bold: bool = False
    code: bool = False
    script: Literal["", "sub", "super"] = ""
    link: str = ""


@dataclass(frozen=True)
class Ref:
    """A linked mention of a table or figure, set as its label, such as "Table 2"."""

    target: str


Text: TypeAlias = "str | Span | Ref | Sequence[Text]"


@dataclass(frozen=True)
class Paragraph:
    text: Text
    small: bool = False


@dataclass(frozen=True)
class Bullets:
    """``hanging`` items have no marker, as in a list of references."""

    items: Sequence[Text]
    numbered: bool = False
    small: bool = False
    hanging: bool = False


@dataclass(frozen=True)
class Callout:
    """A box that the reader should not miss. One item is set as a paragraph, several as a list."""

    title: str
    items: Sequence[Text]
    tone: Literal["info", "warning", "failure"] = "info"


@dataclass(frozen=True)
class Row:
    """One cell per column. A ``heading`` row has a single cell that spans the table and names the rows below it."""

    cells: Sequence[Text]
    heading: bool = False
    indent: bool = False


@dataclass(frozen=True)
class Column:
    """Neighbouring columns with the same ``group`` share a header above their own.

    An ``attached`` column holds marks, and is set close to the numbers on its left.
    """

    title: Text
    align: Literal["left", "center", "right"] = "right"
    group: str = ""
    attached: bool = False


@dataclass(frozen=True)
class Table:
    """A journal table. Its first column names the rows."""

    id: str
    title: Text
    columns: Sequence[Column]
    rows: Sequence[Row]
    note: Text = ""


@dataclass(frozen=True)
class Chart:
    """A drawing that has not been made yet, so that a terminal run never imports matplotlib. Sizes are in inches."""

    draw: Callable[[Canvas], None]
    width: float
    height: float


@dataclass(frozen=True)
class Figure:
    id: str
    caption: Text
    alt: str
    chart: Chart


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    blocks: Sequence[Block] = field(default_factory=list)


Block: TypeAlias = Paragraph | Bullets | Callout | Table | Figure | Section

# The sections, by id, that number their tables and figures apart from those of the article.
_SERIES = {"overview": "Verdicts ", "supplement": "{} S", "appendix": "{} A"}


@dataclass(frozen=True)
class Document:
    """``front`` stands between the title and the first section. ``running_note`` is repeated on every page."""

    title: str
    subtitle: str
    front: Sequence[Block]
    sections: Sequence[Section]
    running_note: str = ""

    def labels(self) -> dict[str, str]:
        """The label of each table and figure by its id. Each series is numbered in reading order."""
        series: dict[str, list[str]] = {}
        for part in [*self.front, *self.sections]:
            pattern = _SERIES.get(part.id, "{} ") if isinstance(part, Section) else "{} "
            for block in walk([part]):
                if isinstance(block, Table | Figure):
                    series.setdefault(pattern.format(type(block).__name__), []).append(block.id)
        labels = {}
        for stem, ids in series.items():
            for number, block_id in enumerate(ids, 1):
                labels[block_id] = stem.strip() if stem == _SERIES["overview"] and len(ids) == 1 else f"{stem}{number}"
        return labels


def walk(blocks: Sequence[Block]) -> Iterator[Block]:
    """Every block in reading order, sections before their content."""
    for block in blocks:
        yield block
        if isinstance(block, Section):
            yield from walk(block.blocks)


def spans(text: Text, labels: dict[str, str]) -> list[Span]:
    """``text`` as a flat list of spans, with references resolved through ``labels``."""
    if isinstance(text, str):
        return [Span(text)] if text else []
    if isinstance(text, Span):
        return [text]
    if isinstance(text, Ref):
        return [Span(labels[text.target], link=f"#{text.target}")]
    return [span for part in text for span in spans(part, labels)]


def plain(text: Text, labels: dict[str, str] | None = None) -> str:
    return "".join(span.text for span in spans(text, labels or {}))


def _captioned(section: Section) -> Iterator[tuple[Table | Figure, str]]:
    """Each table and figure, with the title of the section that holds it."""
    for block in section.blocks:
        if isinstance(block, Section):
            yield from _captioned(block)
        elif isinstance(block, Table | Figure):
            yield block, section.title


def _distinct(titles: list[str]) -> list[str]:
    """Short names of the sections: ``Pilot`` for ``Pilot: agreement`` if that is enough, and a number if none is."""
    openings = [title.partition(": ")[0] for title in titles]
    if len(set(openings)) == len(titles):
        return openings
    given: Counter[str] = Counter()
    names = []
    for title in titles:
        given[title] += 1
        names.append(f"{title}, {given[title]}" if given[title] > 1 else title)
    return names


def with_distinct_captions(sections: Sequence[Section]) -> list[Section]:
    """Captions that are shared get the name of their section."""
    sharing: dict[str, dict[str, str]] = {}
    for section in sections:
        for block, title in _captioned(section):
            caption = block.title if isinstance(block, Table) else block.caption
            sharing.setdefault(repr(caption), {})[block.id] = title
    places: dict[str, str] = {}
    for titles in sharing.values():
        if len(titles) > 1:
            places.update(zip(titles, _distinct(list(titles.values())), strict=True))

    def in_section(section: Section) -> Section:
        return replace(section, blocks=[renamed(block) for block in section.blocks])

    def renamed(block: Block) -> Block:
        if isinstance(block, Section):
            return in_section(block)
        if isinstance(block, Table) and block.id in places:
            return replace(block, title=[block.title, f" ({places[block.id]})"])
        if isinstance(block, Figure) and block.id in places:
            return replace(block, caption=[f"{places[block.id].rstrip('.')}. ", block.caption])
        return block

    return [in_section(section) for section in sections]
