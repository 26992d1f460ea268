"""Seeded ways to spoil a sample, a study or a file."""

import json
import re
from functools import cache

import numpy as np
import pyreadstat

from hdpsych.analyses import SUMMARIES, analysis
from hdpsych.spec.data import DataSpec
from hdpsych.spec.scoring import ScaleSpec, VariableSpec
from hdpsych.spec.study import ReportSpec, StudySpec
from tests.robustness.cohort import ITEMS

COLUMNS = [*ITEMS, "site", "age", "other", "fell", "felt", "day"]
QUOTED = ("nan", "inf", "null", "{}", "{0}")
YAML_TOKENS = [*":-[]{},#&*!|>'\"%@\t\n\0é~", ": ", "  ", "..", "1e999", ".nan", "<<: ", "---\n", "-1"]
MODEL_TOKENS = [*"+*~=#;\n()-", "=~", "~~", " + m1", " + w1", " + mood", "0*", "1*", "2*", "-1*", "NA*", "1e999*"]
MODEL_TOKENS += [f"\n{line}\n" for line in ("mood ~~ 1*worry", "x =~ m1", "x =~ m1 + w1", "m1 ~~ m1", "m4 ~~ 0.99*w1")]
DATA_TOKENS = [*',;"\n\r\t\0 -.é\ufeff', "nan", "inf", "1e999", "1e300", "99", "2.5", "2021-02-30", "<18", "=1+1"]
VALUES = [None, True, False, 0, 1, 2, 3, -1, 0.5, 1e-300, 1e40, 1e300, 10**30, "", " ", "{0}", "<b>$\\x$", "nan"]
VALUES += ["*", "m*", "m1", "m1..m3", "mood", "worry", "total", "mood_t", "mood_low", "efa", "icc", "F1", "F9"]
VALUES += ["site", "age", "id", "visit", "fell", "day", "other", [], [[]], [1, 2], [2, 1], [0, 1e40], [0, 9999]]
VALUES += [["m1"], ["m1", "m2"], ["m1", "m3", "m4"], ["mood", "worry"], ["mood", "total"], ["site", "fell"]]
VALUES += [["age", "other"], {}, {"m1": "why"}, {"mood": 3}, {"site": "Ulm"}, {"id": "P001"}, {"age": {"min": 70}}]


def _setting(values):
    """A degeneration that gives one column, or every item, the values of ``values(column, rng)``."""

    def degenerate(frame, rng):
        for name in rng.choice([ITEMS, ITEMS[:6], ITEMS[6:], *([name] for name in COLUMNS)]):
            frame[name] = values(frame[name], rng)
        return frame

    return degenerate


def _chance(column, rng):
    return np.array([rng.random() for _ in column])


DEGENERATIONS = [
    _setting(lambda column, _: column.iloc[0]),
    _setting(lambda column, _: None),
    _setting(lambda column, rng: column.where(_chance(column, rng) < rng.choice([0.1, 0.5]))),
    _setting(lambda column, _: column.where(column.index == 0, column.iloc[-1])),
    _setting(lambda column, rng: rng.sample(list(column), len(column))),
    lambda frame, _: frame.assign(**dict.fromkeys(ITEMS, frame.m1)),
    lambda frame, _: frame.assign(m3=frame.m1, w2=frame.w1),
    lambda frame, _: frame.assign(m1=frame.m1.where(frame.site == "Ulm"), m3=frame.m3.where(frame.site != "Ulm")),
    lambda frame, _: frame.assign(**{item: np.where(frame.site == "Ulm", 4, 1) for item in ITEMS}),
    lambda frame, _: frame.assign(**{item: np.where(frame[item].astype(float) > 2, 4, 1) for item in ITEMS}),
    lambda frame, _: frame.assign(**{item: frame.groupby("id")[item].transform("first") for item in ITEMS}),
    lambda frame, _: frame.assign(**dict.fromkeys(ITEMS, frame.visit)),
    lambda frame, rng: frame.assign(other=frame.other.astype(float) * rng.choice([1e-200, 1e-9, 1e12, 1e200])),
    lambda frame, _: frame.assign(site=frame.id.str[:3]),
    lambda frame, rng: frame[_chance(frame.id, rng) < 0.6].reset_index(drop=True) if len(frame) > 20 else frame,
]

