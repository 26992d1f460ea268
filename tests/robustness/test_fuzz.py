"""Degenerate data and damaged files end in a result, a notice or a clear error.

HDPSYCH_FUZZ=50 runs fifty times as many cases.
"""

import os
import re
import signal
import warnings
from random import Random

import pytest

import hdpsych
from hdpsych.analyses import SUMMARIES
from hdpsych.report.build import build_document
from hdpsych.report.document import Figure, walk
from hdpsych.report.render import render_document
from hdpsych.report.writers import html
from hdpsych.study.outputs import output_files
from tests.robustness import damage
from tests.robustness.cohort import STUDY_TEXT, cohort, study

DEPTH = int(os.environ.get("HDPSYCH_FUZZ", "1"))
DRAWN = 9 if DEPTH == 1 else 2  # one case in so many also has its figures drawn, which is slow
LEAK = re.compile(r"\b(?:nan|NaN|inf|None|null)\b|\bnp\.\w|\{\w*\}")


def cases(count):
    return pytest.mark.parametrize("seed", range(count * DEPTH))


@pytest.fixture(autouse=True)
def no_hang():
    if not hasattr(signal, "SIGALRM"):
        yield
        return
    before = signal.signal(signal.SIGALRM, lambda *_: pytest.fail("it hangs"))
    signal.alarm(180)
    yield
    signal.alarm(0)
    signal.signal(signal.SIGALRM, before)


def is_sound(source, data=None, draw=False, quoted=()):
    """Whether the study gave results. ``quoted`` holds words of the input, which a report may repeat."""
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        try:
            results = hdpsych.run_study(source, data)
        except hdpsych.InputError as error:
            assert len(error.problem) > 10
            assert not re.search(r"Traceback|pydantic|numpy|\bnp\.", str(error))
            return False
        assert [notice for notice in results.notices if notice.code == "crashed"] == []
        assert len({fact.key for fact in results.facts}) == len(results.facts)
        explained = {notice.analysis.partition("/")[0] for notice in results.notices}
        explained |= {variant.name for variant in results.variants}  # the main analysis has the notice
        empty = {fact.analysis.partition("/")[0] for fact in results.facts if fact.value is None}
        assert results.suppress_below or empty - {"criteria"} <= explained
        assert b",nan," not in output_files(results, [])["results.csv"] or "nan" in quoted
        document = build_document(results)
        if draw:
            render_document(document, ["html", "pdf", "docx"])
    blank = {block.id: b"" for block in walk(document.sections) if isinstance(block, Figure)}
    text = html.render(document, blank).decode().partition("<body")[2]
    leaks = [text[max(found.start() - 60, 0) : found.end() + 60] for found in LEAK.finditer(text)]
    assert [leak for leak in leaks if not any(word in leak for word in quoted)] == []
    return True


def some_analyses(rng):
    """Two analyses, since bad input to any one of them stops a whole study."""
    spec = study()
    names = rng.sample(list(spec["analyses"]), 2)
    return spec | {"analyses": {name: spec["analyses"][name] for name in names}}


@cases(36)
def test_degenerate_data(seed):
    rng = Random(seed)
    frame, spec = cohort(seed, rng.choice([1, 2, 3, 4, 6, 10, 20, 40, 90])), some_analyses(rng)
    for _ in range(rng.randrange(3)):
        frame = rng.choice(damage.DEGENERATIONS)(frame.copy(), rng)
    spec["report"] = {"suppress_below": rng.choice([None, None, 5])}
    for options in spec["analyses"].values():
        options["by"] = rng.choice([None, None, "site"])
    is_sound(spec, frame, draw=seed % DRAWN == 0)


def until_accepted(seed, attempt):
    """Most damage is refused at once, so each case goes on until some gets through to the analyses."""
    rng = Random(seed)
    assert any(attempt(rng) for _ in range(500))


@cases(40)
def test_changed_options(seed):
    frame = cohort(0, 60)
    until_accepted(
        seed, lambda rng: is_sound(damage.changed_entry(some_analyses(rng), rng), frame, quoted=damage.QUOTED)
    )


def test_the_study_has_every_analysis():
    kinds = {options.get("type", name) for name, options in study()["analyses"].items()}
    assert kinds | {"quality"} >= set(SUMMARIES)  # `quality` runs unasked


