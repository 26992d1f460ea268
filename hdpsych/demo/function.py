"""A simulated cohort rated on the TFC, the FAS and the Berg scale: a retest, a second rater, yearly visits and
falls."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import expit

from hdpsych.data.names import expand
from hdpsych.demo.answers import graded_answers, varied_items
from hdpsych.scoring.catalog import instrument
from hdpsych.stats.types import Floats

ANCHOR = ["better", "the same", "a little worse", "much worse"]
# Per instrument: its items' slope and thresholds, and how much of its trait is its own and not general ability.
_SCALES = {
    "uhdrs-tfc": (3.4, (-1.3, -0.4, 0.5), 0.2),
    "uhdrs-fas": (3.2, (-0.7,), 0.2),
    "berg": (2.6, (-2.3, -1.6, -0.9, 0.0), 0.5),
}
# Per occasion: its day, and the share of people seen.
_VISITS = {
    "baseline": (0, 1.0),
    "second rater": (0, 0.3),
    "retest": (14, 0.6),
    "year 1": (365, 0.92),
    "year 2": (730, 0.8),
    "year 3": (1096, 0.65),
}


def _ratings(ability: Floats, habits: dict[str, Floats], rng: np.random.Generator) -> dict[str, Floats]:
    """``habits`` holds what is a person's own on each scale and item, and so recurs at every visit."""
    columns: dict[str, Floats] = {}
    for name, (slope, thresholds, own) in _SCALES.items():
        (spec,) = instrument(name).scales.values()
        items = expand(spec.items or [], [])
        noise = 0.85 * habits[name][:, 1 : len(items) + 1] + 0.527 * rng.normal(size=(len(ability), len(items)))
        answers = (
            graded_answers(varied_items(len(items), slope, thresholds), ability + own * habits[name][:, 0], noise) - 1.0
        )
        columns |= {
            item: np.minimum(x, spec.ranges.get(item, (0, 4))[1]) for item, x in zip(items, answers.T, strict=True)
        }
    columns["berg3"] = np.where(columns["berg2"] == 4, np.nan, columns["berg3"])
    return columns


def simulate(seed: int = 2018, people: int = 300) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    start, decline = rng.normal(size=people), rng.normal(0.18, 0.13, people)
    habits = {name: rng.normal(size=(people, 26)) for name in _SCALES}
    setback = rng.normal(0, 0.35, people)  # in the first year, and lasting
    person = {
        "id": [f"S{number:03}" for number in range(1, people + 1)],
        "sex": rng.choice(["female", "male"], people),
        "stage": np.array(["late", "middle", "early"])[np.digitize(start + rng.normal(0, 0.35, people), [-0.5, 0.45])],
    }
    frames = []
    for visit, (day, share) in _VISITS.items():
        days = day + (
            rng.normal(0, 4 if day < 100 else 20, people).round().astype(int) if day else np.zeros(people, int)
        )
        unwell = (rng.random(people) < 0.12) & (visit == "retest")
        ability = start - decline * days / 365 - setback * (day > 100) - 0.6 * unwell
        felt = np.array(ANCHOR)[np.digitize(start - ability + rng.normal(0, 0.18, people), [-0.3, 0.3, 0.7])]
        fell = rng.random(people) < expit(-0.7 - 1.7 * (ability + 0.5 * habits["berg"][:, 0]))
        frame = pd.DataFrame(person).assign(
            visit=visit,
            day=days,
            felt=felt if visit == "year 1" else np.where(unwell, ANCHOR[2], ANCHOR[1]) if visit == "retest" else "",
            fell=np.where(fell, "yes", "no") if visit == "baseline" else "",
            motor_score=np.clip(38 - 15 * ability + rng.normal(0, 7, people), 0, 124).round().astype(int),
            anxiety_t=(52 - 2 * ability + rng.normal(0, 9, people)).round(1),
        )
        ratings = pd.DataFrame(_ratings(ability, habits, rng)).astype("Int64")
        frames.append(pd.concat([frame, ratings], axis=1)[rng.random(people) < share])
    return pd.concat(frames).sort_values("id", kind="stable")
