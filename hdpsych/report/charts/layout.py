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
from hdpsych.report.charts.style import MAX_HEIGHT, MAX_WIDTH, TITLE_TYPE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

EDGE = 0.05  # left blank around a chart
AXIS_LABEL = 0.2  # the room for an axis label
_SINGLE_PANEL_WIDTH = 4.2
_MOST_ROWS = 6  # of panels on one page
_FLATTEST_PLOT = 1.0
# A tall figure often misses the end of a page, and leaves it half empty.
_TALLEST_PLOT = 1.7
_ALL_PLOTS_HEIGHT = 2.2


def add_axes(canvas: Figure, left: float, top: float, width: float, height: float) -> Axes:
    across, down = canvas.get_size_inches()
    return canvas.add_axes((left / across, 1 - (top + height) / down, width / across, height / down))


def add_frameless_axes(canvas: Figure, left: float, top: float, width: float, height: float) -> Axes:
    """Unlike axes that are switched off, these still show the ticks and labels that they are given."""
    axes = add_axes(canvas, left, top, width, height)
    axes.set(frame_on=False, xticks=[], yticks=[])
    return axes


def write(canvas: Figure, left: float, top: float, text: str, **style: Any) -> None:
    """Text at a position on the chart."""
    if text:
        across, down = canvas.get_size_inches()
        canvas.text(left / across, 1 - top / down, text, **{"va": "center_baseline", **style})


def write_within(axes: Axes, x: float, y: float, text: str, **style: Any) -> None:
    """Text centred on a point of the plot. Like a line, it is cut off at the plot's edges."""
    axes.text(x, y, text, ha="center", clip_on=True, **{"va": "center_baseline", **style})


def write_beside(axes: Axes, y: float, text: str, offset: tuple[float, float], **style: Any) -> None:
    """Text in the right margin, ``offset`` inches right and up from the height ``y``, as long as that is in view."""
    points = (offset[0] * POINTS_PER_INCH, offset[1] * POINTS_PER_INCH)
    axes.annotate(text, (1, y), points, ("axes fraction", "data"), "offset points", annotation_clip=True, **style)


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
            top = self._top + row * down + title_room + self.above
            axes.append(add_axes(canvas, left, top, width, height))
            set_title(axes[-1], title, self.above)

        plots_top = self._top + title_room + self.above
        plots_bottom = self.height - self._bottom - self.below
        middle = (self._side + self.left + self.width - EDGE - self.right) / 2
        room = 2 * (min(middle, self.width - middle) - EDGE)
        label_x(canvas, axes, shorten(self.x_label, room), middle)
        # A label longer than the plots is moved towards the middle of the chart, where it has more room.
        y_label = self._fitted_y_label
        fits_beside_plots = shorten(self.y_label, plots_bottom - plots_top) == y_label
        label_y(canvas, axes, y_label, (plots_top + plots_bottom) / 2 if fits_beside_plots else self.height / 2)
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


def set_x(axes: Axes, limits: tuple[float, float], ticks: Iterable[float], label: str = "") -> None:
    """matplotlib numbers the ticks, and so also those that a user sets later."""
    axes.set(xticks=list(ticks), xlim=limits)
    if label:
        axes.set_xlabel(label)


def set_y(axes: Axes, limits: tuple[float, float], ticks: Iterable[float], label: str = "") -> None:
    axes.set(yticks=list(ticks), ylim=limits)
    if label:
        axes.set_ylabel(label)


def name_ticks(axis: Axis, names: Sequence[str], gap: float, **style: Any) -> None:
    """Names for the rows or columns at 0, 1, 2 and so on, ``gap`` inches from the plot. An empty name gets no tick."""
    named = {position: name for position, name in enumerate(names) if name}
    axis.set_tick_params(length=0, pad=gap * POINTS_PER_INCH)
    axis.set_ticks(list(named), list(named.values()), **style)
    if axis is axis.axes.yaxis:
        for label in axis.get_ticklabels():
            if "\n" in label.get_text():  # which matplotlib would align by its first line
                label.set_verticalalignment("center")


def set_rows(axes: Axes, count: int, names: Sequence[str] = (), gap: float = 0.06, **style: Any) -> None:
    """A y axis of ``count`` rows from the top down."""
    name_ticks(axes.yaxis, names, gap, **style)
    axes.set_ylim(count - 0.5, -0.5)


def set_title(axes: Axes, title: str, above: float = 0.0) -> None:
    """``above`` is the room, in inches, to leave between the plot and its title."""
    axes.set_title(title, loc="left", va="bottom", pad=(above + 0.03) * POINTS_PER_INCH)


def label_x(canvas: Figure, panels: Sequence[Axes], text: str, middle: float) -> None:
    """At the foot of the chart: a single panel's own label, or the figure's ``supxlabel`` for several."""
    x, y = middle / canvas.get_figwidth(), EDGE / canvas.get_figheight()
    if len(panels) != 1:
        canvas.supxlabel(text, x=x, y=y)
    elif text:
        panels[0].set_xlabel(text, va="bottom")
        panels[0].xaxis.set_label_coords(x, y, canvas.transFigure)


def label_y(canvas: Figure, panels: Sequence[Axes], text: str, middle: float) -> None:
    """As ``label_x``, at the left edge."""
    x, y = EDGE / canvas.get_figwidth(), 1 - middle / canvas.get_figheight()
    if len(panels) != 1:
        canvas.supylabel(text, x=x, y=y, multialignment="center")
    elif text:
        panels[0].set_ylabel(text, va="top")
        panels[0].yaxis.set_label_coords(x, y, canvas.transFigure)
