"""What `link` says of its assumptions, and its report section. All answers are simulated, with a floor and gaps."""

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.demo.answers import varied_items
from hdpsych.report.build import build_document
from hdpsych.report.document import Figure, Paragraph, Table, plain, walk
from hdpsych.report.view import anchor_of
from hdpsych.study.outputs import output_files

ITEMS = varied_items(6, 2.5, (0, 0.8, 1.6))
SCALES = {"a": {"items": "a1..a6", "range": [0, 3]}, "b": {"items": "b1..b6", "range": [0, 3]}}


def answers(n, latent_r=1.0, shift=0.0):
    """``shift`` moves the men's trait on a alone, in SDs."""
    rng = np.random.default_rng(5)
    trait, other = rng.standard_normal((2, n))
    male = np.arange(n) % 2
    traits = {"a": trait + shift * male, "b": latent_r * trait + np.sqrt(1 - latent_r**2) * other}
    data = pd.DataFrame({"sex": np.where(male, "male", "female")})
    for scale, values in traits.items():
        drawn = ITEMS.draw(values, rng)
        data[[f"{scale}{item}" for item in range(1, 7)]] = np.where(rng.random(drawn.shape) < 0.01, np.nan, drawn)
    return data


@pytest.fixture(scope="module")
def link(analyse):
    def run(data, scales=SCALES, report=None, **options):
        return analyse(data, "link", {"from": "a", "to": "b", **options}, scales=scales, report=report or {})

    return run


@pytest.fixture(scope="module")
def banked(tmp_path_factory):
    """The scales, with the true parameters of b as its bank."""
    path = tmp_path_factory.mktemp("link") / "bank.csv"
    bank = pd.DataFrame(ITEMS.thresholds, columns=["b1", "b2", "b3"])
    bank.insert(0, "a", ITEMS.slopes)
    bank.insert(0, "item", [f"b{item}" for item in range(1, 7)])
    bank.to_csv(path, index=False)
    return {**SCALES, "b": {**SCALES["b"], "bank": str(path)}}


class Report:
    def __init__(self, results):
        document = build_document(results)
        self.prefix = anchor_of(results, "link") + "-"
        self.blocks = list(walk(document.sections))
        self.prose = " ".join(plain(b.text, document.labels()) for b in self.blocks if isinstance(b, Paragraph))

    def ids(self):
        """Of the link's tables and figures, in reading order."""
        shown = [block.id for block in self.blocks if isinstance(block, Table | Figure)]
        return [name.removeprefix(self.prefix) for name in shown if name.startswith(self.prefix)]

    def rows(self, name):
        table = next(b for b in self.blocks if isinstance(b, Table) and b.id == self.prefix + name)
        return [[plain(cell) for cell in row.cells] for row in table.rows]


def test_one_construct_and_one_link_are_recognised(link):
    outcome = link(answers(700), between="sex")
    facts = outcome("a")
    assert facts.get("r_latent").lower < 1 < facts.get("r_latent").upper
    assert (facts.value("same_construct"), facts.value("same_link", "", "sex")) == (1, 1)
    prose = Report(outcome.results).prose
    assert "A and B measured the same thing" in prose
    assert "The link held across sex (female and male)." in prose
    assert "can be used for the means of groups like this sample." in prose


def test_different_constructs_get_the_gravest_warning_and_no_recommendation(link):
    outcome = link(answers(200, latent_r=0.6))
    notice = next(notice for notice in outcome.results.notices if notice.code == "different_constructs")
    assert (notice.weight, notice.statistics) == ("invalidates", ())
    assert outcome("a").get("r_latent").lower < 0.6 < outcome("a").get("r_latent").upper
    prose = Report(outcome.results).prose
    assert "so the crosswalk should not be used" in prose
    assert "can be used" not in prose


