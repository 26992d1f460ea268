"""The methods describe what ran: every option that changes a number changes their text."""

import copy
import gzip
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hdpsych import read_results, run_study
from hdpsych.report.document import Bullets, plain
from hdpsych.report.methods import methods_sections
from hdpsych.report.methods.analyses import Described
from hdpsych.report.references import Bibliography, works
from hdpsych.report.view import View
from hdpsych.results.catalogue.analysis_types import TYPES, module_of
from hdpsych.results.catalogue.change.anchors import Anchor
from hdpsych.results.catalogue.change.change import Hypothesis as ChangeHypothesis
from hdpsych.results.catalogue.change.change import Rate
from hdpsych.results.catalogue.validity.validity import Hypothesis
from hdpsych.results.query import Facts
from hdpsych.scoring.catalog import instrument, instrument_names
from hdpsych.spec.data import DataSpec
from hdpsych.spec.scoring import ScaleSpec, VariableSpec
from hdpsych.spec.study import StudySpec


# An entry is the option's altered value. `Given` adds the options without which it would have no effect.
class Given:
    def __init__(self, value, **context):
        self.value, self.context = value, context


COMMON = {"where": {"age": {"min": 30}}, "by": "sex", "scales": ["worry"], "measures": ["worry"]}
POOL = {"each": Given(True, each=False, scales=["mood", "worry"]), "half": Given("second", half="first")}
FACTORS = {
    "factors": 3,
    "parallel": Given(False, parallel=True),
    "compare": [1, 2],
    "salient": 0.45,
}
EXTRACTION = {"replications": 77, "correlation": "pearson", "extraction": "ml", "rotation": "varimax"}
DIF_RULE = {
    "criterion": "r2",
    "alpha": 0.03,
    "r2_change": Given(0.05, criterion="both"),
    "min_cell": 9,
    "adjust": "holm",
    "matching": "sum",
}
CAT_RULE = {"selection": Given("mfi", selection="mpwi"), "min_items": 3, "max_items": 5, "max_se": 0.25}
SIMULATION = {
    "simulees": 500,
    "theta": [2.0],
    "per_theta": 33,
    "shortform": {"items": [], "length": 4, "keep": {}, "drop": {}},
}
ALTERED = {
    "quality": {"between": ["sex"]},
    "describe": {"variables": ["other"]},
    "reliability": {"deletion": "pairwise", "omega": True, "ordinal_alpha": True, "split_half": True, "sem": True},
    "icc": {
        "rater": "site",
        "raters": ["1", "3"],
        "columns": {"mood": ["m1", "m2"]},
        "kind": "proxy",
        "stable": {"felt": ["better"]},
        "window": {"time": "day", "min": 2, "max": 9},
        "by_first": Given(True, by="sex", by_first=False),
        "incomplete": "keep",
        "categories": ["felt"],
        "ordered": Given(True, categories=["felt"]),
        "item_agreement": True,
        "bland_altman": True,
        "depends_on": "age",
    },
    "validity": {
        "against": {"": ["day"]},
        "method": "pearson",
        "hypotheses": [{"measure": "mood", "against": "age", "max": 0.2}],
        "gold_standard": [],
        "predicts": {"subject": ["id"], "time": "visit", "from": "1", "to": "3"},
        "controlling": ["age"],
        "adjust": "holm",
    },
    "groups": {"between": "site", "order": {"mood": ["worse", "same", "better"]}},
    "efa": {**POOL, **FACTORS, **EXTRACTION},
    "cfa": {
        **POOL,
        "estimator": "mlr",
        "model": "f =~ m1 + m2 + m3",
        "bifactor": True,
        "second_order": True,
        "from_efa": None,
        "salient": 0.45,
        "htmt": True,
        "rivals": {"single": "one_factor"},
    },
    "invariance": {
        **POOL,
        "between": "site",
        "across": "visit",
        "levels": ["b", "a"],
        "estimator": "mlr",
        "model": "f =~ m1 + m2 + m3",
        "free": ["m1"],
        "rule": "cfi",
    },
    "irt": {},
    "rasch": {"model": "rating_scale", "between": ["site"], "dif_logits": 0.7},
    "dif": {**DIF_RULE, "between": ["sex"], "anchors": ["m1"], "monte_carlo": 50, "without_extremes": True},
    "shortform": {"items": ["m1", "m2"], "length": 4, "keep": {"m2": ""}, "drop": {"m3": ""}, "theta_range": [0, 1]},
    "cat": {**CAT_RULE, **SIMULATION},
    "bank": {
        **FACTORS,
        **SIMULATION,
        "banks": {"banked": ["F2"]},
        "factor_correlation": Given(0.8, banks={}),
        "keep": {"m2": ""},
        "drop": {"m3": ""},
        "item_total": 0.5,
        "residual": 0.2,
        "cfi": 0.95,
        "rmsea": 0.06,
        "misfit_p": 0.05,
        "between": ["sex"],
        "times_flagged": Given(3, between=["sex"]),
        "fewest": 3,
    },
    "link": {"from": "other", "to": "other"},
    "change": {
        "everyone": True,
        "time": "site",
        "from": "2",
        "to": "2",
        "columns": {"mood": ["m1", "m2"]},
        "rate": {"time": "day", "per": 7, "random": "slope"},
        "anchor": {"variable": "felt", "improved": [], "worsened": ["worse"]},
        "percentiles": True,
        "baseline_dependence": True,
        "bootstrap": 321,
        "hypotheses": [],
        "mdc": 3,
        "retest": "another",
        "population": "manifest",
        "by_first": Given(True, by="sex"),
    },
    "roc": {
        "outcome": "sex",
        "positive": ["no"],
        "direction": "lower",
        "cutoffs": [9],
        "gold_standard": True,
        "opposite": ["mood"],
        "compare": True,
        "likelihood_ratios": True,
        "cross_validate": True,
    },
}
ALTERED["bank"] |= CAT_RULE | {"correlation": "pearson", "extraction": "ml"}
EXPECTATION = {"measure": "worry", "sign": "negative", "min": 0.15, "max": 0.8, "reason": "It is so."}
NESTED = [
    ("validity", ("hypotheses", 0), Hypothesis, {**EXPECTATION, "against": "day", "exceeds": {"against": "day"}}),
    ("change", ("hypotheses", 0), ChangeHypothesis, {**EXPECTATION, "against": "day", "statistic": "rate"}),
    ("change", ("rate",), Rate, {"time": "age", "per": 30, "random": "intercept"}),
    (
        "change",
        ("anchor",),
        Anchor,
        {"variable": "site", "improved": ["same"], "worsened": ["same"], "reliability": 0.6, "missing": ["unsure"]},
    ),
]
STUDY = [
    ((), StudySpec, {"about": {"construct": "Mood."}, "seed": 5, "intervals": "robust"}),
    (
        ("data",),
        DataSpec,
        {
            "format": "enroll-hd",
            "keep_test_responses": True,
            "short_rows": True,
            "path": ["a.csv", "b.csv", "c.csv"],
            "sides": {"patient": "*", "caregiver": "cg_*"},
            "long": {"item": "item", "answer": "answer"},
            "join": [],
            "dates": "mdy",
            "latest_year": 2010,
            "repeat": "diary",
            "carry": ["age"],
            "visits": Given("latest", format="enroll-hd"),
            "studies": Given(["registry"], format="enroll-hd"),
            "time": Given("day", time="visit", baseline="1"),
            "baseline": Given("2", time="visit", baseline="1"),
            "missing": {"age": ["0"]},
            "where": {"site": ["north"]},
            "simulated": False,
            "cluster": ["site"],
            "imputations": "copy",
            "impute": {"m": 7},
        },
    ),
    (
        ("scales", "mood"),
        ScaleSpec,
        {
            "source": "A paper",
            "trust": "codes",
            "bank": "bank.csv",
            "table": "table.csv",
            "times": ["w1"],
            "lowest_of": {"m1": ["a", "b"]},
            "highest_of": {"m1": ["a", "b"]},
            "implied": {"m2": {"if": "m1", "is": 4, "then": 4}},
            "fractions": "round",
            "cutoffs": {"high": {"min": 3}},
            "bands": {"cut": [7], "labels": []},
        },
    ),
    (
        ("variables", "age_group"),
        VariableSpec,
        {
            "from": "day",
            "cut": [45],
            "labels": ["a", "b"],
            "since": "first",
            "levels": Given(["b", "a"], cut=[], labels=[]),
        },
    ),
]
# These reach the text through the scale's record, and not through the saved study.
SCALE_RECORD = {
    "items": {"items": ["m1", "m2"]},
    "drop": {"dropped": ["m6"]},
    "recode": {"recoded": {"m1": {"4": 3}}},
    "range": {"limits": [0, 15]},
    "ranges": {"limits": [5, 21]},
    "reverse": {"reversed": ["m3"]},
    "score": {"score": "mean"},
    "min_answered": {"min_answered": 3},
    "sum_of": {"parts": ["worry"]},
    "continuous": {"continuous": True, "items": ["m1"], "reversed": []},
    "higher_is": {"higher_is": "better"},
}

