import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from hdpsych.report.charts.labels import number, shorten, text_width, wrap
from hdpsych.report.charts.layout import round_ticks


@pytest.mark.parametrize("text", ["Emotional dyscontrol", "UHDRS TFC", "−.42 [−.61, .18]", "Müdigkeit", "Усталость"])
def test_estimated_widths_are_close_to_the_font(text):
    points, _, _ = TextToPath().get_text_width_height_descent(text, FontProperties(family="DejaVu Sans", size=8), False)
    assert 0.98 < text_width(text) / (points / 72) < 1.15


def test_shortened_labels_keep_the_ending_that_tells_them_apart():
    short = shorten("a_very_long_name_of_an_item_17", 1.0)
    assert short.startswith("a_very")
    assert short.endswith("_17")
    assert text_width(short) <= 1.0


def test_wrapping_breaks_at_spaces_and_leaves_short_text_alone():
    assert wrap("Emotional dyscontrol", 0.8) == "Emotional\ndyscontrol"
    assert wrap("Motor\tfunction", 2) == "Motor function"


def test_numbers_have_real_minus_signs_and_no_negative_zero():
    assert [number(-1.5), number(-0.001)] == ["−1.50", "0.00"]


def test_ticks_are_round_and_counts_are_whole():
    assert list(round_ticks(-0.25, 0.65, 5).values()) == ["−0.2", "0.0", "0.2", "0.4", "0.6"]
    assert list(round_ticks(0, 1.05, 5, whole=True).values()) == ["0", "1"]
