import io
from xml.etree import ElementTree

import matplotlib
import pytest
from PIL import Image

from hdpsych.report.charts.forest import Estimate, forest
from hdpsych.report.charts.render import render
from hdpsych.report.document import Chart


def saying(text):
    return Chart(lambda canvas: canvas.text(0.1, 0.5, text), 2, 1)


@pytest.mark.parametrize("format", ["svg", "png"])
def test_bytes_depend_on_neither_the_run_nor_the_users_settings(format):
    chart = forest([Estimate("Total", 0.7, 0.5, 0.9, ".70")], "ICC", reference=0.7)
    first = render(chart, format)
    with matplotlib.rc_context({"axes.grid": True, "savefig.bbox": "tight", "text.usetex": True, "font.size": 30}):
        assert render(chart, format) == first
        assert matplotlib.rcParams["font.size"] == 30
    assert b"Matplotlib" not in first
    assert b"dc:date" not in first


def test_png_has_300_dots_to_the_inch():
    assert Image.open(io.BytesIO(render(saying("a"), "png"))).size == (600, 300)


def test_dollar_signs_are_drawn_as_outlines_not_parsed():
    svg = render(saying("$x^$"))
    assert svg.count(b"<use ") == 4
    assert b"<text" not in svg


@pytest.mark.parametrize(
    "text", ["a\x00b\x1b\ud800\uffff", "--> <script>alert(1)</script> &", "疲労 <b>", "\U0010fffd<"]
)
def test_any_text_gives_well_formed_svg_and_no_warning(text, recwarn, caplog):
    tags = {element.tag.split("}")[1] for element in ElementTree.fromstring(render(saying(text))).iter()}
    assert not tags & {"script", "b"}
    assert render(saying(text), "png").startswith(b"\x89PNG")
    assert not recwarn.list
    assert not caplog.records


def test_a_character_in_no_font_is_left_for_the_viewer_to_draw():
    root = ElementTree.fromstring(render(saying("a\U0010fffd")))
    assert [element.text for element in root.findall(".//{*}text")] == ["a\U0010fffd"]