HOW_THE_FILE_IS_READ = "encoding separator decimal header_row skip_rows sheet footer rename dictionary forms stack_as"
UNTOLD = {
    **dict.fromkeys(["title", "name", "date", "version", "report", "titles", "item_titles"], "presentation only"),
    **dict.fromkeys(HOW_THE_FILE_IS_READ.split(), "says how to read the file, and is no choice of method"),
    **dict.fromkeys(["subject", "id", "person", "bank_items"], "names the columns that identify people or items"),
    **dict.fromkeys(["labels", "item_labels"], "says how answers are spelled in the file"),
    **dict.fromkeys(["scores", "reliable_change"], "acts only in `hdpsych score`"),
    **dict.fromkeys(["data", "instruments", "scales", "variables", "analyses"], "a block, checked by its own keys"),
    **dict.fromkeys(["criteria", "mds"], "changes verdicts, whose grounds the report tabulates"),
    "sensitivity": "told from the variants that ran, which tests/study/test_own_variants.py checks",
    "stored": "a total that is only checked against the score",
    "mdc": "a published value, which the table of change shows",
}
# Their sentences follow the facts, so altering the option in saved results cannot show them.
TOLD_FROM_FACTS = {
    "reliability": {"multitrait"},
    "groups": {"controlling"},
    "link": {"between"},
    "bank": {"replications", "rotation", *DIF_RULE},
}


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    path = tmp_path_factory.mktemp("released") / "results.json"
    path.write_bytes(gzip.decompress((Path(__file__).parents[1] / "released/fa443a4/results.json.gz").read_bytes()))
    return read_results(path)


