"""A matrix of correlations or loadings, as colours."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

from hdpsych.report.charts import layout, shapes, style
from hdpsych.report.charts.labels import clean, number, shorten, tallest, widest, wrap, wrap_title
from hdpsych.report.charts.layout import EDGE
from hdpsych.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Cells: TypeAlias = dict[tuple[int, int], float]

_SHADES = 25  # on each side of zero
_MOST_VECTOR_CELLS = 2500  # more are embedded as a picture, to keep the file small
_SMALLEST_VALUE_TYPE = 6.5  # points; values are left out if they would be smaller
# In inches:
_LABEL_PITCH = 0.125  # from one label to the next, in ordinary type
_TIGHTEST_PITCH = 0.1  # the same in small type
_BAR_LENGTH = 2.2  # of the key's bar of colours
_KEY_HEIGHT = 0.58


def heat_map(
    rows: Sequence[str],
    columns: Sequence[str],
    values: Sequence[Sequence[float | None]],
    legend: str,
    *,
    limit: float = 1.0,
    lower_triangle: bool = False,
    breaks: Sequence[int] = (),
) -> Chart:
    """``values[row][column]`` on a scale from −``limit`` to ``limit``; None is left blank.

    ``lower_triangle`` shows a symmetric matrix below its diagonal only. A rule is drawn before each row in ``breaks``.
    """
    # The first row and the last column of a triangle are empty.
    skipped = 1 if lower_triangle and len(rows) > 1 else 0
    rows = rows[skipped:]
    columns = columns[: len(columns) - skipped]
    cells = _filled_cells(values, lower_triangle, skipped)
    down = max(len(rows), 1)
    across = max(len(columns), 1)
    limit = limit if 0 < limit < math.inf else 1.0

    row_labels = [wrap(row, 1.5 if lower_triangle else 2.4, lines=2 if down <= 18 else 1) for row in rows]
    label_width = widest(row_labels) + 0.06
    room = style.MAX_WIDTH - 2 * EDGE - label_width
    cell_width = min(room / across, 0.42 if lower_triangle else 0.95)
    column_labels, upright = _column_labels(columns, cell_width)
    if upright:
        label_height = tallest(column_labels) + 0.06
    else:
        label_height = widest(column_labels) + 0.06
        cell_width = min(cell_width, 0.55)
    wanted_height = max(min(cell_width, 0.24), tallest(row_labels) if down <= 45 else 0)
    if lower_triangle and down > 30:
        wanted_height = min(wanted_height, _TIGHTEST_PITCH)
    cell_height = min(wanted_height, (style.MAX_HEIGHT - 2 * EDGE - label_height - _KEY_HEIGHT) / down)

    plot_width, plot_height = across * cell_width, down * cell_height
    key_width = max(_BAR_LENGTH + 0.5, min(widest([clean(legend)]), 4.0))
    content = label_width + plot_width
    width = min(style.MAX_WIDTH, max(content, key_width) + 2 * EDGE)
    height = min(style.MAX_HEIGHT, 2 * EDGE + label_height + plot_height + _KEY_HEIGHT)
    left = (width - content) / 2 + label_width
    top = EDGE if lower_triangle else EDGE + label_height

    def draw(canvas: Figure) -> None:
        axes = layout.add_frameless_axes(canvas, left, top, plot_width, plot_height)
        if len(cells) > _MOST_VECTOR_CELLS:
            _paint(axes, cells, limit, down, across)
        else:
            _tile(axes, cells, limit, min(0.6, 4 * min(cell_width, cell_height)))
        _print_values(axes, cells, limit, cell_width, cell_height)
        rules = _rules([row - skipped for row in breaks], down, across, lower_triangle)
        shapes.segments(axes, rules, color="white", linewidth=min(3.0, 36 * cell_height))
        shapes.segments(axes, rules, color=style.INK, linewidth=0.7)

        labels, size = _thinned(row_labels, cell_height)
        layout.set_rows(axes, down, labels, gap=0.05, size=size)
        labels, size = _thinned(column_labels, cell_width)
        axes.xaxis.set_ticks_position("bottom" if lower_triangle else "top")
        layout.name_ticks(axes.xaxis, labels, 0.05, rotation=0 if upright else 90, size=size)
        axes.set_xlim(-0.5, across - 0.5)

        centre = min(max(left + plot_width / 2, EDGE + key_width / 2), width - EDGE - key_width / 2)
        _draw_key(canvas, centre, height - EDGE - _KEY_HEIGHT + 0.14, shorten(legend, key_width), limit)

    return Chart(draw, width, height)


def _filled_cells(values: Sequence[Sequence[float | None]], lower_triangle: bool, skipped_rows: int) -> _Cells:
    """The values to show, by their row and column in the chart."""
    cells = {}
    for row, row_values in enumerate(values):
        for column, value in enumerate(row_values):
            hidden = lower_triangle and column >= row
            if value is not None and math.isfinite(value) and not hidden:
                cells[row - skipped_rows, column] = value
    return cells


def _column_labels(columns: Sequence[str], cell_width: float) -> tuple[list[str], bool]:
    """The labels, and whether they can stand upright without losing a letter."""
    upright = [wrap_title(column, cell_width - 0.06, lines=3) for column in columns]
    if all(_words(label) == _words(clean(column)) for label, column in zip(upright, columns, strict=True)):
        return upright, True
    return [wrap(column, 1.4, lines=2 if cell_width >= 0.3 else 1) for column in columns], False


def _words(label: str) -> list[str]:
    return label.replace("/", "/ ").split()


def _thinned(labels: Sequence[str], pitch: float) -> tuple[list[str], float]:
    """Every label that there is room for, and their type size."""
    step = math.ceil(_TIGHTEST_PITCH / pitch)
    size = style.TYPE if step * pitch >= _LABEL_PITCH else style.SMALL_TYPE
    return [label if index % step == 0 else "" for index, label in enumerate(labels)], size


def _rules(breaks: Sequence[int], down: int, across: int, triangle: bool) -> list[shapes.Corners]:
    if not triangle:
        return [(-0.5, row - 0.5, across - 0.5, row - 0.5) for row in breaks if 0 < row < down]
    # In a symmetric matrix the same blocks divide the columns.
    rules: list[shapes.Corners] = []
    for row in breaks:
        if 0 <= row < down:
            horizontal = (-0.5, row - 0.5, row + 0.5, row - 0.5)
            vertical = (row + 0.5, row - 0.5, row + 0.5, down - 0.5)
            rules += [horizontal, vertical]
    return rules


def _shade(value: float, limit: float) -> int:
    return round(max(-1.0, min(1.0, value / limit)) * _SHADES)


def _tile(axes: Axes, cells: _Cells, limit: float, gap: float) -> None:
    tiles: dict[int, list[shapes.Corners]] = defaultdict(list)
    for (row, column), value in cells.items():
        tiles[_shade(value, limit)].append((column - 0.5, row - 0.5, column + 0.5, row + 0.5))
    for shade, corners in tiles.items():
        shapes.rectangles(axes, corners, style.diverging(shade / _SHADES), "white", gap)


def _paint(axes: Axes, cells: _Cells, limit: float, down: int, across: int) -> None:
    """The cells as one picture, far smaller than thousands of rectangles."""
    import numpy as np

    palette = {shade: list(bytes.fromhex(style.diverging(shade / _SHADES)[1:])) for shade in _every_shade()}
    pixels = np.full((down, across, 3), 255, dtype=np.uint8)
    for position, value in cells.items():
        pixels[position] = palette[_shade(value, limit)]
    # Some viewers smooth a picture whatever it asks for; several pixels to a cell keep the edges sharp.
    pixels = pixels.repeat(math.ceil(600 / down), axis=0).repeat(math.ceil(600 / across), axis=1)
    axes.imshow(pixels, extent=(-0.5, across - 0.5, down - 0.5, -0.5), aspect="auto", interpolation="none")


def _every_shade() -> range:
    return range(-_SHADES, _SHADES + 1)


def _print_values(axes: Axes, cells: _Cells, limit: float, cell_width: float, cell_height: float) -> None:
    texts = {position: number(value) for position, value in cells.items()}
    width_per_point = widest(set(texts.values()), size=1) or 1
    size = min(style.TYPE, cell_height * 54, (cell_width - 0.04) / width_per_point)
    if size < _SMALLEST_VALUE_TYPE:
        return
    for (row, column), text in texts.items():
        ink = style.ink_on(style.diverging(cells[row, column] / limit))
        layout.write_within(axes, column, row, text, size=size, color=ink)


def _draw_key(canvas: Figure, centre: float, top: float, legend: str, limit: float) -> None:
    from matplotlib.collections import PolyCollection

    across, down = canvas.get_size_inches()
    step = _BAR_LENGTH / len(_every_shade())
    right, upper, lower = (centre + _BAR_LENGTH / 2) / across, 1 - top / down, 1 - (top + 0.1) / down
    lefts = [(centre - _BAR_LENGTH / 2 + index * step) / across for index in range(len(_every_shade()))]
    # Each shade runs to the end of the bar under the next, so that no seams show.
    bars = [[(left, lower), (right, lower), (right, upper), (left, upper)] for left in lefts]
    colours = [style.diverging(shade / _SHADES) for shade in _every_shade()]
    canvas.add_artist(PolyCollection(bars, facecolors=colours, edgecolors="none"))
    for share in (-1, -0.5, 0, 0.5, 1):
        label = f"{share * limit:.3g}".replace("-", "−")
        layout.write(canvas, centre + share * _BAR_LENGTH / 2, top + 0.19, label, ha="center")
    layout.write(canvas, centre, top + 0.36, legend, ha="center")
