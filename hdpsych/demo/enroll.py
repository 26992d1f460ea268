"""A simulated release in the layout of Enroll-HD. Every participant and every value is invented."""

from __future__ import annotations

import numpy as np
import pandas as pd

from hdpsych.data.names import expand
from hdpsych.demo.answers import varied_items
from hdpsych.scoring.catalog import instrument
from hdpsych.stats.types import Floats, Ints

# Per scale: its instrument, the weight of disease severity in its trait, and its items' thresholds.
_SCALES = {
    "tms": ("uhdrs-tms", 0.97, (0.1, 0.8, 1.5, 2.2)),
    "tfc": ("uhdrs-tfc", -0.96, (-1.6, -1.0, -0.4)),
    "fas": ("uhdrs-fas", -0.95, (-1.1,)),
    **dict.fromkeys(
        ("pba_depression", "pba_irritability", "pba_apathy", "pba_executive", "pba_psychosis"),
        ("pba-s", 0.4, (0.4, 1.0, 1.7, 2.4)),
    ),
    **dict.fromkeys(("hads_anxiety", "hads_depression", "sis_irritability"), ("hads-sis", 0.3, (-0.2, 0.9, 1.9))),
}


def _visits(people: pd.DataFrame, counts: Ints, rng: np.random.Generator) -> pd.DataFrame:
    visits = people.loc[people.index.repeat(counts)].reset_index(drop=True)
    seq = visits.groupby("subjid").cumcount().to_numpy() + 1
    days = np.where(seq == 1, 0, (365 * (seq - 1) + rng.normal(0, 30, len(seq))).round().astype(int))
    kind = np.where(seq == 1, "Baseline", np.where(rng.random(len(seq)) < 0.06, "Phone Contact", "Follow Up"))
    decline = np.select([visits.hdcat == 3, visits.hdcat == 2], [0.13, 0.04], 0) * days / 365
    return visits.assign(
        studyid="ENR", seq=seq, visit=kind, visdy=days, age=visits.age + days // 365, severity=visits.severity + decline
    )


def _assessments(severity: Floats, rng: np.random.Generator) -> dict[str, Floats]:
    """Answers with gaps that grow with severity, and the totals that a site would store."""
    columns: dict[str, Floats] = {}
    for name, (source, weight, thresholds) in _SCALES.items():
        spec = instrument(source).scales[name]
        trait = weight * severity + np.sqrt(1 - weight**2) * rng.normal(size=len(severity))
        items = expand([*(spec.items or []), *spec.times], [])
        answers = varied_items(len(items), 2.8 if abs(weight) > 0.9 else 1.8, thresholds).draw(trait, rng).astype(float)
        answers[rng.random(answers.shape) < 0.001 + 0.004 * np.maximum(severity, 0)[:, None]] = np.nan
        columns |= {
            item: np.minimum(own, spec.ranges.get(item, (0, 4))[1]) for item, own in zip(items, answers.T, strict=True)
        }
    for source in dict.fromkeys(source for source, _, _ in _SCALES.values()):
        for spec in instrument(source).scales.values():
            if spec.stored:
                values = np.array([columns[item] for item in expand(spec.items or [], [])])
                columns[spec.stored] = (
                    values * (np.array([columns[item] for item in spec.times]) if spec.times else 1)
                ).sum(axis=0)
    noise = rng.normal(size=(2, len(severity)))
    columns["indepscl"] = np.clip(5 * ((92 - 17 * severity + 5 * noise[0]) // 5), 5, 100)
    columns["sdmt1"] = np.maximum(38 - 14 * severity + 7 * noise[1], 0).round()
    return columns


def _written(values: Floats, assessed: Floats, rng: np.random.Generator) -> pd.Series:
    """Half of the gaps carry a reason; a phone contact has only empty cells."""
    coded = np.where(np.isnan(values), rng.choice([np.nan, np.nan, np.nan, 9996, 9997, 9998], len(values)), values)
    return pd.Series(coded * assessed).astype("Int64")


def simulate(participants: int = 400, visits: int = 2, seed: int = 2020) -> dict[str, pd.DataFrame]:
    """The files by name. ``visits`` is the mean number per participant."""
    rng = np.random.default_rng(seed)
    category = rng.choice([2, 3, 4, 5], participants, p=[0.27, 0.55, 0.09, 0.09])
    severity = np.select([category == 3, category == 2], [0.75, -0.8], -1.3) + rng.normal(size=participants) * np.where(
        category == 3, 0.6, 0.3
    )
    ids = [f"R{number:09d}" for number in rng.choice(10**9, participants, replace=False)]
    age = np.clip(46 + 6 * severity + rng.normal(0, 12, participants), 15, 88).astype(int)
    repeats = np.where(category < 4, 40 + rng.gamma(1.6, 3, participants), rng.normal(19, 3, participants)).astype(int)
    profile = pd.DataFrame({"subjid": ids, "region": rng.choice(["Europe", "Northern America"], participants)})
    profile = profile.assign(
        sex=rng.choice(["f", "m"], participants), caghigh=np.where(repeats > 70, ">70", repeats.astype(str))
    )
    counts = 1 + rng.permutation(np.arange(participants) % (2 * visits - 1))
    rows = _visits(pd.DataFrame({"subjid": ids, "age": age, "hdcat": category, "severity": severity}), counts, rng)
    assessed = np.where(rows.visit == "Phone Contact", np.nan, 1)
    scores = {
        name: _written(values, assessed, rng) for name, values in _assessments(rows.severity.to_numpy(), rng).items()
    }
    rows = rows.assign(age=np.where(rows.age < 18, "<18", rows.age.astype(str)))
    front = rows[["subjid", "studyid", "seq", "visit", "visdy", "age", "hdcat"]]
    return {"enroll": pd.concat([front, pd.DataFrame(scores)], axis=1), "profile": profile}
