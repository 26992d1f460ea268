"""Stacked imputations, and those made by `data.impute`."""

import io

import numpy as np
import pandas as pd
import pytest

from hdpsych.errors import InputError
from hdpsych.results import notices
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import Support
from hdpsych.stats.inference.intervals import t_p
from hdpsych.study.imputed import pooled_outputs

FAULT = "design/stacked_imputations_counted_as_people"
ITEMS = [f"q{item}" for item in range(1, 7)]
SCALES = {"s": {"items": ITEMS, "range": [0, 4]}}
STACKED = {"id": "id", "imputations": "copy"}


def answers(trait, rng):
    latent = 0.8 * trait[:, None] + 0.6 * rng.normal(size=(len(trait), 6))
    return pd.DataFrame(np.digitize(latent, [-1, -0.3, 0.4, 1.1]).astype(float), columns=ITEMS)


def with_gaps(n=120):
    rng = np.random.default_rng(1)
    trait = rng.normal(size=n)
    frame = answers(trait, rng)
    return frame.mask(rng.random(frame.shape) < 0.1).assign(id=range(n), x=(trait + rng.normal(size=n)).round(2))


def stack(m=3):
    original, rng = with_gaps(), np.random.default_rng(2)
    copies = [original.fillna(answers(rng.normal(size=len(original)), rng)) for _ in range(m)]
    return pd.concat([frame.assign(copy=k) for k, frame in enumerate([original, *copies])], ignore_index=True)


@pytest.fixture
def scores(cli, tmp_path):
    def run(frame, data, scale="", keep=()):
        frame.to_csv(tmp_path / "a.csv", index=False)
        study = f"data: {{path: a.csv, {data}}}\nscales: {{s: {{items: q1..q6, range: [0, 4], {scale}}}}}\n"
        (tmp_path / "study.yaml").write_text(study, encoding="utf-8")
        result = cli("score", "study.yaml", *(f"--keep={name}" for name in keep))
        assert result.exit_code == 0, result.stderr
        assert "listed once for each" in result.stderr
        return pd.read_csv(io.StringIO(result.stdout))

    return run


def test_an_undeclared_stack_stops_and_a_declared_one_counts_people_once(fault):
    with pytest.raises(InputError, match="`Imputation_` seems to number 6 copies"):
        fault(FAULT)
    outcome = fault(FAULT, data={"path": "answers.csv", "imputations": "Imputation_"}, analyses={"reliability": {}})
    assert outcome("daily").get("alpha").n == 60
    assert [step.rows for step in outcome.results.flow] == [360, 300, 60]
    assert "duplicate_rows" not in outcome.codes


@pytest.mark.parametrize("order", [["copy", "id"], ["id", "copy"]])
def test_near_copies_are_known_under_any_name(analyse, order):
    frame = stack().query("copy > 0").sort_values(order)
    with pytest.raises(InputError, match="`copy` seems to number 3 copies"):
        analyse(frame, "reliability", scales=SCALES)
    assert analyse(frame, "reliability", scales=SCALES, data={"where": {"copy": 1}})("s").get("alpha").n == 120


def test_stable_visits_are_no_stack(analyse):
    rng = np.random.default_rng(3)
    trait = rng.normal(size=60)
    analyse(pd.concat([answers(trait, rng).assign(wave=wave) for wave in range(3)]), "reliability", scales=SCALES)


@pytest.mark.parametrize(
    ("spoil", "data", "problem"),
    [
        (lambda frame: frame[:-1], STACKED, "unequal size"),
        (lambda frame: frame.query("copy < 2"), STACKED, "at least two"),
        (lambda frame: frame.assign(id=frame["id"] + (frame["copy"] == 2)), STACKED, "not hold the same ids"),
        (lambda frame: frame.sample(frac=1, random_state=1), {"imputations": "copy"}, "in the same order"),
        (lambda frame: frame, STACKED | {"impute": {}}, "imputed already"),
        (lambda frame: with_gaps(), {"id": "id", "impute": {"using": ["id"]}}, "is an identifier"),
    ],
)
def test_bad_input(analyse, spoil, data, problem):
    with pytest.raises(InputError, match=problem):
        analyse(spoil(stack()), "reliability", scales=SCALES, data=data)


