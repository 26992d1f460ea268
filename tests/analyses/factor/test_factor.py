"""The factor analyses on simulated answers with a known structure, and their hard cases."""

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych import InputError
from hdpsych.analyses.factor import preparation
from hdpsych.report.build import build_document
from hdpsych.scoring.sample import Sample
from hdpsych.stats.inference.design import Design
from hdpsych.study.load import Draft, load
from hdpsych.study.outputs import output_files
from hdpsych.study.plan import plan

SCALES = {name: {"items": f"{name}1..{name}4", "range": [0, 3], "min_answered": 1} for name in "ab"}


def simulated(rows=400, correlation=0.3):
    rng = np.random.default_rng(3)
    first, other = rng.normal(size=(2, rows))
    traits = {"a": first, "b": correlation * first + np.sqrt(1 - correlation**2) * other}
    latent = {f"{f}{i}": 0.8 * traits[f] + 0.6 * rng.normal(size=rows) for f in "ab" for i in range(1, 5)}
    return pd.DataFrame({name: np.digitize(x, [-0.8, 0, 0.8]).astype(float) for name, x in latent.items()})


def test_a_model_found_in_one_half_is_confirmed_in_the_other(analyse):
    efa = {"efa": {"half": "first", "replications": 20}}
    outcome = analyse(simulated(), "cfa", {"from_efa": "efa"}, scales=SCALES, analyses=efa)
    groups = {frozenset(f.term for f in outcome("a+b").all("loading") if f.versus == factor) for factor in ("F1", "F2")}
    assert groups == {frozenset(f"{name}{i}" for i in range(1, 5)) for name in "ab"}
    assert outcome("a+b").get("chisq").n == 200
    assert outcome("a+b").value("cfi") > 0.97
    assert "same_rows" not in outcome.codes
    assert b"Path diagram" in output_files(outcome.results, ["html"])["report.html"]


def test_confirming_on_the_same_rows_is_called_optimistic(analyse):
    outcome = analyse(simulated(), "cfa", {"from_efa": "efa"}, scales=SCALES, analyses={"efa": {"factors": 2}})
    assert "optimistic" in outcome.message("same_rows")


def test_only_brings_the_efa_that_a_cfa_needs():
    analyses = {"describe": {}, "efa": {"factors": 2}, "cfa": {"from_efa": "efa"}}
    results = hdpsych.run_study({"scales": SCALES, "analyses": analyses}, simulated(), only="cfa")
    assert [record.name for record in results.analyses] == ["efa", "cfa"]


def half_of(frame, **study):
    return plan(load(Draft.of({"scales": SCALES, **study})), frame).sample.first_half()


def test_the_split_keeps_a_person_together_and_follows_the_seed():
    frame = simulated().assign(who=np.arange(400) // 4, visit=np.arange(400) % 4)
    data = {"id": ["who", "visit"], "person": "who"}
    first = half_of(frame, data=data)
    assert first.sum() == 200
    assert set(first.reshape(100, 4).sum(axis=1)) == {0, 4}
    assert (half_of(frame[::-1], data=data)[::-1] == first).all()
    assert (half_of(frame, data=data, seed=1) != first).any()
    with pytest.raises(InputError, match="`person:`"):
        half_of(frame, data={"id": ["who", "visit"]})


def test_polychorics_are_computed_once_for_both_analyses(analyse, monkeypatch):
    calls, real = [], preparation.polychorics

    def counting(answers):
        calls.append(answers.shape)
        return real(answers)

    monkeypatch.setattr(preparation, "polychorics", counting)
    analyse(simulated(), "cfa", scales=SCALES, analyses={"efa": {"factors": 1}})
    assert len(calls) == 1


def test_a_default_pool_leaves_out_composites_and_subsets(analyse):
    scales = SCALES | {"total": {"sum_of": ["a", "b"]}, "short": {"items": "a1..a3", "range": [0, 3]}}
    assert analyse(simulated(), "cfa", scales=scales)().measures() == ["a+b"]
    assert analyse(simulated(), "cfa", {"each": True}, scales=scales)().measures() == ["a", "b", "short"]
    assert analyse(simulated(), "cfa", {"scales": "total"}, scales=scales)("total").terms("omega") == ["a", "b"]
    with pytest.raises(InputError, match="a and short share a1"):
        analyse(simulated(), "efa", {"scales": ["a", "short"]}, scales=scales)


def apart(frame):
    return frame.assign(a1=frame.a1.where(frame.index < 200), a2=frame.a2.where(frame.index >= 200))


@pytest.mark.parametrize("kind", ["efa", "cfa"])
@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        (apart, "failed", "Nobody answered both of a1 and a2"),
        (lambda f: f.assign(a2=f.a1), "perfect_correlation", "a1 and a2"),
        (lambda f: f.assign(a1=f.a1.replace(1, 2)), "unused_category", "a1 (1)"),
        (lambda f: f.assign(a1=np.linspace(0, 3, 400)), "failed", "a1 looks continuous"),
        (lambda f: f.assign(a1=1), "failed", "a1 do not vary"),
        (lambda f: f[:14], "not_positive_definite", "smallest eigenvalue"),
        (lambda f: f[:5], "failed", "10 rows"),
    ],
)
def test_hard_data_get_a_notice_and_a_report(analyse, kind, change, code, words):
    outcome = analyse(change(simulated()), kind, {"factors": 2} if kind == "efa" else {}, scales=SCALES)
    assert words in outcome.message(code)
    assert build_document(outcome.results).sections


