"""Where things go on a chart, in inches from its top left corner.

Margins are worked out beforehand, because matplotlib's layout engines draw every figure twice.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from hdpsych.report.charts.labels import POINTS_PER_INCH, number, shorten, tallest, widest, wrap, wrap_title
from hdpsych.report.charts.style import AXIS_WIDTH, GREY, MAX_HEIGHT, MAX_WIDTH, TITLE_TYPE, TYPE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.transforms import Transform

EDGE = 0.05  # left blank around a chart
AXIS_LABEL = 0.2  # the room for an axis label
_SINGLE_PANEL_WIDTH = 4.2
_MOST_ROWS = 6  # of panels on one page
_FLATTEST_PLOT = 1.0
# A tall figure often misses the end of a page, and leaves it half empty.
_TALLEST_PLOT = 1.7
_ALL_PLOTS_HEIGHT = 2.2
# In points:
_TICK_LENGTH = 2.5
_TICK_GAP = 2.0  # from a tick to its number
_LABEL_GAP = 4.0  # from the numbers to the axis label
_MARK_LEFT, _MARK_DOWN = 0, 3  # matplotlib's markers TICKLEFT and TICKDOWN


def add_axes(canvas: Figure, left: float, top: float, width: float, height: float) -> Axes:
    """A plot without ticks. `set_x` and `set_y` add them as plain marks and text, far cheaper than matplotlib's own."""
    from hdpsych.report.charts.plot import Plot

    across, down = canvas.get_size_inches()
    return canvas.add_axes(Plot(canvas, (left / across, 1 - (top + height) / down, width / across, height / down)))


def write(canvas: Figure, left: float, top: float, text: str, **style: Any) -> None:
    """Text at a position on the chart."""
    if text:
        across, down = canvas.get_size_inches()
        canvas.text(left / across, 1 - top / down, text, **{"va": "center_baseline", **style})


def write_rows(canvas: Figure, left: float, top: float, pitch: float, texts: Sequence[str], **style: Any) -> None:
    """One text in the middle of each row of height ``pitch``."""
    for row, text in enumerate(texts):
        alignment = "center" if "\n" in text else "center_baseline"
        write(canvas, left, top + (row + 0.5) * pitch, text, va=alignment, **style)


def swatch(canvas: Figure, left: float, top: float, marker: str, size: float, **style: Any) -> None:
    """One marker of a key, centred on the position."""
    from matplotlib.lines import Line2D

    across, down = canvas.get_size_inches()
    canvas.add_artist(Line2D([left / across], [1 - top / down], marker=marker, markersize=size, mew=0, **style))


def default_columns(panels: int) -> int:
    return 2 if panels == 4 else max(1, min(panels, 3))


def fewest_columns(panels: int) -> int:
    """With fewer columns than this, the panels would be too flat to read."""
    return max(1, math.ceil(panels / _MOST_ROWS))


@dataclass(frozen=True)
class Grid:
    """Equal panels in rows, each under its title, with axis labels that they share.

    ``left``, ``right``, ``above`` and ``below`` are the room around each plot for its ticks and notes;
    ``header`` is room above all panels for a key. ``aspect`` is a plot's height over its width, if the page allows.
    """

    titles: Sequence[str]
    columns: int
    x_label: str = ""
    y_label: str = ""
    left: float = 0.4
    right: float = 0.15
    above: float = 0.05
    below: float = 0.3
    header: float = 0.0
    aspect: float = 0.7
    wide: bool = False

    @cached_property
    def rows(self) -> int:
        return max(1, math.ceil(len(self.titles) / self.columns))

    @cached_property
    def width(self) -> float:
        return MAX_WIDTH if self.wide or self.columns > 1 else _SINGLE_PANEL_WIDTH

    @cached_property
    def height(self) -> float:
        around = self._title_room + self.above + self.below
        plot = max(min(self.aspect * self.plot_width, _TALLEST_PLOT, _ALL_PLOTS_HEIGHT / self.rows), _FLATTEST_PLOT)
        return min(MAX_HEIGHT, self._top + self.rows * (plot + around) + self._bottom)

    @cached_property
    def plot_width(self) -> float:
        return (self.width - self._side - EDGE) / self.columns - self.left - self.right

    @cached_property
    def plot_height(self) -> float:
        return (self.height - self._top - self._bottom) / self.rows - self._title_room - self.above - self.below

    def draw(self, canvas: Figure) -> list[Axes]:
        """Write the titles and axis labels, and return the empty axes of each panel."""
        width, height, title_room = self.plot_width, self.plot_height, self._title_room
        across = self.left + width + self.right
        down = title_room + self.above + height + self.below
        axes = []
        for index, title in enumerate(self._fitted_titles):
            row, column = divmod(index, self.columns)
            left = self._side + column * across + self.left
            top = self._top + row * down + title_room
            write(canvas, left, top - 0.03, title, va="bottom", size=TITLE_TYPE, weight="bold")
            axes.append(add_axes(canvas, left, top + self.above, width, height))

        plots_top = self._top + title_room + self.above
        plots_bottom = self.height - self._bottom - self.below
        middle = (self._side + self.left + self.width - EDGE - self.right) / 2
        room = 2 * (min(middle, self.width - middle) - EDGE)
        write(canvas, middle, self.height - EDGE, shorten(self.x_label, room), ha="center", va="bottom")
        # A label longer than the plots is moved towards the middle of the chart, where it has more room.
        y_label = self._fitted_y_label
        fits_beside_plots = shorten(self.y_label, plots_bottom - plots_top) == y_label
        centre = (plots_top + plots_bottom) / 2 if fits_beside_plots else self.height / 2
        write(canvas, EDGE, centre, y_label, rotation=90, ha="left", va="center", multialignment="center")
        return axes

    @cached_property
    def _fitted_titles(self) -> list[str]:
        room = self.plot_width + self.right
        if self.rows >= _MOST_ROWS:
            lines = 1
        elif self.columns > 3 and self.rows < 3:  # narrow panels, with height to spare
            lines = 3
        else:
            lines = 2
        return [wrap_title(title, room, TITLE_TYPE, lines=lines, bold=True) for title in self.titles]

    @cached_property
    def _fitted_y_label(self) -> str:
        return wrap(self.y_label, self.height - 2 * EDGE)

    @cached_property
    def _title_room(self) -> float:
        return tallest(self._fitted_titles, TITLE_TYPE) + 0.04

    @cached_property
    def _top(self) -> float:
        return EDGE + self.header

    @cached_property
    def _bottom(self) -> float:
        return AXIS_LABEL - EDGE if self.x_label else 0.0

    @cached_property
    def _side(self) -> float:
        # The chart's height depends on this margin, so a second line is allowed for by the least height it can have.
        least_height = min(MAX_HEIGHT, self.rows * (_FLATTEST_PLOT + self.above + self.below)) - 2 * EDGE
        return EDGE + tallest([wrap(self.y_label, least_height)])


