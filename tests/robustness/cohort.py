"""A simulated cohort with three visits, on which study.yaml runs every analysis."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from ruamel.yaml import YAML

from hdpsych.demo.answers import varied_items

STUDY_TEXT = Path(__file__).with_name("study.yaml").read_text(encoding="utf-8")
STUDY_JSON = json.dumps(YAML(typ="safe", pure=True).load(STUDY_TEXT))
MOOD, WORRY = [f"m{n}" for n in range(1, 7)], [f"w{n}" for n in range(1, 5)]
ITEMS = MOOD + WORRY


def study():
    """A fresh copy, with its aliases written out."""
    return json.loads(STUDY_JSON)


def cohort(seed, people=240):
    rng = np.random.default_rng(seed)
    mood, worry = rng.multivariate_normal([0, 0], [[1, 0.4], [0.4, 1]], people).T
    decline, visits = rng.normal(0.3, 0.8, people), []
    person = {
        "id": [f"P{n:03}" for n in range(people)],
        "site": np.resize(["Oslo", "Turku", "Ulm"], people),
        "age": rng.integers(25, 75, people),
        "other": (mood + rng.normal(size=people)).round(2),
        "fell": np.where(mood + rng.normal(size=people) > 0.3, "yes", "no"),
        "felt": np.where(decline + rng.normal(0, 0.4, people) > 0.4, "worse", "same"),
    }
    for visit, day in enumerate((0, 14, 365), 1):
        traits = {6: mood + decline * day / 365, 4: worry}
        answers = 1.0 + np.hstack([varied_items(n, 2.2, (-1, 0, 1)).draw(x, rng) for n, x in traits.items()])
        answers[:, 1] = 5 - answers[:, 1]
        answers[rng.random(answers.shape) < 0.02] = np.nan
        visits.append(pd.DataFrame(answers, columns=ITEMS).assign(**person, visit=visit, day=day))
    return pd.concat(visits, ignore_index=True)