@cases(6)
def test_switched_options(seed):
    def attempt(rng):
        frame = cohort(seed, rng.choice([10, 40, 60]))
        if rng.random() < 0.5:
            frame = rng.choice(damage.DEGENERATIONS)(frame.copy(), rng)
        spec = damage.switched(some_analyses(rng), rng)
        spec["report"] = {"suppress_below": rng.choice([None, 5]), "item_wording": True}
        spec["about"] = {"construct": "<b>$\\x$"}
        return is_sound(spec, frame)

    until_accepted(seed, attempt)


@cases(8)
def test_damaged_bank_or_table(seed, tmp_path):
    key, text = damage.SCORING_FILES[seed % len(damage.SCORING_FILES)]
    path = tmp_path / "scoring.csv"

    def attempt(rng):
        is_whole = rng.random() < 0.1
        path.write_bytes(text.encode() if is_whole else damage.mistyped(text.encode(), rng, damage.DATA_TOKENS))
        spec = study()
        spec["scales"]["mood"] = {"items": "m1..m6", "range": [1, 4], "reverse": ["m2"], key: str(path)}
        name = rng.choice(["link", "link", "irt", "rasch", "shortform", "cat", "describe"])
        spec["analyses"] = {name: spec["analyses"][name]}
        return is_sound(spec, cohort(seed, rng.choice([6, 60])), quoted=damage.QUOTED)

    until_accepted(seed, attempt)


@cases(4)
def test_mistyped_study_file(seed, tmp_path):
    cohort(0, 12).to_csv(tmp_path / "answers.csv", index=False)

    def attempt(rng):
        (tmp_path / "study.yaml").write_bytes(damage.mistyped(STUDY_TEXT.encode(), rng, damage.YAML_TOKENS))
        return is_sound(tmp_path / "study.yaml", quoted=damage.QUOTED)

    until_accepted(seed, attempt)


@cases(20)
def test_mistyped_model(seed):
    frame = cohort(0, 90)

    def attempt(rng):
        model = study()["analyses"]["model"] | {"estimator": rng.choice(["wlsmv", "ml"])}
        model["model"] = damage.mistyped(model["model"].encode(), rng, damage.MODEL_TOKENS).decode(errors="replace")
        return is_sound(study() | {"analyses": {"model": model}}, frame, quoted=damage.QUOTED)

    until_accepted(seed, attempt)


@cases(16)
def test_damaged_data_file(seed, tmp_path):
    path = tmp_path / "answers"
    damage.WRITERS[seed % len(damage.WRITERS)](cohort(0, 12), path)
    whole, rng = path.read_bytes(), Random(seed)

    for _ in range(30):  # a zipped file hardly ever survives, so this cannot wait for one that does
        path.write_bytes(damage.mistyped(whole, rng, damage.DATA_TOKENS))
        if is_sound(some_analyses(rng), path, quoted=damage.QUOTED):
            break


def test_a_leak_would_be_seen():
    with pytest.raises(AssertionError, match="r = nan"):
        is_sound(study() | {"title": "r = nan", "analyses": {}}, cohort(0, 12))


def test_a_number_too_large_to_square_is_refused_and_can_be_declared_missing():
    frame, spec = cohort(0, 12), study() | {"analyses": {"validity": {"against": "other"}}}
    frame.loc[0, "other"] = -1.79e308  # as SPSS stores no answer
    with pytest.raises(hdpsych.InputError, match=re.escape('missing: ["-1.79e+308"]')):
        hdpsych.run_study(spec, frame)
    spec["data"]["missing"] = ["-1.79e+308"]
    assert is_sound(spec, frame)


@pytest.mark.parametrize("estimator", ["ml", "wlsmv"])
def test_an_item_whose_only_loading_is_fixed_at_zero(analyse, estimator):
    options = {"model": "f =~ 0*m1 + m2 + m3 + m4", "estimator": estimator}
    outcome = analyse(cohort(0, 60), "cfa", options, scales={"mood": study()["scales"]["mood"]})
    assert outcome("mood").value("df") == 3
    options["model"] += "; m1 ~~ m2"
    assert is_sound(study() | {"analyses": {"cfa": options}}, cohort(0, 60), draw=True)


def test_a_range_too_wide_for_a_table_fails_at_once(analyse):
    outcome = analyse(cohort(0, 40), "shortform", {"length": 3}, scales={"s": {"items": "m3..m6", "range": [0, 1e9]}})
    assert "over 2,000 sums" in outcome.message("failed")