@pytest.fixture(scope="module")
def newer():
    """Simulated, for the analyses that the release did not have."""
    rng = np.random.default_rng(1)
    trait = rng.normal(size=150)
    names = ["m1", "m2", "m3", "m4", "w1", "w2", "w3"]
    frame = pd.DataFrame({name: np.digitize(trait + rng.normal(size=150), [-0.6, 0.6]) for name in names})
    scales = {"mood": {"items": "m1..m4", "range": [0, 2]}, "worry": {"items": "w1..w3", "range": [0, 2]}}
    analyses = {
        "invariance": {"scales": "mood", "between": "arm", "estimator": "ml"},
        "rasch": {"scales": "mood", "between": "arm"},
        "link": {"from": "mood", "to": "worry"},
    }
    return run_study({"scales": scales, "analyses": analyses}, frame.assign(arm=["a", "b"] * 75))


def methods_text(results, *records):
    bibliography, described = Bibliography(), []
    for record in records:
        view = View(results, record, Facts.of(results).at(analysis=record.name), "a", bibliography)
        part = module_of("hdpsych.report.sections", record.type).part(view)
        described.append(Described(record.name, view, part))
    blocks = methods_sections(results, described, bibliography)[0].blocks
    texts = [text for block in blocks for text in (block.items if isinstance(block, Bullets) else [block.text])]
    return "\n".join(map(plain, texts))


