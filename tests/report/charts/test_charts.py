"""Every chart, on realistic and on awkward input, fits the page and has no text clipped or overprinted."""

import itertools
import random
import subprocess
import sys
from collections import Counter
from xml.etree import ElementTree

import matplotlib.style
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from hdpsych.report.charts import style
from hdpsych.report.charts.agreement import Agreement, bland_altman
from hdpsych.report.charts.distributions import AnswerPanel, Histogram, answer_bars, histograms
from hdpsych.report.charts.forest import Estimate, forest
from hdpsych.report.charts.groups import Box, Boxes, box_plots
from hdpsych.report.charts.heatmap import heat_map
from hdpsych.report.charts.lines import Line, Panel, line_plots
from hdpsych.report.charts.render import render

LONG = "Difficulty with concentrating on more than one thing at a time in the past seven days, as rated by "
SCALES = ["Cognition", "Emotional and behavioural dyscontrol", "Motor function", "Total"]
ANSWERS = ["Never", "Rarely", "Sometimes", "Often", "Always"]
NAN = float("nan")
chance = random.Random(1)


def names(stem, count):
    return [f"{stem}{index + 1}" for index in range(count)]


def histogram(title, floor=3.8):
    return Histogram(title, [1 + step / 4 for step in range(17)], chance.choices(range(30), k=16), (1, 5), floor, 0.8)


def answer_panel(title, items, answers):
    return AnswerPanel(title, [chance.choices(range(40), k=answers) for _ in range(items - 1)] + [[0] * answers])


def matrix(rows, columns):
    return [[chance.uniform(-1, 1) for _ in range(columns)] for _ in range(rows)]


def agreement(title, people):
    points = Counter((round(chance.gauss(30, 9), 1), round(chance.gauss(1, 4))) for _ in range(people))
    return Agreement(title, *zip(*points, strict=True), list(points.values()), 1.04, -6.8, 8.88)


def boxes(title, labels):
    shifted = zip(labels, itertools.cycle([0, 0.5, 1.1]), strict=False)
    return Boxes(title, [Box(name, 44, *(v + by for v in (1, 1.6, 2, 2.7, 3.8, 2.2, 2, 2.4))) for name, by in shifted])


CHARTS = {
    "histograms": histograms([histogram(title, 22.5 if title == "Total" else 3.8) for title in SCALES]),
    "histograms-many": histograms([histogram(title, 100) for title in names(LONG, 12)], columns=4),
    "histograms-tall": histograms([histogram(title) for title in names("Scale ", 12)], columns=1),
    "histograms-degenerate": histograms(
        [Histogram("One", [2.5, 3.5], [1], (3, 3), 100, 100), Histogram("", [], [], (0, 100), NAN, NAN)]
    ),
    "answers": answer_bars(names("cog", 14), ANSWERS, [answer_panel(who, 14, 5) for who in ("Patient", "Caregiver")]),
    "answers-many": answer_bars(names(LONG, 50), names(LONG, 17), [answer_panel(LONG, 50, 17)] * 4),
    "answers-degenerate": answer_bars(["a"], ["1"], [AnswerPanel("", [[0]])]),
    "heat-triangle": heat_map(*[names("cog", 14)] * 2, matrix(14, 14), "Pearson r", lower_triangle=True, breaks=[7]),
    "heat-validity": heat_map([*names("Comparator ", 11), LONG], SCALES, matrix(12, 4), "Pearson r", breaks=[3, 8]),
    "heat-many": heat_map(*[names("item", 160)] * 2, matrix(160, 160), "r", lower_triangle=True, breaks=[40, 99]),
    "heat-long": heat_map(names(LONG, 47), names(LONG, 20), matrix(47, 20), LONG, limit=0.25),
    "heat-one": heat_map(["a"], ["b"], [[0.5]], "Loading"),
    "heat-empty": heat_map(["a"], ["a"], [[1.0]], "r", lower_triangle=True),
    "forest": forest(
        [
            Estimate(title, 0.7, low, 0.86, f".70 [{low}, .86], n = 29")
            for title, low in zip(SCALES, (0.5, -0.3, 0.2, 0.6), strict=True)
        ],
        "Intraclass correlation (95% CI)",
        reference=0.7,
        limits=(0, 1),
    ),
    "forest-many": forest([Estimate(title, -2, None, None, LONG) for title in names(LONG, 36)], LONG),
    "agreement": bland_altman([agreement(title, 60) for title in SCALES], "Patient − caregiver"),
    "agreement-many": bland_altman([agreement(title, 3000) for title in names(LONG, 12)], LONG),
    "agreement-degenerate": bland_altman(
        [Agreement("Perfect", [3], [0], [29], 0, 0, 0), Agreement("One", [2], [1], [1], 1, None, None)], LONG
    ),
    "boxes": box_plots([boxes(title, ["Prodromal", "Early HD", "Late stage HD"]) for title in SCALES], "Score"),
    "boxes-many": box_plots([boxes(title, names("Site ", 20)) for title in names(LONG, 12)], "Score"),
    "boxes-long": box_plots([boxes("Total", names(LONG, 8))], LONG),
    "boxes-degenerate": box_plots(
        [Boxes("", [Box("a", 1, *[2] * 6, None, None), Box(LONG, 2, 1, 1.5, 2, 2.5, 3, 2, -10.7, 14.7)])], "Score"
    ),
}


def drawn(chart):
    """The figure, and each text that it shows with its box in pixels."""
    with matplotlib.style.context(["default", style.RC]):
        figure = Figure(figsize=(chart.width, chart.height), dpi=150)
        chart.draw(figure)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        shown = [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]
        return figure, [(text, text.get_window_extent(canvas.get_renderer())) for text in shown]