def test_a_small_sample_never_reassures(link):
    outcome = link(answers(60), between="sex")
    assert (outcome("a").value("same_construct"), outcome("a").value("same_link", "", "sex")) == (None, None)
    assert {"construct_unsettled", "subgroups_unsettled"} <= outcome.codes
    prose = Report(outcome.results).prose
    assert "measure the same thing could not be told" in prose
    assert "The crosswalk is provisional" in prose


def test_a_shift_in_one_subgroup_is_found_with_its_sign(link):
    outcome = link(answers(700, shift=0.5), between="sex")
    facts = outcome("a")
    assert facts.value("same_link", "", "sex") == 0
    assert facts.get("subgroup_error", "male", "sex").lower > 0.1
    assert "but not for comparisons by sex" in Report(outcome.results).prose


def test_it_is_said_when_no_subgroup_was_checked(link):
    outcome = link(answers(100))
    assert "subgroups_unchecked" in outcome.codes
    assert "The link was not checked in subgroups." in Report(outcome.results).prose


def test_a_variable_with_one_large_group_is_not_compared(link):
    outcome = link(answers(100).assign(site=["x"] * 95 + ["y"] * 5), between="site")
    assert outcome("a").value("same_link", "", "site") is None
    assert "y (5)" in outcome.message("small_group")
    assert "subgroups" not in Report(outcome.results).ids()


def test_shared_items_cannot_show_one_construct(link):
    scales = {**SCALES, "b": {"items": ["a1", "a2", "b1..b6"], "range": [0, 3]}}
    outcome = link(answers(400), scales)
    assert outcome("a").get("r_latent").lower > 0.9
    assert outcome("a").value("same_construct") is None


def test_an_item_that_runs_the_wrong_way_bars_the_crosswalk(link):
    data = answers(300)
    prose = Report(link(data.assign(a1=3 - data["a1"])).results).prose
    assert "unfit for use" in prose


def test_the_checks_do_not_depend_on_the_order_of_the_rows(link):
    data = answers(120)
    first, second = (link(rows, between="sex")("a") for rows in (data, data[::-1].reset_index(drop=True)))
    assert first.value("remsd_p", "", "sex") == second.value("remsd_p", "", "sex")
    assert first.get("subgroup_error", "male", "sex") == second.get("subgroup_error", "male", "sex")


def test_the_section_with_a_bank_from_saved_results(link, banked, tmp_path):
    outcome = link(answers(300), banked, between="sex")
    (tmp_path / "results.json").write_bytes(output_files(outcome.results, [])["results.json"])
    report = Report(hdpsych.read_results(tmp_path))
    assert report.ids() == ["assumptions", "subgroups", "crosswalk-1", "figure-1", "agreement-1", "parameters-1"]
    facts = outcome("a")
    assert report.rows("crosswalk-1")[0][:2] == ["0", f"{facts.value('t_score', 0):.1f} ({facts.value('t_se', 0):.1f})"]
    for_one_person = next(row for row in report.rows("agreement-1") if row[0] == "One person")
    assert f"calibration's error were {for_one_person[1]} T-score points for one person" in report.prose
    assert "with the parameters of B fixed" in report.prose


def test_without_a_bank_the_methods_name_no_calibration(link):
    report = Report(link(answers(100)).results)
    assert report.ids() == ["assumptions", "crosswalk-1", "figure-1", "agreement-1"]
    assert "points of the sum of B" in report.prose
    assert "calibrat" not in report.prose


def test_a_group_that_fails_is_named_beside_one_that_does_not(link):
    report = Report(link(answers(100).assign(site=["north"] * 97 + ["south"] * 3), by="site").results)
    assert "South: No crosswalk could be made." in report.prose
    assert report.ids().count("crosswalk-1") == 1


def test_suppression_hides_a_small_subgroup(link):
    data = answers(200).assign(site=["x"] * 90 + ["y"] * 92 + ["z"] * 18)
    rows = Report(link(data, report={"suppress_below": 20}, between="site").results).rows("subgroups")
    assert next(row for row in rows if row[0] == "Z")[1:3] == ["—", "—"]
