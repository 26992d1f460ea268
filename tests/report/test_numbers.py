import pytest

from hdpsych.report import numbers as fmt
from hdpsych.report.document import plain
from hdpsych.results.model import Fact


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (fmt.fixed(2.675), "2.68"),
        (fmt.fixed(-0.125), "−0.13"),
        (fmt.fixed(-0.001), "0.00"),
        (fmt.fixed(None), "—"),
        (fmt.fixed(0.698, beside=[0.7]), "0.698"),
        (fmt.coefficient(0.997), "0.997"),
        (fmt.coefficient(1), "1.00"),
        (fmt.count(12345), "12,345"),
        (fmt.extent([0.951, None, 0.949]), "0.95"),
        (fmt.extent([]), "—"),
        (fmt.p_value(0.0009), "<\u00a0.001"),
        (fmt.p_value(0.0496), ".0496"),
        (plain(fmt.p_in_prose(0.032)), "p\u00a0=\u00a0.032"),
    ],
)
def test_journal_style(shown, expected):
    assert shown == expected


def test_only_a_coefficient_gets_a_decimal_more_near_one():
    fact = Fact("a", "", "m", "", "", "s", 0.997, lower=0.5, upper=0.999)
    assert fmt.with_interval(fact) == "1.00 (0.50 to 1.00)"
    assert fmt.with_interval(fact, coefficients=True) == "0.997 (0.50 to 0.999)"
