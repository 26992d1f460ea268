"""Studies whose design can mislead: drop-out, pooled stages, clusters, skipped items, straight-lining and anchors.

Each has a function that draws a sample, and the study that a user would write, with and without declaring the design.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import ndtri

from benchmarks.truth import population
from benchmarks.truth.people import HIGHEST_SCORE, ITEMS

ITEM_NAMES = [f"q{item + 1}" for item in range(ITEMS)]
HIGHEST_ANSWER = 4
THRESHOLDS = np.array([-0.1, 0.6, 1.2, 1.8])
"""On a standard normal response, so that 46% of the answers are 0 and 4% are 4."""
AT_FLOOR = 0.20
"""The share of scores that are 0."""
DROP_OUT = 0.29
IMPORTANT_CHANGE = 5
ANCHOR_RELIABILITY = 0.74
"""The SD of true change is 5 and that of the error in recalling it 3, and 25 / 34 is 0.74."""


def _like(rng: Generator, latent: np.ndarray, correlation: float) -> np.ndarray:
    return correlation * latent + np.sqrt(1 - correlation**2) * rng.standard_normal(len(latent))


def _answers(rng: Generator, latent: np.ndarray, loading: float, shift: np.ndarray | float = 0) -> pd.DataFrame:
    responses = {name: _like(rng, latent, loading) + shift for name in ITEM_NAMES}
    return pd.DataFrame({name: np.digitize(values, THRESHOLDS) for name, values in responses.items()}, dtype=float)


def _score(latent: np.ndarray, at_floor: float = AT_FLOOR) -> np.ndarray:
    return np.clip(np.ceil(8 * (latent - ndtri(at_floor))), 0, HIGHEST_SCORE)


def _the_sicker(rng: Generator, seen: np.ndarray, share: float) -> np.ndarray:
    """People chosen by what was seen of them and by chance, so that their data are missing at random."""
    tendency = _like(rng, (seen - seen.mean()) / seen.std(), 0.7)
    return tendency > np.quantile(tendency, 1 - share)


def _clustered(rng: Generator, cluster: np.ndarray, share: float) -> np.ndarray:
    """A standard normal value, with this share of its variance between clusters."""
    return _like(rng, rng.standard_normal(cluster[-1] + 1)[cluster], np.sqrt(share))


def _cluster_of_each(n: int, mean_size: int) -> np.ndarray:
    """The clusters have from 0.4 to 1.6 times the mean size."""
    sizes = np.round(mean_size * np.array([0.4, 0.8, 1.2, 1.6])).astype(int)
    return np.repeat(np.arange(n // mean_size), np.resize(sizes, n // mean_size))


def sicker_drop_out(rng: Generator, n: int, at_floor: float = AT_FLOOR) -> pd.DataFrame:
    """Nobody's trait changes. The two scores differ only by error."""
    trait = rng.standard_normal(n)
    first, second = (_score(_like(rng, trait, np.sqrt(0.8)), at_floor) for _ in range(2))
    return pd.DataFrame({"first": first, "second": np.where(_the_sicker(rng, first, DROP_OUT), np.nan, second)})


def drop_out_after_a_bad_visit(rng: Generator, n: int) -> pd.DataFrame:
    """The mean is the same at three visits. Those who leave began like the rest, but did badly at the middle visit."""
    first = rng.standard_normal(n)
    middle = _like(rng, first, 0.8)
    scores = [_score(latent) for latent in (first, middle, _like(rng, middle, 0.85))]
    stays = ~_the_sicker(rng, scores[1] - 0.8 * scores[0], DROP_OUT)
    visits = [pd.DataFrame({"id": np.arange(n), "visit": visit + 1, "score": scores[visit]}) for visit in range(3)]
    return pd.concat([visits[0], visits[1], visits[2][stays]], ignore_index=True)