def test_a_correlation_is_pooled_on_fishers_z(analyse):
    frame = stack().sample(frac=1, random_state=1)
    z = np.arctanh([copy[ITEMS].sum(axis=1).corr(copy["x"]) for k, copy in frame.groupby("copy") if k])
    outcome = analyse(frame, "validity", {"against": "x"}, scales=SCALES, data=STACKED)
    r = outcome("s").get("r", versus="x")
    assert (r.value, r.se**2, r.n) == pytest.approx((np.tanh(z.mean()), 1 / 117 + 4 / 3 * z.var(ddof=1), 120))
    assert outcome("s").value("p", versus="x") == pytest.approx(t_p(z.mean() / r.se, r.df), rel=1e-6, abs=0)
    assert 0 < r.fmi < 1
    assert next(fact.value for fact in outcome.results.facts if fact.statistic == "missing_pct") > 5


def test_what_cannot_be_pooled_says_what_it_ran_on(analyse):
    options = {"factors": 1, "correlation": "pearson", "replications": 20}
    assert "ran on the data before" in analyse(stack(), "efa", options, scales=SCALES, data=STACKED).message(
        "not_pooled"
    )
    completed = stack().query("copy > 0")
    assert "ran on the first" in analyse(completed, "efa", options, scales=SCALES, data=STACKED).message("not_pooled")


def test_one_unsure_or_failed_copy_leaves_a_doubt():
    outputs = [Recorder("validity", "validity", measure="s") for _ in range(5)]
    for copy, out in enumerate(outputs):
        out.fact("hypothesis_met", True, versus="x", support=Support(100, min(copy, 1), 1))
        out.notify(notices.note("everywhere", "In all."))
    outputs[3].notify(notices.failure("It failed."))
    (pooled,) = pooled_outputs([[out] for out in outputs])
    assert [(fact.value, fact.robust_lower, fact.robust_upper) for fact in pooled.facts] == [(1, 0, 1)]
    assert [(notice.weight, notice.message) for notice in pooled.notices] == [
        ("informs", "In all."),
        ("weakens", "It failed. This arose in 1 of the 5 imputations."),
    ]


def test_imputations_keep_what_was_seen_and_ignore_the_order_of_rows(scores):
    frame, data = with_gaps(), "id: id, impute: {m: 2, using: [x]}"
    scored = scores(frame, data, "reverse: [q2]", ITEMS).set_index(["imputation", "id"])
    shuffled = scores(frame.sample(frac=1, random_state=1), data, "reverse: [q2]", ITEMS)
    assert scored.equals(shuffled.set_index(["imputation", "id"]).sort_index())
    assert scored["s"].notna().all()
    assert not scored.loc[1].equals(scored.loc[2])
    assert np.nansum(np.abs(scored.loc[1, ITEMS].to_numpy() - frame[ITEMS].to_numpy())) == 0


def test_an_answer_that_does_not_apply_is_not_imputed(scores):
    frame = with_gaps().astype({"q1": object})
    frame.loc[:4, "q1"], frame.loc[5:9, "q1"], frame.loc[10:14, "q1"] = "not applicable", 8, "refused"
    scored = scores(frame, "id: id, missing: [not applicable, refused], impute: {m: 2}", "recode: {8: null}")
    assert set(scored["id"][scored["s"].isna()]) == set(range(10))


def test_a_missed_visit_is_drawn_from_the_persons_other_visit(analyse):
    """The sicker half leave the second form empty, which biases the change of the rest."""
    rng = np.random.default_rng(4)
    trait = rng.normal(size=600)
    first, second = answers(trait, rng), answers(0.6 * trait + 0.6 * rng.normal(size=600) + 0.3, rng)
    true_change = (second - first).sum(axis=1).mean()
    second[first.sum(axis=1) + 4 * rng.normal(size=600) > 13] = np.nan
    frame = pd.concat([first.assign(id=range(600), visit=1), second.assign(id=range(600), visit=2)])
    data, options = {"id": ["id", "visit"], "person": "id"}, {"subject": "id", "time": "visit", "from": 1, "to": 2}
    assert (second - first).sum(axis=1, skipna=False).mean() > true_change + 1.2
    change = analyse(frame, "change", options, scales=SCALES, data=data | {"impute": {"m": 5}})("s").get("mean_change")
    assert change.n == 600
    assert change.value == pytest.approx(true_change, abs=0.6)


def test_without_gaps_nothing_is_imputed(analyse):
    outcome = analyse(with_gaps().dropna(), "reliability", scales=SCALES, data={"impute": {}})
    assert "nothing_imputed" in outcome.codes
    assert outcome("s").get("alpha").fmi is None