def test_more_items_than_people_is_said(analyse):
    wide = pd.concat([simulated(12), simulated(13)[:12].add_prefix("c")], axis=1)
    outcome = analyse(wide, "efa", {"factors": 1}, scales={"all": {"items": "*", "range": [0, 3]}})
    assert "16 items and only 12 people" in outcome.message("more_items_than_people")


@pytest.mark.parametrize(
    ("kind", "options", "code", "words"),
    [
        ("cfa", {"model": "f =~ a1 + a2 + a3"}, "just_identified", "0 df"),
        ("cfa", {"model": "f =~ a1 + a2 + a3\na1 ~~ a2"}, "failed", "not identified"),
        ("cfa", {"model": "f =~ a1 + a2\ng =~ b1 + b2 + b3\nf ~~ 0*g"}, "failed", "not identified"),
        ("cfa", {"model": "f =~ a1 + b1\ng =~ a2 + b2"}, "improper_factors", "f and g correlate at"),
        ("efa", {"factors": 5}, "failed", "at most 4 factors"),
    ],
)
def test_hard_models_get_a_notice_and_a_report(analyse, kind, options, code, words):
    outcome = analyse(simulated(), kind, options, scales=SCALES)
    assert words in outcome.message(code)
    assert build_document(outcome.results).sections


def test_a_failed_model_exits_3_and_the_rest_is_written(cli, tmp_path):
    simulated().to_csv(tmp_path / "a.csv", index=False)
    study = "data: a.csv\nscales: {a: {items: a*, range: [0, 3]}}\nanalyses: {efa: {factors: 3}, reliability: }"
    (tmp_path / "s.yaml").write_text(study.replace("a*", "'a*'"), encoding="utf-8")
    assert cli("run", "s.yaml", "--out", "out", "--format", "html").exit_code == 3
    assert ",alpha," in (tmp_path / "out/results.csv").read_text(encoding="utf-8")
    assert "at most 1 factor" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_an_inadmissible_solution_invalidates_its_estimates_but_not_the_flag_that_says_so(analyse):
    outcome = analyse(simulated(), "cfa", {"model": "f =~ a1 + b1\ng =~ a2 + b2"}, scales=SCALES)
    (notice,) = [notice for notice in outcome.results.notices if notice.code == "improper_factors"]
    facts = [fact for fact in outcome.results.facts if fact.analysis == "cfa"]
    untouched = {fact.statistic for fact in facts if not notice.applies_to(fact)}
    assert notice.weight == "invalidates"
    assert untouched == {"converged", "admissible", "df", "covers_scale"}


@pytest.mark.parametrize("estimator", ["wlsmv", "ml", "mlr"])
def test_robust_ranges_follow_the_units_and_head_counts_the_persons(analyse, monkeypatch, estimator):
    """Each two rows have the same answers, so as one unit they are worth one row, and a range is √2 times as wide."""
    twins = simulated().loc[np.repeat(np.arange(400), 2)]

    def loading():
        return analyse(twins, "cfa", {"estimator": estimator}, scales=SCALES)("a+b").get("loading", "a1", "a")

    apart = loading()
    monkeypatch.setattr(Sample, "design", lambda sample: Design(sample.people(), units=sample.people() // 2))
    paired = loading()
    assert (paired.value, paired.n, paired.people) == (apart.value, 800, 800)
    widening = (paired.robust_upper - paired.robust_lower) / (apart.robust_upper - apart.robust_lower)
    assert widening == pytest.approx(np.sqrt(2), rel=0.05)