_ROWS = [f"m{number},{{}},-1,0.{number},1.5" for number in range(1, 7)]
SCORING_FILES = [
    ("bank", "\n".join(["item,a,b1,b2,b3", *(row.format(1.8) for row in _ROWS)])),
    ("bank", "\n".join(["item,model,step1,step2,step3", *(row.format("partial_credit") for row in _ROWS)])),
    ("table", "\n".join(["sum,logit,logit_se,interval", *(f"{s},{s / 3 - 5},0.5,{s * 4}" for s in range(6, 25))])),
    ("table", "\n".join(["sum,equivalent,equivalent_se", *(f"{s},{s * 2},0.5" for s in range(6, 25))])),
]

WRITERS = [
    lambda frame, path: frame.to_csv(path, index=False),
    lambda frame, path: frame.to_csv(path, index=False, sep=";", decimal=",", encoding="utf-8-sig"),
    lambda frame, path: frame.to_csv(path, index=False, sep="\t", encoding="utf-16"),
    lambda frame, path: frame.to_excel(path, index=False, engine="openpyxl"),
    lambda frame, path: frame.to_parquet(path),
    lambda frame, path: pyreadstat.write_sav(frame, str(path)),
    lambda frame, path: pyreadstat.write_dta(frame, str(path)),
    lambda frame, path: pyreadstat.write_xport(frame, str(path)),
]


def _places(value):
    for key in range(len(value)) if isinstance(value, list) else value:
        yield value, key
        if isinstance(value[key], list | dict):
            yield from _places(value[key])


def _choices(model, key):
    """The words that the schema allows for a key."""
    schema = json.dumps(_schema(model)["properties"].get(key, {}))
    return [word for words in re.findall(r'"enum": (\[.*?\])', schema) for word in json.loads(words)]


@cache
def _schema(model):
    return model.model_json_schema()


def _options_model(name, options):
    return analysis(name if name in SUMMARIES else options["type"]).options


def switched(spec, rng):
    """The study with some switches turned and some other words chosen, from the schema, so that new options join."""
    spec["intervals"] = rng.choice(["classical", "robust"])
    for name, options in spec["analyses"].items():
        model = _options_model(name, options)
        for key, schema in _schema(model)["properties"].items():
            choices = [True, False] if '"boolean"' in json.dumps(schema) else _choices(model, key)
            if choices and rng.random() < 0.4:
                options[key] = rng.choice(choices)
    return spec


def changed_entry(spec, rng):
    """The study with an odd value under one of its keys, or under a key that it could have."""
    blocks = [
        (spec["data"], DataSpec),
        (spec["scales"]["mood"], ScaleSpec),
        (spec["variables"]["age_group"], VariableSpec),
        (spec.setdefault("report", {}), ReportSpec),
        (spec, StudySpec),
    ]
    for name, options in spec["analyses"].items():
        blocks += [(options, _options_model(name, options))] * 3
    block, model = rng.choice(blocks)
    key = rng.choice([field.alias or name for name, field in model.model_fields.items()])
    parent, key = (block, key) if rng.random() < 0.7 else rng.choice(list(_places(spec)))
    parent[key] = rng.choice(VALUES + _choices(model, key) * 20)
    return spec


def mistyped(content, rng, tokens):
    """One to three slips: something typed, lost, doubled or garbled, or the end cut off."""
    for _ in range(rng.choice([1, 1, 2, 3])):
        gaps = [at for at, byte in enumerate(content) if byte in b" ,\n"]
        at = rng.choice(gaps) if gaps and rng.random() < 0.5 else rng.randrange(len(content) + 1)
        head, tail, length = content[:at], content[at:], rng.choice([1, 2, 5, 40])
        typed = rng.choice(tokens).encode()
        slips = [typed + tail] * 4 + [tail[length:], tail[:length] + tail, rng.randbytes(1) + tail[1:], b""]
        content = head + rng.choice(slips)
    return content
