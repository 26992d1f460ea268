"""`hdpsych samplesize`, as a user meets it."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.results.catalogue.dif.dif import DifRule
from hdpsych.stats.irt.bank import ItemBank
from hdpsych.stats.planning.dif import Rule, Scenario, analyse

PAGE = Path(hdpsych.__file__).parents[1] / "docs" / "sample-size.md"
BANK = "item,a,b1,b2\nq1,1.6,-1,0.5\nq2,1.8,-0.5,1\nq3,2,-0.5,0.5\nq4,2.2,-1,0\nq5,2.4,0,1\n"


@pytest.fixture
def samplesize(cli):
    Path("bank.csv").write_text(BANK, encoding="utf-8")
    return lambda line: cli("samplesize", *line.split())


@pytest.fixture
def plan(samplesize):
    return lambda line: json.loads(samplesize(f"{line} --json").stdout)


@pytest.mark.parametrize(
    ("line", "n"),
    [
        ("r --r 0.3", 85),  # R's pwr
        ("r --expected -0.3 --power 0.9", 112),
        ("rmsea --df 100", 132),  # R's semTools
        ("rmsea --df 100 --expected 0.01", 178),
        ("rmsea --items 10 --test not-close", 333),
        ("icc --icc 0.85 --raters 4 --width 0.2", 20),  # Bonett 2002
    ],
)
def test_known_sizes(plan, line, n):
    result = plan(line)
    assert result["n"] == n
    assert f"{n} people" in result["protocol"]


def test_a_given_sample_gets_its_power_and_width(plan):
    result = plan("r --expected 0.3 --n 50")
    assert result["power"] == pytest.approx(0.5715558, abs=1e-4)  # pwr.r.test(r = 0.3, n = 50)
    assert result["width"] == pytest.approx(0.5098, abs=1e-3)  # tanh(0.3095 ± 1.96 / √47)
    assert plan("alpha --expected 0.8 --items 5 --n 50")["power"] is None


@pytest.mark.parametrize(
    ("below", "adequate", "words"),
    [
        ("icc --icc 0.8 --n 49", "icc --icc 0.8 --n 50", "from 50 people"),
        ("auc --auc 0.8 --prevalence 0.8 --n 100", "auc --auc 0.8 --prevalence 0.8 --n 150", "this has 20"),
        ("rmsea --items 30 --n 149", "rmsea --items 30 --n 150", "from 150 people"),
    ],
)
def test_cosmin_is_mentioned_only_below_its_size(plan, below, adequate, words):
    assert words in " ".join(plan(below)["notes"])
    assert "COSMIN" not in " ".join(plan(adequate)["notes"])


def test_the_floor_is_allowed_for(plan):
    assert "196 to 324 people" in plan("alpha --alpha 0.8 --items 5 --n 100")["notes"][0]  # 100 × 1.4² and 1.8²


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("alpha --alpha 1 --items 5 --width 0.1", "below 1"),
        ("alpha --alpha nan --items 5 --width 0.1", "it is nan"),
        ("alpha --alpha 0.8 --items 5", "nothing to plan for"),
        ("icc --icc 0.6 --limit 0.7", "no sample will clear it"),
        ("icc --icc 0.8 --width 0.2 --limit 0.7", "one aim"),
        ("icc --icc 0.8 --width 0.2 --n 50", "both given"),
        ("r --r 0", "tell them apart"),
        ("r --r -0.6 --limit 0.5", "differ in sign"),
        ("r --r 0.3 --power 80", "below 1"),
        ("r --r 0.3 --power 0.8 --n 50", "both given"),
        ("r --r 0.0001", "more than 1,000,000 people"),
        ("auc --auc 0.8 --prevalence 0.1 --n 20", "at least 50 people"),
        ("rmsea", "either --df"),
        ("rmsea --items 3", "too few"),
        ("rmsea --items 30 --n 30", "more people than items"),
        ("rmsea --df 10 --test close --expected 0.02", "above --limit"),
        ("dif --bank none.csv --shift 1 --n 100", "no file"),
        ("dif --bank answers.csv --shift 1 --n 100", "A bank file has"),
        ("dif --bank bank.csv --shift 1 --n 100 --item q9", "no item `q9`"),
        ("dif --bank bank.csv --shift 1 --n 100,5", "in each group"),
        ("dif --bank bank.csv --shift 1 --n many", "two sizes"),
        ("dif --bank bank.csv --shift 1 --n 20 --mean -5 --replications 10", "could not be tested"),
    ],
)
def test_impossible_plans_are_refused(samplesize, line, words):
    result = samplesize(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_dif_finds_planted_bias_and_only_that(plan):
    biased = plan("dif --bank bank.csv --shift 1 --n 200,140 --difference 0.5 --replications 10")
    assert biased["inputs"]["item"] == "q3"
    assert biased["power"] >= 0.9
    assert biased["false_flag_rate"] <= 0.1
    assert "from 150 people in each group" in " ".join(biased["notes"])


def test_dif_repeats_itself_and_says_when_a_shift_is_too_small_to_flag(plan):
    line = "dif --bank bank.csv --shift 0.05 --n 200 --replications 10"
    result = plan(line)
    assert result["power"] <= 0.1
    assert "more people will not bring high power" in result["notes"][0]
    assert plan(line) == result


def test_a_simulated_study_is_analysed_as_a_real_one(cli):
    bank = ItemBank.from_thresholds(np.full(5, 2.0), np.tile([-0.5, 0.5, 2.5], (5, 1)))
    answers, groups = Scenario(bank, item=1, shift=1, sizes=(150, 120)).draw(np.random.default_rng(1))
    findings = analyse(answers, groups, Rule(DifRule().flag_rule().flags, DifRule().min_cell))
    pd.DataFrame(answers).add_prefix("q").assign(group=groups).to_csv("simulated.csv", index=False)
    result = cli("dif", "simulated.csv", "--items", "q0..q4", "--range", 0, 3, "--between", "group", "--json")
    facts = pd.DataFrame(json.loads(result.stdout)).query("analysis == 'dif'").set_index("statistic")["value"]
    assert findings.flagged[1]
    assert facts["flagged"].tolist() == findings.flagged.tolist()
    assert facts["r2_total"].tolist() == pytest.approx(findings.r2_change, abs=1e-5)


def test_the_manuals_commands_print_what_it_quotes(cli):
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", PAGE.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    assert len(blocks) == 5
    printed = ""
    for kind, block in blocks:
        if kind == "text":
            assert block in printed
            continue
        for line in block.splitlines():
            result = cli(*shlex.split(line)[1:])
            assert result.exit_code == 0, result.stderr
            printed = result.stdout