def texts(chart):
    return {text.get_text(): text for text, _ in drawn(chart)[1]}


def marked(chart, marker):
    lines = drawn(chart)[0].axes[0].lines
    return [tuple(point) for line in lines if line.get_marker() == marker for point in line.get_xydata()]


@pytest.mark.parametrize("name", CHARTS)
def test_fits_the_page_with_no_text_clipped_or_overprinted(name):
    chart = CHARTS[name]
    assert chart.width <= 6.5
    assert chart.height <= 8.2
    figure, shown = drawn(chart)
    page = figure.bbox.padded(1)
    assert [text for text, box in shown if not (page.contains(*box.p0) and page.contains(*box.p1))] == []
    inner = [(text, box.padded(-1.5)) for text, box in shown]
    assert [(a, b) for (a, one), (b, other) in itertools.combinations(inner, 2) if one.overlaps(other)] == []


@pytest.mark.parametrize("name", ["heat-many", "agreement-many", "answers-many"])
def test_the_densest_charts_are_modest_svg_files(name):
    svg = render(CHARTS[name])
    assert ElementTree.fromstring(svg).tag.endswith("svg")
    assert len(svg) < 900_000


def test_building_charts_does_not_import_matplotlib():
    code = """
import sys
from hdpsych.report.charts import agreement, distributions, forest, groups, heatmap, render
agreement.bland_altman([], "d")
distributions.histograms([])
distributions.answer_bars([], [], [])
forest.forest([], "x")
groups.box_plots([], "y")
heatmap.heat_map(["a"], ["b"], [[0.5]], "r")
assert "matplotlib" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_floor_and_ceiling_are_emphasised_only_above_15_percent():
    shown = texts(histograms([Histogram("Total", [0, 1, 2], [3, 4], (0, 2), 15.0, 15.1)]))
    assert shown["Floor 15.0%"].get_weight() == "normal"
    assert shown["Ceiling 15.1%"].get_weight() == "bold"


def test_answers_are_stacked_as_shares_of_their_item():
    chart = answer_bars(["a", "b"], ["No", "Yes"], [AnswerPanel("", [[1, 3], [0, 0]])])
    bars = drawn(chart)[0].axes[0].patches
    assert [tuple(bar.get_path().get_extents().intervalx) for bar in bars] == [(0, 25), (25, 100)]
    assert "No answers" in texts(chart)


def test_a_triangle_shows_each_pair_once_and_leaves_gaps_blank():
    values = [[1, 0.31, -0.42], [0.31, 1, None], [-0.42, None, 1]]
    axes = drawn(heat_map(*[["a", "b", "c"]] * 2, values, "r", lower_triangle=True))[0].axes[0]
    assert {text.get_text(): text.get_position() for text in axes.texts} == {"0.31": (0, 0), "−0.42": (0, 1)}
    assert len(axes.patches) == 2


def test_what_leaves_the_limits_of_a_forest_plot_ends_in_an_arrow():
    rows = [Estimate("a", 0.5, -0.2, 0.9, ""), Estimate("b", 0.5, 0, 1, ""), Estimate("c", 1.4, None, None, "")]
    chart = forest(rows, "ICC", limits=(0, 1))
    assert marked(chart, "<") == [(0, 0)]
    assert marked(chart, ">") == [(1, 2)]
    assert marked(chart, "s") == [(0.5, 0), (0.5, 1)]


def test_agreement_labels_stay_off_the_plot_and_area_shows_the_count():
    figure, shown = drawn(bland_altman([Agreement("", [1, 2], [0, 1], [1, 4], 0.8, -0.08, 1.68)], "Difference"))
    axes = figure.axes[0]
    notes = {text.get_text() for text, box in shown if text in axes.texts and box.x0 >= axes.bbox.x1}
    assert notes == {"Lower\n−0.08", "Bias\n0.80", "Upper\n1.68"}
    one, four = (line.get_markersize() for line in axes.lines if line.get_marker() == "o")
    assert four == 2 * one


def test_a_huge_interval_does_not_flatten_the_boxes():
    chart = CHARTS["boxes-degenerate"]
    assert drawn(chart)[0].axes[0].get_ylim() == pytest.approx((0.88, 3.12))
    assert len(marked(chart, "^")) == len(marked(chart, "v")) == 1


def test_group_sizes_stand_under_their_labels():
    assert "Prodromal\nn = 44" in texts(box_plots([boxes("Total", ["Prodromal", "Late"])], "Score"))


def test_a_single_panel_has_its_own_axis_labels_and_several_share_the_figures():
    panel = Panel("Item", [Line("", [0, 1], [0, 1])])
    one, two = (drawn(line_plots([panel] * count, "Trait", "Probability"))[0] for count in (1, 2))
    assert (one.axes[0].get_xlabel(), one.axes[0].get_ylabel()) == ("Trait", "Probability")
    assert (two.get_supxlabel(), two.get_supylabel()) == ("Trait", "Probability")


def test_large_values_are_numbered_in_full():
    shown = texts(line_plots([Panel("", [Line("", [2_000_000, 2_000_004], [0, 3e7])])], "x", "y"))
    assert {"2000002", "20000000"} <= set(shown)


def test_many_panels_with_the_same_axes_have_numbers_only_at_the_edges():
    def times_shown(heights):
        panels = [Panel(f"Item {n}", [Line("", [10, 20], [0, top])]) for n, top in enumerate(heights)]
        svg = render(line_plots(panels, "x", "y", x_limits=(10, 20), columns=4)).decode()
        return svg.count("<!-- 20 -->"), svg.count("<!-- 0.0 -->")

    assert times_shown([1] * 7) == (4, 2)  # once per column, and once per row
    assert times_shown([1] * 6 + [0.5]) == (7, 7)