def pooled_stages(rng: Generator, n: int) -> pd.DataFrame:
    stage = np.arange(n) % 3
    loading = np.array([0.34, 0.28, 0.27])[stage]  # a floor lowers α, so the controls need more for the same 0.35
    answers = _answers(rng, rng.standard_normal(n), loading, shift=np.array([-0.8, 0.2, 1.2])[stage])
    return answers.assign(group=np.array(["control", "prodromal", "manifest"])[stage])


def clusters(rng: Generator, n: int, mean_size: int, share: float) -> pd.DataFrame:
    """People of a cluster are alike in their trait, their change, and the errors of their scores."""
    cluster = _cluster_of_each(n, mean_size)
    trait, change, *errors = (_clustered(rng, cluster, share) for _ in range(5))
    first, retest, comparator = (0.9 * trait + np.sqrt(0.19) * error for error in errors)
    return _answers(rng, trait, 0.7).assign(
        cluster=cluster,
        first=_score(first),
        retest=_score(retest),
        second=_score(first + 0.3 + 0.5 * change),
        comparator=_score(comparator),
    )


def every_answer(rng: Generator, n: int) -> pd.DataFrame:
    return _answers(rng, rng.standard_normal(n), 0.58)


def sicker_skip_items(rng: Generator, n: int) -> pd.DataFrame:
    """The 38% who score highest on the other five items, give or take a point, skip the first three."""
    answers = every_answer(rng, n)
    tendency = answers[ITEM_NAMES[3:]].sum(axis=1) + rng.standard_normal(n)
    answers.loc[tendency > tendency.quantile(0.62), ITEM_NAMES[:3]] = np.nan
    return answers


def careful_answers(rng: Generator, n: int) -> pd.DataFrame:
    return _answers(rng, rng.standard_normal(n), 0.41)


def straight_liners(rng: Generator, n: int) -> pd.DataFrame:
    """Each of them picks any of the five columns, the lowest and highest too."""
    answers = careful_answers(rng, n)
    careless = rng.random(n) < 0.12
    answers.loc[careless] = np.repeat(rng.integers(HIGHEST_ANSWER + 1, size=(careless.sum(), 1)), ITEMS, axis=1)
    return answers


def anchored(
    rng: Generator, n: int, mean_change: float, present_state: float = 0, usual: float = 0, site_share: float = 0
) -> pd.DataFrame:
    """People feel worse if their true change, as they recall it, is over 5 points. The true MDC is about 4.2.

    ``present_state`` is the share of their earlier state that they forget, and take to have been ``usual``.
    """
    site = _cluster_of_each(n, 20)
    state = 12 * np.exp(0.6 * rng.standard_normal(n))
    change = mean_change + 5 * _clustered(rng, site, site_share)
    recalled = change + present_state * (state - usual) + 3 * _clustered(rng, site, site_share)
    true_scores = {"first": state, "retest": state, "second": state + change}
    scores = {name: np.maximum(np.round(true + rng.normal(0, 1.5, n)), 0) for name, true in true_scores.items()}
    return pd.DataFrame({**scores, "cluster": site, "felt": np.where(recalled > IMPORTANT_CHANGE, "worse", "same")})


def sound_scale(rng: Generator, n: int) -> pd.DataFrame:
    """Its items at three occasions. 2% of the answers are missing, and 10% of the people drop out, all by chance."""
    trait = rng.standard_normal(n)
    latents = {"": trait, "retest_": trait, "later_": trait + 0.6 + 0.4 * rng.standard_normal(n)}
    table = pd.concat([_answers(rng, latent, 0.8, -0.5).add_prefix(when) for when, latent in latents.items()], axis=1)
    table = table.mask(rng.random(table.shape) < 0.02)
    table.loc[rng.random(n) < 0.10, [f"later_{name}" for name in ITEM_NAMES]] = np.nan
    return table.assign(comparator=_score(_like(rng, trait, 0.8)), sex=np.array(["female", "male"])[np.arange(n) % 2])


