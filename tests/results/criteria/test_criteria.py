"""Every built-in rule on both sides of its limit and with its evidence absent, on facts written by hand."""

from pathlib import Path

import pytest

import hdpsych
from hdpsych.results.model import Fact
from tests.results.criteria.by_hand import verdicts_on

GRADES = {"+": "sufficient", "-": "insufficient", "?": "indeterminate", "0": "not assessed"}
FITS = "cfa.cfi=.96 "
IRT = FITS + "irt.q3_max=.36 irt.scalability=.31 irt.s_x2_p_holm=.02 "
MET, UNMET = "validity.hypothesis_met=1 ", "groups.hypothesis_met=0 "
CASES = {
    ("cosmin", "structure"): {
        "+": [
            "cfa.cfi=.951",
            "cfa.cfi=.5 cfa.tli=.951",
            "cfa.rmsea=.059",
            "cfa.srmr=.079",
            IRT,
            IRT + "irt.q3_max=.4 cfa.residual_max=.19",
        ],
        "-": [
            "cfa.cfi=.95 cfa.tli=.95 cfa.rmsea=.06 cfa.srmr=.08",
            *(
                IRT + fault
                for fault in ("irt.q3_max=.37 cfa.residual_max=.2", "irt.scalability=.3", "irt.s_x2_p_holm=.01")
            ),
        ],
        "?": [
            FITS + "cfa.admissible=0",
            "cfa.converged=0",
            "cfa.cfi=",
            IRT.removeprefix(FITS),
            IRT + "irt.s_x2_p_holm=",
        ],
        "0": ["efa.loading=.9"],
    },
    ("cosmin", "internal_consistency"): {
        "+": [FITS + "cfa.one_dimensional=1 reliability.alpha=.7"],
        "-": [FITS + "cfa.one_dimensional=1 reliability.alpha=.699"],
        "?": [
            "reliability.alpha=.9",
            "cfa.cfi=.5 cfa.one_dimensional=1 reliability.alpha=.9",
            FITS + "cfa.one_dimensional=0 reliability.alpha=.9",
        ],
        "0": [FITS],
    },
    ("cosmin", "reliability"): {
        "+": ["icc.icc_a_1=.7", "icc.icc_a_1=.6 icc.weighted_kappa=.7"],
        "-": ["icc.icc_a_1=.699 icc.weighted_kappa=.8 icc.weighted_kappa=.699"],
        "?": ["icc.icc_a_1="],
        "0": ["icc.icc_a_1=.9 icc.proxy=1"],
    },
    ("cosmin", "measurement_error"): {
        "+": ["icc.mdc95=2.9 change.mic_size=3"],
        "-": ["icc.mdc95=3 change.mic_size=3", "icc.mdc95=3 change.mic_size=4 change.mic_size=2"],
        "?": ["icc.mdc95=1"],
        "0": ["change.mic_size=3"],
    },
    ("cosmin", "construct_validity"): {
        "+": [3 * MET + UNMET],
        "-": [2 * MET + UNMET, MET + UNMET + "validity.hypothesis_met="],
        "?": ["validity.r=.9", "validity.hypothesis_met=", 2 * MET + "validity.hypothesis_met="],
    },
    ("cosmin", "invariance"): {
        "+": ["dif.r2_total=.019"],
        "-": ["dif.r2_total=0 dif.r2_total=.02"],
        "?": ["dif.r2_total=0 dif.r2_total="],
    },
    ("cosmin", "criterion_validity"): {
        "+": ["roc.criterion_auc=.7", "validity.criterion_r=.7 roc.criterion_auc=.6"],
        "-": ["roc.criterion_auc=.699 validity.criterion_r=.699"],
        "0": ["validity.r=.9", "roc.auc=.9"],
    },
    ("cosmin", "responsiveness"): {
        "+": ["change.hypothesis_met=1", "change.anchor_auc=.7"],
        "-": ["change.hypothesis_met=0 change.anchor_auc=.699"],
        "?": ["change.srm=2"],
    },
    ("hdqlife", "structure"): {
        "+": [
            "cfa.cfi=.901 cfa.rmsea=.149",
            FITS + "cfa.rmsea=.1 irt.loglik=1 irt.people_per_item=5",
            FITS + "cfa.rmsea=0 irt.slope=1",
        ],
        "-": [
            "cfa.cfi=.9 cfa.rmsea=0",
            FITS + "cfa.rmsea=.15",
            FITS + "cfa.rmsea=0 irt.loglik=1 irt.people_per_item=4.9",
        ],
        "?": [FITS],
    },
    ("hdqlife", "internal_consistency"): {
        "+": ["reliability.alpha=.801 reliability.item_total_min=.401"],
        "-": [
            "reliability.alpha=.8 reliability.item_total_min=.5",
            "reliability.alpha=.9 reliability.item_total_min=.4",
        ],
    },
    ("hdqlife", "construct_validity"): {"+": [MET], "-": [9 * MET + UNMET]},
    ("hdqlife", "invariance"): {"+": ["dif.items_flagged=0"], "-": ["dif.items_flagged=1"]},
    ("hdqlife-chorea", "structure"): {
        "+": [FITS + "cfa.rmsea=.099 cfa.residual_max=.149"],
        "-": [FITS + "cfa.rmsea=.1 cfa.residual_max=.1", FITS + "cfa.rmsea=0 cfa.residual_max=.15"],
    },
    ("hdqlife-chorea", "invariance"): {
        "+": ["dif.items_flagged=1 dif.items_flagged_repeatedly=0"],
        "-": ["dif.items_flagged_repeatedly=1"],
        "?": ["dif.items_flagged=0"],
    },
    ("mds", "internal_consistency"): {"+": ["reliability.alpha=.7"], "-": ["reliability.alpha=.699"]},
    **{
        ("mds", kind): {
            "+": [f"icc.icc_a_1=.7 icc.{kind}=1"],
            "-": [f"icc.icc_a_1=.699 icc.{kind}=1"],
            "0": ["icc.icc_a_1=.9"],
        }
        for kind in ("test_retest", "inter_rater")
    },
    ("mds", "construct_validity"): {"+": [MET], "-": ["validity.hypothesis_met=0"], "0": [UNMET]},
    ("mds", "discrimination"): {"+": ["groups.hypothesis_met=1"], "-": [UNMET], "0": [MET]},
    ("mds", "responsiveness"): {"+": ["change.anchor_auc=.7"], "-": ["change.anchor_auc=.699"]},
    ("mds", "accuracy"): {"+": ["roc.auc=.7"], "-": ["roc.auc=.699"]},
}


