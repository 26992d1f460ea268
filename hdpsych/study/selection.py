"""Which analyses a run holds: those asked for, the defaults, and those that they build on."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress

from hdpsych.analyses import analysis
from hdpsych.analyses.base import Options
from hdpsych.analyses.describe.quality import QualityOptions
from hdpsych.errors import InputError, nearest
from hdpsych.scoring.sample import Sample
from hdpsych.study.load import Request, Study


def options_above(request: Request, requests: Sequence[Request]) -> dict[str, Options]:
    """The options of the analyses that are listed before this one, by name."""
    above = {}
    for other in requests:
        if other == request:
            break
        above[other.name] = other.options
    return above


def _default_requests(sample: Sample) -> list[Request]:
    kinds = ["describe"]
    if any(len(scale.items.names) > 1 for scale in sample.scales.values()):
        kinds.append("reliability")
    return [Request(kind, kind, analysis(kind).options()) for kind in kinds]


def _groupings(requests: list[Request], sample: Sample) -> list[str]:
    """The groups that the study compares, and the HD stage. Faulty ones are left for their analysis to report."""
    named = ["hd_stage"]
    for request in requests:
        if request.options.by:
            named.append(request.options.by)
        between = getattr(request.options, "between", None) or []
        named += [between] if isinstance(between, str) else between
    usable = []
    for name in dict.fromkeys(named):
        if sample.baseline_of(name):  # `quality` sees only that visit
            continue
        with suppress(InputError):
            if len(sample.groups(name).present()) > 1:
                usable.append(name)
    return usable


def _with_defaults(requests: list[Request], sample: Sample) -> list[Request]:
    """A study that names no analysis gets those that need no options. Every study of items gets `quality`."""
    if not requests and sample.scales:
        requests = _default_requests(sample)
    has_items = any(scale.items.names for scale in sample.scales.values())
    has_quality = any("quality" in (request.kind, request.name) for request in requests)
    if len(sample) and has_items and not has_quality:
        quality = Request("quality", "quality", QualityOptions(between=_groupings(requests, sample)))
        return [quality, *requests]
    return requests


def _prerequisites(options: Options, above: dict[str, Options], sample: Sample) -> set[str]:
    """The analyses that these options name, and those that provide a score that they name.

    A fault in any options is passed over here, and is reported when that analysis is planned.
    """
    with suppress(InputError):
        options = options.following(above)
    needed = set(options.needs().values())
    # Any option may name a score, so all are searched as text. The name of a provided score ends in _t.
    options_text = options.model_dump_json()
    if '_t"' not in options_text:
        return needed
    for name, earlier_options in above.items():
        with suppress(InputError):
            scores = earlier_options.resolve(sample).provides()
            if any(json.dumps(score, ensure_ascii=False) in options_text for score in scores):
                needed.add(name)
    return needed


def requests_to_run(study: Study, sample: Sample, only: Sequence[str] | None) -> list[Request]:
    """In the study's order. ``only`` names the analyses to keep; None keeps all."""
    requests = _with_defaults(study.requests, sample)
    names = [request.name for request in requests]
    for name in only or []:
        if name not in names:
            raise InputError(f"there is no analysis `{name}`.", nearest(name, names, "analyses"), place="--only")
    wanted = set(names if only is None else only)
    # An analysis builds only on those above it, so one pass from the bottom finds them all.
    for request in reversed(requests):
        if request.name in wanted:
            wanted |= _prerequisites(request.options, options_above(request, requests), sample)
    return [request for request in requests if request.name in wanted]
