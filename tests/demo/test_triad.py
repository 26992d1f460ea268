"""The simulated study against Tables 2 to 4 of Carlozzi et al. 2014 (doi:10.7916/D8PN93NZ)."""

import numpy as np
import pandas as pd
import pytest

from hdpsych.demo.answers import graded_answers
from hdpsych.demo.triad import simulate
from hdpsych.stats.icc.complete import intraclass
from hdpsych.stats.irt.bank import ItemBank
from hdpsych.stats.reliability.alpha import internal_consistency

ITEMS = r"^(cog|emo|mot)\d+$"
SCALES = ["total", "cog", "emo", "mot"]
ALPHAS = {"patient": [0.98, 0.97, 0.96, 0.98], "caregiver": [0.98, 0.98, 0.95, 0.98]}
# Patient and caregiver means, their SDs, and the ICC.
DYADS = {
    "cog": ([3.2, 3.3], [1.1, 1.2], 0.92),
    "emo": ([2.7, 2.4], [1.0, 0.9], 0.93),
    "mot": ([2.9, 2.8], [1.0, 1.1], 0.94),
    "total": ([8.8, 8.5], [2.7, 2.8], 0.95),
}
CORRELATIONS = {
    "anxiety_t": [0.70, 0.62, 0.75, 0.51],
    "depression_t": [0.71, 0.61, 0.75, 0.54],
    "upper_extremity_t": [-0.74, -0.73, -0.44, -0.81],
    "physical_health_t": [-0.82, -0.83, -0.57, -0.80],
    "social_roles_t": [-0.55, -0.61, -0.27, -0.58],
    "eq5d": [-0.75, -0.77, -0.49, -0.75],
    "tfc_self": [-0.72, -0.77, -0.40, -0.76],
    "independence_self": [0.59, 0.58, 0.35, 0.66],
}


def answers(study, scale):
    return study.filter(regex=ITEMS if scale == "total" else rf"^{scale}\d+$").astype(float)


@pytest.fixture(scope="module", params=[2014, 0, 1, 2, 3, 4])
def study(request):
    """The simulated data with the items keyed and the scores added."""
    table = simulate(request.param)
    reverse = [f"cog{number}" for number in range(1, 15)] + [f"mot{number}" for number in range(16, 20)]
    table[reverse] = 6 - table[reverse]
    for scale, needed in {"cog": 8, "emo": 8, "mot": 10}.items():
        items = answers(table, scale)
        table[scale] = items.mean(axis=1).where(items.count(axis=1) >= needed)
    return table.assign(total=table.cog + table.emo + table.mot)


def test_a_seed_fixes_the_data():
    pd.testing.assert_frame_equal(simulate(), simulate(2014))
    assert not simulate(1).equals(simulate(2))


def test_the_sample_has_the_papers_design(study):
    assert study.respondent.value_counts().to_dict() == {"patient": 132, "caregiver": 40}
    assert set(study.respondent[:40]) == {"patient", "caregiver"}
    assert study.id.is_unique
    assert study.id.str.startswith("0").all()
    dyads = study.groupby("dyad")
    assert list(dyads.total.count()) == list(dyads.respondent.nunique()) == [2] * 29
    assert (dyads.stage.nunique() == 1).all()


def test_values_are_in_range_with_a_few_gaps(study):
    items = answers(study, "total")
    assert items.shape[1] == 47
    assert set(items.melt().value.dropna()) == {1, 2, 3, 4, 5}
    assert items.isna().to_numpy().mean() == pytest.approx(0.015, abs=0.005)
    assert 1 <= study.total.isna().sum() <= 5
    assert study.tfc_self.between(0, 13).all()
    assert study.independence_self.between(1, 10).all()
    assert study.eq5d.max() <= 1


def test_alphas_are_near_table_3(study):
    for respondent, rows in study.groupby("respondent"):
        alphas = [internal_consistency(answers(rows, scale).to_numpy()).alpha.value for scale in SCALES]
        assert alphas == pytest.approx(ALPHAS[respondent], abs=0.03)


def test_dyads_are_near_table_2(study):
    for scale, (means, sds, icc) in DYADS.items():
        wide = study.dropna(subset="dyad").pivot(index="dyad", columns="respondent", values=scale)
        ratings = wide[["patient", "caregiver"]].to_numpy()
        tolerance = 0.5 if scale == "total" else 0.2
        assert ratings.mean(axis=0) == pytest.approx(means, abs=tolerance)
        assert ratings.std(axis=0, ddof=1) == pytest.approx(sds, abs=tolerance)
        assert intraclass(ratings).forms["icc_a_1"].value == pytest.approx(icc, abs=0.05)


def test_correlations_in_patients_are_near_table_4(study):
    patients = study[study.respondent == "patient"]
    for comparator, published in CORRELATIONS.items():
        assert list(patients[SCALES].corrwith(patients[comparator])) == pytest.approx(published, abs=0.05)


def test_scores_rise_with_stage(study):
    means = study[study.respondent == "patient"].groupby("stage")[SCALES].mean()
    assert (np.diff(means.loc[["prodromal", "early", "late"]], axis=0) > 0).all()


def test_answers_follow_the_graded_response_model():
    items = ItemBank.from_thresholds(np.array([2.0]), np.array([[-1.0, 0.5, 1.0]]))
    noise = np.random.default_rng(0).standard_normal((50_000, 1))
    drawn = graded_answers(items, np.full(50_000, 0.5), noise)
    assert (drawn > [1, 2, 3]).mean(axis=0) == pytest.approx(1 / (1 + np.exp([-3, 0, 1])), abs=0.01)
