"""The hard cases of irt and bank files, on simulated answers."""

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych import InputError
from hdpsych.demo.answers import varied_items
from hdpsych.report.build import build_document
from hdpsych.stats.irt import calibration
from tests.robustness.cohort import cohort

SCALES = {"x": {"items": "x1..x6", "range": [0, 3], "min_answered": 1}}


def simulated(shift=0.0):
    """Six items. In the second of two groups, x1 is answered as if the trait were higher by ``shift``."""
    rng = np.random.default_rng(8)
    bank = varied_items(6, 2, (-1, 0, 1))
    group = np.arange(600) % 2
    theta = rng.normal(size=600)
    frame = pd.DataFrame(bank.draw(theta, rng), columns=[f"x{i}" for i in range(1, 7)])
    return frame.assign(x1=bank.draw(theta + shift * group, rng)[:, 0], g=group, h=np.where(group, "b", "a"))


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        (lambda f: f.assign(x1=2), "one_category", "x1"),
        (lambda f: f.assign(x1=3 - f.x1), "negative_slope", "x1 is negative"),
        (lambda f: f.assign(x1=f.x2), "runaway_slope", "x1, x2 runs to infinity"),
        (lambda f: f.assign(x1=f.x1.replace(2, 3)), "unused_category", "x1 (2)"),
        (lambda f: f[:60], "small_sample", "60 people"),
        (lambda f: f[:10], "failed", "20 rows"),
    ],
)
def test_hard_calibrations_get_a_notice(analyse, change, code, words):
    outcome = analyse(change(simulated()), "irt", scales=SCALES)
    assert words in outcome.message(code)
    assert (outcome("x").value("admissible") == 0) == (code in ("negative_slope", "runaway_slope"))
    assert build_document(outcome.results).sections


def test_a_calibration_that_runs_out_of_steps_writes_no_bank(analyse, monkeypatch, tmp_path):
    monkeypatch.setattr(calibration, "MAX_STEPS", 2)
    outcome = analyse(simulated(), "irt", scales=SCALES)
    assert "did not converge" in outcome.message("failed")
    assert [path.name for path in hdpsych.write_report(outcome.results, tmp_path, [])] == [
        "results.csv",
        "results.json",
    ]


def test_a_bank_with_a_closed_category_and_a_negative_slope_reads_back(analyse, tmp_path):
    frame = simulated().assign(x1=lambda f: f.x1.replace(1, 0), x2=lambda f: 3 - f.x2)
    outcome = analyse(frame, "irt", scales=SCALES)
    hdpsych.write_report(outcome.results, tmp_path, ["html"])
    study = {"scales": {"x": {**SCALES["x"], "bank": str(tmp_path / "x_bank.csv")}}}
    assert hdpsych.score(study, frame).x.std() == pytest.approx(outcome("x").value("t_sd"), abs=1e-8)
    unseen = hdpsych.score(study, frame.assign(x1=1))
    assert unseen.x.tolist() == hdpsych.score(study, frame.assign(x1=0)).x.tolist()
    assert "600 answers to x1" in unseen.attrs["notices"][0].message
    assert analyse(frame, "groups", {"between": "h"}, **study)("x").value("mean", "a") == pytest.approx(50, abs=1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("item,a,b1,b2\np,1,1,0\nq,1,0,1", "line 2: the item `p` has thresholds out of order"),
        ("item,a,b1,b2\np,1,0,1", "no parameters for q"),
        ("item,a,b1,b2\np,1,0,1\nq,1,0,", "2 categories of `q` in the bank do not match"),
        ("item,a,b1,b2\np,1,0,1\np,1,0,1", "is there twice"),
        ("item,a,b1,b2\np,0,0,1\nq,1,,1", "needs a slope"),
        ("name,slope\np,1", "has the columns item, a, b1"),
    ],
)
def test_a_wrong_bank_is_refused(tmp_path, text, words):
    (tmp_path / "b.csv").write_text(text, encoding="utf-8")
    study = {"scales": {"s": {"items": ["p", "q"], "range": [1, 3], "bank": str(tmp_path / "b.csv")}}}
    with pytest.raises(InputError, match=words):
        hdpsych.score(study, pd.DataFrame({"p": [1], "q": [2]}))


def test_misfit_and_dependence_are_findings_but_a_runaway_slope_invalidates(analyse):
    frame = simulated()
    noisy_copy = frame.x2.where(frame.index % 4 > 0, frame.x1)
    notices = analyse(frame.assign(x1=noisy_copy), "irt", scales=SCALES).results.notices
    assert {notice.weight for notice in notices} == {"informs"}
    notices = analyse(frame.assign(x1=frame.x2), "irt", scales=SCALES).results.notices
    assert {notice.code: notice.weight for notice in notices}["runaway_slope"] == "invalidates"


def test_a_bank_notices_an_item_that_was_not_reversed(analyse, tmp_path):
    bank = tmp_path / "bank.csv"
    bank.write_text("item,a,b1,b2,b3\n" + "".join(f"m{n},2,-1,0,1\n" for n in range(1, 7)), encoding="utf-8")
    scale = {"bank": str(bank), "range": [1, 4]}
    assert "m2 run against" in analyse(cohort(0, 40), "describe", scales={"s": scale}).message("bank_direction")
    assert "bank_direction" not in analyse(cohort(0, 40), "describe", scales={"s": scale | {"reverse": "m2"}}).codes