def _scale(prefix: str = "") -> dict:
    items = [prefix + name for name in ITEM_NAMES]
    return {"items": items, "range": [0, HIGHEST_ANSWER], "min_answered": 5, "higher_is": "worse"}


def _expects(sign: str) -> list[dict]:
    return [{"measure": "score", "sign": sign}]


def _items_study(**analyses: dict) -> dict:
    return {"scales": {"score": _scale()}, "analyses": {"cfa": {}, "reliability": {}} | analyses}


def _two_visits_study(**options: bool) -> dict:
    change = {"columns": {"score": ["first", "second"]}, "hypotheses": _expects("positive")}
    return {"analyses": {"change": change | options}}


def _three_visits_study(**options: bool) -> dict:
    change = {"measures": "score", "time": "visit", "from": 1, "to": 3, "hypotheses": _expects("negative")}
    return {"data": {"id": ["id", "visit"], "person": "id"}, "analyses": {"change": change | options}}


def _anchor_study(reliability: float | None = None, **earlier: dict) -> dict:
    anchor = {"variable": "felt", "worsened": ["worse"], "reliability": reliability}
    return {"analyses": earlier | {"change": {"columns": {"score": ["first", "second"]}, "anchor": anchor}}}


_RETEST = {"columns": {"score": ["first", "retest"]}, "kind": "test-retest"}
_CLUSTERS_STUDY = {
    "scales": {"items": _scale()},
    "analyses": {
        "reliability": {},
        "icc": _RETEST,
        "validity": {"measures": "first", "against": "comparator"},
        "change": {"columns": {"score": ["first", "second"]}},
    },
}
_SOUND_STUDY = {
    "scales": {"score": _scale(), "retest": _scale("retest_"), "later": _scale("later_")},
    "analyses": {
        "cfa": {"scales": "score"},
        "reliability": {"scales": "score"},
        "icc": {"columns": {"score": ["score", "retest"]}, "kind": "test-retest"},
        "validity": {"hypotheses": [{"measure": "score", "against": "comparator", "sign": "positive", "min": 0.5}]},
        "dif": {"scales": "score", "between": "sex"},
        "change": {"columns": {"score": ["score", "later"]}, "hypotheses": _expects("positive")},
    },
}
_CLUSTER = {"data": {"cluster": "cluster"}}
NOT_DECLARED = "no"


@dataclass(frozen=True, kw_only=True)
class Planted:
    title: str
    draw: Callable[[Generator, int], pd.DataFrame]
    studies: dict[str, dict]
    """By the key that declares the design."""
    n: int = 400
    true_values: Callable[[Generator], dict[str, float]] = lambda _: {}
    """Of the statistics whose intervals are read."""
    right_grades: dict[str, str] = field(default_factory=dict)
    """By property."""
    is_plain: bool = False
    """Nothing is planted, so its intervals must cover although nothing is declared."""
    fewest_firm: float | None = None


def _true_alpha(rng: Generator) -> dict[str, float]:
    return {"alpha": population.alpha(every_answer(rng, population.PEOPLE))}


def _true_across_clusters(rng: Generator) -> dict[str, float]:
    """Clusters make people alike, but do not change the distribution of one person."""
    people = clusters(rng, population.PEOPLE, 5, 0)
    return {
        "alpha": population.alpha(people[ITEM_NAMES]),
        "icc_a_1": population.icc(people.assign(second=people["retest"])),
        "r": people["first"].corr(people["comparator"]),
        "mean_change": population.mean_change(people),
        "srm": population.srm(people),
    }


def _true_important_change(_: Generator) -> dict[str, float]:
    return {"mic": IMPORTANT_CHANGE}


def _drop_out(title: str, draw: Callable, study: Callable) -> Planted:
    return Planted(
        title=title,
        draw=draw,
        studies={NOT_DECLARED: study(), "`everyone`": study(everyone=True)},
        true_values=lambda _: {"mean_change": 0},
        right_grades={"responsiveness": "insufficient"},
    )


