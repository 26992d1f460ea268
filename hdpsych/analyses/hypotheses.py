"""Hypotheses stated before the analysis: the sign and size of an effect, and the share that held."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE, Support
from hdpsych.spec.analysis import Expectation
from hdpsych.stats.inference.intervals import Estimate, LinkName
from hdpsych.stats.inference.sample_size import people_to_clear

HYPOTHESES_UNTESTED = warning(
    "hypotheses_untested",
    "weakens",
    "{hypotheses:count hypothesis/hypotheses} could not be tested, and so cannot count as met.",
    statistics=["hypotheses_met_pct"],
)


def holds(expected: Expectation, effect: Estimate) -> bool | None:
    """Bounds are judged on the estimate, and a sign alone on its interval. None if that could not be computed."""
    if expected.states_only_a_sign:
        if math.isnan(effect.lower):
            return None
        return bool(effect.lower > 0 if expected.sign == "positive" else effect.upper < 0)
    if math.isnan(effect.value):
        return None
    if expected.sign is not None and effect.value == 0:
        return False
    return any(low <= effect.value <= high for low, high in expected.ranges)


def hypothesis_support(
    expected: Expectation, robust: Estimate, people: int, link: LinkName, adequate: int = ADEQUATE
) -> Support:
    """For `hypothesis_met`: sure if the robust interval lies wholly inside or wholly outside what was expected."""
    ranges = expected.ranges
    if any(low < robust.lower and robust.upper < high for low, high in ranges):
        return Support(people, 1, 1, adequate=adequate)
    if all(robust.upper < low or high < robust.lower for low, high in ranges):
        return Support(people, 0, 0, adequate=adequate)
    ends_within = [end for ends in ranges for end in ends if robust.lower <= end <= robust.upper]
    needs = [people_to_clear(robust, end, people, link) for end in ends_within]
    known = [need for need in needs if need is not None]
    needed = max(known) if needs and known == needs else None
    return Support(people, 0, 1, adequate=adequate, within_chance=expected.states_only_a_sign, needed=needed)


def both_supported(parts: Sequence[tuple[bool | None, Support]]) -> Support:
    """For a hypothesis whose parts must all hold, from whether each did and its support."""
    supports = [support for _, support in parts]
    failed = [support for met, support in parts if not met]
    needs = [support.needed for support in supports if support.low != support.high]
    return Support(
        people=min(support.people for support in supports),
        low=min(support.low for support in supports),
        high=min(support.high for support in supports),
        adequate=max(support.adequate for support in supports),
        within_chance=bool(failed) and all(support.within_chance for support in failed),
        needed=None if None in needs else max((need or 0 for need in needs), default=None),
    )


def require_distinct(keys: Iterable[tuple[str | None, ...]]) -> None:
    """Each key is the hypothesis's name followed by what it is about."""
    repeated = [key for key, count in Counter(keys).items() if count > 1]
    if repeated:
        _name, *subjects = repeated[0]
        about = " and ".join(subject for subject in subjects if subject)
        raise ValueError(f"there are two hypotheses on {about}; give each a `name` of its own")


def record_share(verdicts: Sequence[bool | None], out: Recorder) -> None:
    """A hypothesis that could not be tested counts as not met, so that missing data never raise the share."""
    if not verdicts:
        return
    untested = verdicts.count(None)
    share = None if untested == len(verdicts) else 100 * verdicts.count(True) / len(verdicts)
    out.fact("hypotheses_met_pct", share, n=len(verdicts))
    if untested:
        out.notify(HYPOTHESES_UNTESTED, hypotheses=untested)
