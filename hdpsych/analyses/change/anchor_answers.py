"""What an anchor's answers mean: which are no answer, which count as unchanged, and what their order is."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hdpsych.data.levels import Levels
from hdpsych.results.catalogue.change.anchors import Anchor
from hdpsych.results.notices import note
from hdpsych.results.recorder import Recorder
from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.types import Bools, Floats, Ints
from hdpsych.stats.validity.correlation import correlate, robust_correlation

UNCHANGED = note(
    "anchor_unchanged",
    "These answers to the anchor count as unchanged: {answers:list 12}.",
    remedy="List an answer that means a change under `improved` or `worsened`, and one that is no answer under "
    "`missing`.",
    option="anchor",
    statistics=["anchor_r", "anchor_auc", "mic", "mic_size", "mic_roc", "mic_predictive"],
)


def gave_one_of(answers: Levels, names: list[str]) -> Bools:
    codes = [answers.find(name) for name in names]
    return np.isin(answers.codes, [code for code in codes if code is not None])


def answers_given(anchor: Anchor, answers: Levels) -> Levels:
    """With those that count as no answer made unknown."""
    return replace(answers, codes=np.where(gave_one_of(answers, anchor.missing or []), -1, answers.codes))


def note_unchanged(anchor: Anchor, answers: Levels, out: Recorder) -> dict[str, Bools]:
    """Returns the rows of each answer that counts as unchanged."""
    is_listed = gave_one_of(answers, anchor.listed)
    unlisted = {name: rows for name, rows in answers.present().items() if not is_listed[rows].any()}
    if unlisted:
        out.notify(UNCHANGED, answers=list(unlisted))
    return unlisted


def towards_worse(anchor: Anchor, answers: Levels) -> Floats:
    """Each row's place in the order from most improved to most worsened. Every row has an answer.

    That is the order of declared levels or of numbers, if it runs from one side to the other; codes such as 0 = same,
    1 = better, 2 = worse do not. Otherwise it is the order of the lists, with the unlisted answers tied between them.
    """
    implied = np.zeros(len(answers.codes))
    for sign, names in ((-1, anchor.improved), (1, anchor.worsened)):
        for place, name in enumerate(names, 1):
            implied[gave_one_of(answers, [name])] = sign * place
    if not answers.alphabetical:
        steps = np.diff(np.sign(implied[np.argsort(answers.codes)]))
        for sign in (1, -1):
            if np.all(sign * steps >= 0):
                return np.asarray(sign * answers.codes, dtype=np.float64)
    return implied


def unlisted_beyond(change: Floats, changed: Bools, unlisted: dict[str, Bools], units: Ints) -> list[str]:
    """The unlisted answers whose people gained significantly more than the ``changed``.

    There are none unless someone else gained less: if all others gained more, the anchor is reversed.
    """
    listed_mean, beyond = change[changed].mean(), []
    others = ~changed
    for name, gave_it in unlisted.items():
        rows = changed | gave_it
        x, y = change[rows], gave_it[rows].astype(float)
        are_related = count_distinct(units[rows]) < len(x)
        correlation = robust_correlation(x, y, "pearson", units[rows]) if are_related else correlate(x, y, "pearson")
        if correlation.r.lower > 0:
            beyond.append(name)
            others = others & ~gave_it
    return beyond if others.any() and change[others].mean() < listed_mean else []