def _in_clusters(title: str, mean_size: int, share: float) -> Planted:
    return Planted(
        title=title,
        draw=partial(clusters, mean_size=mean_size, share=share),
        studies={NOT_DECLARED: _CLUSTERS_STUDY, "`cluster`": _CLUSTERS_STUDY | _CLUSTER},
        true_values=_true_across_clusters,
    )


def _present_state(title: str, **recall: float) -> Planted:
    return Planted(
        title=title,
        draw=partial(anchored, **recall),
        studies={NOT_DECLARED: _anchor_study(ANCHOR_RELIABILITY, icc=_RETEST)},
        right_grades={"measurement_error": "sufficient"},
    )


def _sound(n: int, fewest_firm: float) -> Planted:
    properties = ["structure", "internal_consistency", "reliability", "construct_validity", "invariance"]
    return Planted(
        title=f"A sound scale, n = {n}",
        draw=sound_scale,
        studies={NOT_DECLARED: _SOUND_STUDY},
        n=n,
        right_grades=dict.fromkeys([*properties, "responsiveness"], "sufficient"),
        is_plain=True,
        fewest_firm=fewest_firm,
    )


PLANTED = {
    "dropout": _drop_out("The sicker drop out", sicker_drop_out, _two_visits_study),
    "dropout_floor": _drop_out(
        "The sicker drop out, 40% at the floor", partial(sicker_drop_out, at_floor=0.4), _two_visits_study
    ),
    "middle_visit": _drop_out("Drop-out after a bad middle visit", drop_out_after_a_bad_visit, _three_visits_study),
    "skipping": Planted(
        title="The sicker skip three items",
        draw=sicker_skip_items,
        studies={NOT_DECLARED: _items_study(), "`fiml`": _items_study(reliability={"deletion": "fiml"})},
        true_values=_true_alpha,
        right_grades={"internal_consistency": "sufficient"},
    ),
    "pooling": Planted(
        title="Three stages pooled",
        draw=pooled_stages,
        studies={NOT_DECLARED: _items_study(), "`between`": _items_study(groups={"between": "group"})},
        n=300,
        right_grades={"internal_consistency": "insufficient"},
    ),
    "straight_lining": Planted(
        title="12% tick one column",
        draw=straight_liners,
        studies={NOT_DECLARED: _items_study(), "`quality`": _items_study(quality={})},
        right_grades={"internal_consistency": "insufficient"},
    ),
    "sites": _in_clusters("20 sites", 20, 0.25),
    "families": _in_clusters("80 families", 5, 0.7),
    "present_state": _present_state(
        "The anchor reflects the present state", mean_change=0, present_state=0.7, usual=14
    ),
    "present_state_weak": _present_state("The anchor reflects it a little", mean_change=2, present_state=0.2),
    "anchor": Planted(
        title="A sound anchor, half worsen",
        draw=partial(anchored, mean_change=IMPORTANT_CHANGE),
        studies={NOT_DECLARED: _anchor_study()},
        true_values=_true_important_change,
        is_plain=True,
    ),
    "anchor_uneven": Planted(
        title="A sound anchor, 43% worsen",
        draw=partial(anchored, mean_change=IMPORTANT_CHANGE - 1),
        studies={NOT_DECLARED: _anchor_study(), "`reliability`": _anchor_study(reliability=ANCHOR_RELIABILITY)},
        true_values=_true_important_change,
        is_plain=True,
    ),
    "anchor_sites": Planted(
        title="A sound anchor, half worsen, 20 sites",
        draw=partial(anchored, mean_change=IMPORTANT_CHANGE, site_share=0.25),
        studies={NOT_DECLARED: _anchor_study(), "`cluster`": _anchor_study() | _CLUSTER},
        true_values=_true_important_change,
    ),
    "sound_200": _sound(200, 0.75),
    "sound_500": _sound(500, 0.92),
}
