"""Every kind of figure in the demos takes the edits that a journal asks for, as any matplotlib figure does."""

import io
import re
from collections import Counter
from pathlib import Path

import pytest

import hdpsych

REPORTS = Path(__file__).parents[3] / "reports"


@pytest.fixture(scope="module", params=["chorea", "enroll", "function", "triad"])
def demo(request):
    """Its figures, and the name of one of each kind."""
    figures = hdpsych.read_results(REPORTS / request.param).figures
    return figures, {re.sub(r"[-\d]+$", "", name): name for name in figures}.values()


def drawn_texts(figure):
    """matplotlib puts each line of text that it draws into a comment of the SVG file."""
    file = io.BytesIO()
    figure.savefig(file, format="svg")
    return Counter(re.findall(r"<!-- (.*?) -->", file.getvalue().decode()))


def test_ticks_labels_and_limits_can_be_set(demo):
    figures, names = demo
    for name in names:
        figure = figures[name]
        axes = figure.axes[0]
        axes.set_xticks([1001, 1002, 1009], ["x1", "x2", "beyond"])
        axes.set_yticks([2001, 2002, 2009], ["y1", "y2", "beyond"])
        axes.set_xlim(1000, 1003)
        axes.set_ylim(2000, 2003)
        axes.set_xlabel("Severity")
        axes.set_ylabel("Share")
        assert [label.get_text() for label in axes.get_xticklabels()] == ["x1", "x2", "beyond"], name
        assert [label.get_text() for label in axes.get_yticklabels()] == ["y1", "y2", "beyond"], name
        texts = drawn_texts(figure)
        assert [texts[text] for text in ("x1", "x2", "y1", "y2", "Severity", "Share")] == [1] * 6, name
        assert "beyond" not in texts, name


def test_new_limits_leave_no_stray_numbers(demo):
    """Once the data are out of view, what is left is either cut off with them or placed without regard to them."""
    figures, names = demo
    for name in names:
        figure = figures[name]
        for axes in figure.axes:
            axes.set(xlim=(1e4, 1e4 + 1), ylim=(1e4, 1e4 + 1))
        assert all(text.get_transform() is figure.transFigure for text in figure.texts), name
        in_plots = [text for axes in figure.axes for text in axes.texts if text.get_transform() is axes.transData]
        assert all(text.get_clip_on() for text in in_plots), name
        lasting = [*figure.texts, *in_plots]  # such as the numbers of a key
        numbers = {text for text in drawn_texts(figure) if re.fullmatch(r"−?[\d.]+( \(.*\))?", text)}
        assert numbers <= {text.get_text() for text in lasting}, name


def test_ticks_that_are_set_get_their_own_numbers():
    figures = hdpsych.read_results(REPORTS / "chorea").figures
    axes = figures[next(name for name in figures if "irt-information" in name)].axes[0]
    axes.set_xticks([-2.5, 0, 2.5])
    assert [label.get_text() for label in axes.get_xticklabels()] == ["−2.5", "0.0", "2.5"]