def verdicts(criteria, written, n=100):
    """``written`` is like `cfa.cfi=.96`, or `icc:early.icc_a_1=.5` for a group."""
    facts = []
    for entry in written.split():
        (source, _, statistic), value = entry.partition("=")[0].partition("."), entry.partition("=")[2]
        kind, _, group = source.partition(":")
        facts.append(Fact(kind, group, "s", "", "", statistic, float(value) if value else None, n=n, type=kind))
    return {name: made for (_, name), made in verdicts_on(*facts, criteria=criteria).items()}


@pytest.mark.parametrize(("criteria", "name"), CASES)
def test_each_rule(criteria, name):
    assert verdicts(criteria, "")[name].grade == "not assessed"
    for mark, cases in CASES[criteria, name].items():
        assert {case: verdicts(criteria, case)[name].grade for case in cases} == dict.fromkeys(cases, GRADES[mark])


def test_subgroups_count_only_without_the_whole():
    groups = "icc:early.icc_a_1=.5 icc:late.icc_a_1=.9 "
    assert verdicts("cosmin", groups)["reliability"].grade == "insufficient"
    (check,) = verdicts("cosmin", groups + "icc.icc_a_1=.8")["reliability"].checks
    assert (check.grade, check.value, check.limit, check.n) == ("sufficient", 0.8, "0.70", 100)


def test_a_group_whose_model_leaves_out_an_item_is_not_passed_over():
    groups = "cfa:early.cfi=.99 cfa:early.covers_scale=0 cfa:late.cfi=.99 cfa:late.covers_scale=1"
    assert verdicts("cosmin", groups)["structure"].grade == "indeterminate"


def test_each_group_is_held_to_its_own_important_change():
    early = "icc:early.mdc95=2 change:early.mic_size=3 "
    cases = {
        "icc:late.mdc95=5 change:late.mic_size=6": "sufficient",
        "icc:late.mdc95=5 change:late.mic_size=4": "insufficient",
        "icc:late.mdc95=1": "indeterminate",
    }
    assert {late: verdicts("cosmin", early + late)["measurement_error"].grade for late in cases} == cases


def test_criteria_can_be_copied_and_extended(cli):
    Path("ours.yaml").write_text(
        cli("criteria", "hdqlife").stdout.replace("alpha > 0.80", "alpha > 0.95"), encoding="utf-8"
    )
    floor = {"rules": {"floor": {"any": "describe.floor_pct <= 15"}}}
    own = {"extends": "ours.yaml", "properties": {"invariance": None, "targeting": floor}}
    found = verdicts(own, "reliability.alpha=.9 describe.floor_pct=15")
    assert "invariance" not in found
    assert (found["internal_consistency"].grade, found["targeting"].grade) == ("insufficient", "sufficient")
    Path("loop.yaml").write_text("extends: loop.yaml", encoding="utf-8")
    for bad in (
        "cosmn",
        "loop.yaml",
        *({"properties": {"a": {"rules": {"b": {"any": t}}}}} for t in ("alpha", "cfs.cfi > 1")),
    ):
        with pytest.raises(hdpsych.InputError):
            verdicts(bad, "")