def finite(values: Iterable[float | None]) -> list[float]:
    return [value for value in values if value is not None and math.isfinite(value)]


def padded(values: Iterable[float | None], margin: float = 0.06) -> tuple[float, float]:
    """Axis limits around ``values``, which differ even when the values do not."""
    known = finite(values) or [0.0]
    low, high = min(known), max(known)
    if math.isclose(low, high, abs_tol=1e-9):
        pad = max(1.0, abs(low) * 0.05)
        return low - pad, high + pad
    pad = (high - low) * margin
    return low - pad, high + pad


def round_ticks(low: float, high: float, most: int, *, whole: bool = False) -> dict[float, str]:
    """Round values between ``low`` and ``high``, with their labels: about ``most`` of them, or fewer."""
    rough = (high - low) / max(most, 2)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * (1 - 1e-9))
    if whole:
        step = max(step, 1.0)
    multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    if len(multiples) < 2 and not (whole and step == 1):
        return round_ticks(low, high, max(most, 2) + 1, whole=whole)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    return {multiple * step: number(multiple * step, decimals) for multiple in multiples}


def ticks_along(low: float, high: float, length: float) -> dict[float, str]:
    """As many round ticks as stand side by side on a horizontal axis ``length`` inches long."""
    label = widest(round_ticks(low, high, 8).values())
    return round_ticks(low, high, min(8, int(length / (label + 0.12))))


def set_x(axes: Axes, limits: tuple[float, float], ticks: dict[float, str], label: str = "") -> None:
    axes.set_xlim(limits)
    ticks = _within(limits, ticks)
    _tick_marks(axes, list(ticks), [0] * len(ticks), _MARK_DOWN, axes.get_xaxis_transform())
    below_marks, _, _ = axes.get_xaxis_text1_transform(_TICK_LENGTH + _TICK_GAP)
    for value, text in ticks.items():
        if text:
            axes.figure.text(value, 0, text, transform=below_marks, ha="center", va="top")
    if label:
        below_numbers, _, _ = axes.get_xaxis_text1_transform(_TICK_LENGTH + _TICK_GAP + TYPE + _LABEL_GAP)
        axes.figure.text(sum(limits) / 2, 0, label, transform=below_numbers, ha="center", va="top")


def set_y(axes: Axes, limits: tuple[float, float], ticks: dict[float, str], label: str = "") -> None:
    axes.set_ylim(limits)
    ticks = _within(limits, ticks)
    _tick_marks(axes, [0] * len(ticks), list(ticks), _MARK_LEFT, axes.get_yaxis_transform())
    beside_marks, _, _ = axes.get_yaxis_text1_transform(_TICK_LENGTH + _TICK_GAP)
    for value, text in ticks.items():
        if text:
            axes.figure.text(0, value, text, transform=beside_marks, ha="right", va="center_baseline")
    if label:
        numbers = widest(ticks.values()) * POINTS_PER_INCH
        beside_numbers, _, _ = axes.get_yaxis_text1_transform(_TICK_LENGTH + _TICK_GAP + numbers + _LABEL_GAP)
        axes.figure.text(0, sum(limits) / 2, label, transform=beside_numbers, rotation=90, ha="right", va="center")


def _within(limits: tuple[float, float], ticks: dict[float, str]) -> dict[float, str]:
    low, high = sorted(limits)
    rounding = (high - low) * 1e-9
    return {value: text for value, text in ticks.items() if low - rounding <= value <= high + rounding}


def _tick_marks(axes: Axes, x: Sequence[float], y: Sequence[float], marker: Any, transform: Transform) -> None:
    from matplotlib.lines import Line2D

    if x:
        look: dict[str, Any] = {"color": GREY, "markersize": _TICK_LENGTH, "markeredgewidth": AXIS_WIDTH}
        axes.figure.add_artist(Line2D(x, y, linestyle="none", marker=marker, transform=transform, **look))
