"""The design: the author's own text, the source of the data, who was kept, and how each variable was derived."""

from __future__ import annotations

from collections.abc import Collection
from itertools import pairwise

from hdpsych.errors import counted
from hdpsych.report.document import Block
from hdpsych.report.names import conditions_text, filter_text, unit_name
from hdpsych.report.numbers import short
from hdpsych.report.phrases import every, headed, in_sentence, is_enroll_release, named, strings_in
from hdpsych.report.references import Bibliography
from hdpsych.results.model import Results
from hdpsych.spec.scoring import VariableSpec

_ENROLL_STUDIES = {"enroll": "Enroll-HD", "registry": "REGISTRY", "adhoc": "ad hoc"}
_ENROLL_VISITS = {
    "baseline": "each participant's baseline visit",
    "latest": "each participant's latest visit",
    "all": "every visit",
}
_DATE_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}

# The classes that hdpsych.data.enroll adds to a release.
_ENROLL_STAGES = {
    "hd_stage": (
        "was derived from the HD category and the Total Functional Capacity (TFC): prodromal if premanifest, "
        "early if manifest with a TFC of 7 to 13, and late if manifest with a TFC of 0 to 6"
    ),
    "tfc_stage": (
        "was derived from the Total Functional Capacity: I for 11 to 13, II for 7 to 10, III for 3 to 6, "
        "IV for 1 or 2, and V for 0"
    ),
}


def _source(results: Results, bibliography: Bibliography) -> list[str]:
    data = results.spec.data
    if not is_enroll_release(results):
        return ["All data were simulated."] if data.simulated else []
    origin = "All data were simulated, in the layout of" if data.simulated else "The data came from"
    studies = every(_ENROLL_STUDIES[study] for study in data.studies)
    return [
        f"{origin} a periodic dataset of Enroll-HD {bibliography.cite('enroll-hd')}.",
        f"Of the {studies} visits other than phone contacts, {_ENROLL_VISITS[data.visits]} was taken.",
    ]


def _layout(results: Results) -> list[str]:
    """How the files became one record for each form."""
    data = results.spec.data
    sentences = []
    if len(data.path) > 1 and not is_enroll_release(results):
        sentences.append(f"The records of {len(data.path)} files were combined.")
    if data.sides:
        sentences.append(f"The {every(data.sides)} forms, stored side by side, were taken as separate records.")
    if data.long:
        sentences.append("Answers stored one to a line were gathered into one record for each form.")
    if data.repeat not in (None, "none"):
        sentences.append(f"Each instance of the repeating form {data.repeat} was one record.")
    sentences += [f"Variables from {join.path} were matched by {every(join.on)}." for join in data.join]
    if data.carry:
        sentences.append(f"Values of {named(results, data.carry)} were copied to all of a person's records.")
    if data.keep_test_responses:
        sentences.append("Responses marked as a preview, a test or spam were kept.")
    if data.short_rows:
        sentences.append("A record that ended early was taken to lack its last answers.")
    if data.dates:
        sentences.append(f"Dates were read as {_DATE_ORDERS[data.dates]}.")
    if data.latest_year:
        sentences.append(f"A year of two digits was taken to be {data.latest_year} at the latest.")
    return sentences


def _missing_codes(missing: list[str] | dict[str, list[str]]) -> str:
    if not missing:
        return ""
    if isinstance(missing, list):
        return f"A value of {every(missing, 'or')} counted as missing."
    per_column = "; ".join(f"{every(codes, 'or')} in {name}" for name, codes in missing.items() if codes)
    return f"These values counted as missing: {per_column}." if per_column else ""


def _kept(results: Results) -> list[str]:
    data = results.spec.data
    sentences = []
    if data.where:
        sentences.append(f"The sample was limited to {filter_text(results, data.where)}.")
        before = [earlier.rows for earlier, step in pairwise(results.flow) if step.code == "filter"]
        if before and None not in (before[0], results.flow[-1].rows) and before[0] != results.flow[-1].rows:
            sentences.append(f"Before that limit there were {before[0]:,}.")
    if kept := results.flow[-1].rows:
        whose = f" of {counted(results.people, 'participant')}" if results.people and results.people < kept else ""
        sentences.append(f"The analyses drew on {counted(kept, results.unit)}{whose}.")
    if data.time is not None and data.baseline is not None:
        visit = conditions_text(results, {data.time: [data.baseline]})
        sentences.append(f"Cross-sectional analyses used the baseline visit ({visit}), unless they name other visits.")
    return sentences


def _clusters(results: Results) -> list[str]:
    counts = [notice.fields["clusters"] for notice in results.notices if notice.code == "clusters"]
    if not results.spec.data.cluster:
        return []
    number = f", in {counted(counts[0], 'cluster')}" if counts else ""
    return [
        f"Participants were clustered by {unit_name(results)}{number}.",
        "Robust intervals and tests, bootstraps and random splits kept each cluster whole, "
        "and t had at most one degree of freedom fewer than there were clusters. Sample sizes count people.",
    ]


def design_blocks(results: Results, bibliography: Bibliography) -> list[Block]:
    about = results.spec.about.model_dump(by_alias=True)
    blocks = [block for key, own_words in about.items() for block in headed(key.capitalize(), [own_words])]
    missing = _missing_codes(results.spec.data.missing)
    sample = [*_source(results, bibliography), *_layout(results), *_kept(results), *_clusters(results), missing]
    return blocks + headed("Sample", sample)


def classes_text(cut: list[float], labels: Collection[str]) -> str:
    """``up to 40 (younger) and above 40 (older)``."""
    limits = [short(limit) for limit in cut]
    spans = [f"up to {limits[0]}", *(f"above {low} up to {high}" for low, high in pairwise(limits))]
    spans.append(f"above {limits[-1]}")
    return every([f"{span} ({label})" for span, label in zip(spans, labels, strict=True)] if labels else spans)


def _derivation(results: Results, name: str, variable: VariableSpec) -> str:
    title = in_sentence(results, name)
    source = variable.source or name
    is_own_value = in_sentence(results, source) == title
    source_title = "the recorded value" if is_own_value else in_sentence(results, source)
    if since := variable.since:
        start = "the person's earliest" if since == "first" else in_sentence(results, since)
        return f"{title} was {source_title} counted from {start}."
    if variable.cut:
        return f"For “{title}”, {source_title} was divided into {classes_text(variable.cut, variable.labels)}."
    if variable.labels and isinstance(variable.labels, dict):
        codes = every(f"{code} as {label}" for code, label in variable.labels.items())
        origin = "labelled" if is_own_value else f"taken from {source_title}"
        return f"{title} was {origin}, reading {codes}."
    copied = f"{title} was taken from {source_title}." if source != name else ""
    order = f"The levels of {title} were, in order, {every(variable.levels)}." if variable.levels else ""
    return f"{copied} {order}".strip()


def variable_blocks(results: Results) -> list[Block]:
    variables = results.spec.variables
    sentences = []
    if is_enroll_release(results):
        sources = [variable.source for variable in variables.values()]
        used = set(strings_in([results.spec.data.where, sources, *(each.spec for each in results.analyses)]))
        sentences += [f"{in_sentence(results, name)} {how}." for name, how in _ENROLL_STAGES.items() if name in used]
    sentences += [_derivation(results, name, variable) for name, variable in variables.items()]
    return headed("Variables", sentences)