def keys_of(model):
    return {field.alias or name for name, field in model.model_fields.items()}


def with_keys(tree, path, changes):
    """A copy in which the mapping at ``path`` has the changes. None removes a key."""
    tree = target = copy.deepcopy(tree)
    for step in path:
        target = target[step]
    target.update(changes)
    for key in [key for key, value in changes.items() if value is None]:
        del target[key]
    return tree


def silent(tree, path, altered, text_of):
    """The options whose altered value leaves the text as it was."""
    unchanged, usual = [], text_of(tree)
    for key, entry in altered.items():
        given = entry if isinstance(entry, Given) else Given(entry)
        before = with_keys(tree, path, given.context)
        if text_of(with_keys(before, path, {key: given.value})) == (text_of(before) if given.context else usual):
            unchanged.append(key)
    return unchanged


def silent_in_analysis(results, kind, path, altered):
    record = next(record for record in results.analyses if record.type == kind)
    return silent(
        record.options, path, altered, lambda options: methods_text(results, replace(record, options=options))
    )


@pytest.mark.parametrize("kind", TYPES)
def test_every_option_of_an_analysis_changes_the_methods(kind, released, request):
    keys = keys_of(module_of("hdpsych.analyses", kind).ANALYSIS.options)
    altered = {key: value for key, value in COMMON.items() if key in keys} | ALTERED[kind]
    assert keys - {*altered, *UNTOLD, *TOLD_FROM_FACTS.get(kind, ())} == set()
    results = released if kind in {record.type for record in released.analyses} else request.getfixturevalue("newer")
    assert silent_in_analysis(results, kind, (), altered) == []


@pytest.mark.parametrize(("kind", "path", "model", "altered"), NESTED)
def test_every_option_within_an_option_changes_the_methods(kind, path, model, altered, released):
    assert keys_of(model) - {*altered, *UNTOLD} == set()
    assert silent_in_analysis(released, kind, path, altered) == []


@pytest.mark.parametrize(("path", "model", "altered"), STUDY)
def test_every_key_of_the_study_changes_the_methods(path, model, altered, released):
    assert keys_of(model) - {*altered, *UNTOLD, *(SCALE_RECORD if model is ScaleSpec else ())} == set()
    assert silent(released.study, path, altered, lambda study: methods_text(replace(released, study=study))) == []


@pytest.mark.parametrize("key", SCALE_RECORD)
def test_every_rule_of_scoring_changes_the_methods(key, released):
    scales = [replace(scale, **SCALE_RECORD[key]) if scale.name == "mood" else scale for scale in released.scales]
    assert methods_text(replace(released, scales=scales)) != methods_text(released)


def test_a_second_analysis_of_one_type_keeps_its_design(released):
    retest = next(record for record in released.analyses if record.type == "icc")
    raters = replace(retest, options=retest.options | {"kind": "inter-rater", "raters": ["1", "3"]})
    text = methods_text(released, retest, raters)
    assert "occasions (test–retest), as given by visit: 1 and 2" in text
    assert "raters (inter-rater), as given by visit: 1 and 3" in text


def test_a_filled_in_answer_and_the_authors_words_are_told():
    answers = pd.DataFrame({f"berg{item}": [4, 3, 2, 1] for item in range(1, 15)})
    study = {"about": {"construct": "*Balance* {}"}, "instruments": ["berg"], "analyses": {"describe": {}}}
    text = methods_text(run_study(study, answers))
    assert "Construct. *Balance* {}" in text
    assert "Berg et al. 1989" in text
    assert "a skipped berg3 was filled in as 4 where berg2 was 4" in text


@pytest.mark.parametrize("name", instrument_names())
def test_every_instrument_has_a_reference(name):
    assert instrument(name).cite
    assert set(instrument(name).cite) <= set(works())
