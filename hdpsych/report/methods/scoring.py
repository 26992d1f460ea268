"""The instruments, what was done to the answers, how each score was made, and the classes made of it."""

from __future__ import annotations

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Paragraph
from hdpsych.report.methods.design import classes_text
from hdpsych.report.names import display_name
from hdpsych.report.numbers import short
from hdpsych.report.phrases import as_sentence, every, headed, named, strings_in
from hdpsych.report.references import Bibliography, works
from hdpsych.report.text import joined, words
from hdpsych.results.catalogue.describe.describe import DescribeSpec
from hdpsych.results.catalogue.irt.bank import BankSpec
from hdpsych.results.model import Results, ScaleRecord
from hdpsych.spec.saved import SavedInstrument, restored
from hdpsych.spec.scoring import ScaleSpec

_FRACTIONS = {"round": "were rounded", "gap": "counted as missing"}
_SIDES = {"min": "of at least", "max": "of at most", "above": "above", "below": "below"}

# The checks of data quality cover every scale, and a bank takes only the items of its pool.
_NO_USE_OF_A_SCORE = ("quality", "bank")
_CONVERTED_TO = {
    "table": "a T-score",
    "table_logit": "a Rasch measure in logits",
    "table_interval": "an interval-level Rasch score",
    "table_equivalent": "its equivalent on another scale",
}


def _recodings(name: str, scale: ScaleRecord) -> list[str]:
    items_by_changes: dict[str, list[str]] = {}
    for item, new_values in scale.recoded.items():
        changes = [f"{old} as {'no answer' if new is None else short(new)}" for old, new in new_values.items()]
        items_by_changes.setdefault(", ".join(changes), []).append(item)
    sentences = []
    for described, items in items_by_changes.items():
        subject = "every item" if items == scale.items else every(items)
        when = " before reversal" if set(items) & set(scale.reversed) else ""
        sentences.append(f"In {name}, answers to {subject} were recoded{when}: {described}.")
    return sentences


def _derived_answers(name: str, scale: ScaleRecord, spec: ScaleSpec) -> list[str]:
    sentences = []
    for extreme, columns_of in (("lowest", spec.lowest_of), ("highest", spec.highest_of)):
        made = [
            f"{item} was the {extreme} of {every(columns)}"
            for item, columns in columns_of.items()
            if item not in scale.dropped
        ]
        if made:
            sentences.append(f"In {name}, {'; '.join(made)}.")
    for item, rule in spec.implied.items():
        if item not in scale.dropped:
            filled_in = f"a skipped {item} was filled in as {short(rule.then)}"
            sentences.append(f"In {name}, {filled_in} where {rule.source} was {short(rule.answer)}.")
    if spec.fractions in _FRACTIONS:
        sentences.append(f"In {name}, fractions between the possible answers {_FRACTIONS[spec.fractions]}.")
    if spec.trust:
        sentences.append(f"Where the file's labels contradicted those of {name}, its {spec.trust} were scored.")
    return sentences


def _item_sentences(results: Results, scale: ScaleRecord, spec: ScaleSpec) -> list[str]:
    if not scale.items:
        return []
    name = display_name(results, scale.name)
    dropped = [f"{name} was scored without {every(scale.dropped)}."] if scale.dropped else []
    return [*dropped, *_recodings(name, scale), *_derived_answers(name, scale, spec)]


def _class_sentences(results: Results, scale: ScaleRecord, spec: ScaleSpec, used: set[str]) -> list[str]:
    """The cut-offs and bands. Those that no analysis names are told only if the scale is described."""
    name = display_name(results, scale.name)
    analyses = (record.spec for record in results.analyses)
    described = any(isinstance(each, DescribeSpec) and scale.name in (each.scales or []) for each in analyses)
    sentences = []
    for flag, cutoff in spec.cutoffs.items():
        if described or f"{scale.name}_{flag}" in used:
            limit = every(f"{_SIDES[side]} {short(value)}" for side, value in cutoff if value is not None)
            sentences.append(f"On {name}, “{flag.replace('_', ' ')}” meant a score {limit}.")
    if (bands := spec.bands) and (described or f"{scale.name}_band" in used):
        sentences.append(f"The bands of {name} were {classes_text(bands.cut, bands.labels)}.")
    return sentences


def _bank_rule(scale: ScaleRecord, items: str) -> str:
    if scale.score == "logit":
        return f"a weighted likelihood estimate in logits from the partial-credit parameters of {items}"
    if not scale.reference_logits:
        return f"an expected a posteriori T-score (50 + 10θ) from the item parameters of {items}"
    mean, sd = (fmt.fixed(logits, 2) for logits in scale.reference_logits)
    return (
        f"an expected a posteriori T-score from the partial-credit parameters of {items}, "
        f"with the calibration sample (mean {mean}, SD {sd} logits) as the prior and as T = 50 (SD 10)"
    )


def _scoring_rule(results: Results, scale: ScaleRecord, spec: ScaleSpec) -> str:
    name = display_name(results, scale.name)
    limits = f"(possible range {' to '.join(map(fmt.short, scale.limits))})"
    if scale.parts:
        parts = words(display_name(results, part) for part in scale.parts)
        return f"{name} was the sum of {parts} {limits}, and needed each of them."
    if not scale.items:
        return f"{name} was taken as stored in the data {limits}."
    size = len(scale.items)
    items = "a single item" if size == 1 else counted(size, "item")
    each = "" if size == 1 else "each "
    if len(scale.reversed) == size:
        items += ", reversed" if size == 1 else ", all reversed"
    elif scale.reversed:
        reversed_items = [display_name(results, item) for item in scale.reversed]
        items += f", {len(reversed_items)} reversed ({every(reversed_items)})"
    if spec.times:
        # Only the PBA-s has partner columns among the built-in instruments.
        is_own = scale.name in results.spec.scales
        items += (
            f", {each}multiplied by its partner among {every(spec.times)}"
            if is_own
            else f", {each}severity × frequency"
        )
    if scale.score in ("t", "logit"):
        return f"{name} was {_bank_rule(scale, items)}, and needed at least {counted(scale.min_answered, 'answer')}."
    if scale.continuous and size == 1:
        return f"{name} was taken as measured."
    if size == 1 and scale.score not in _CONVERTED_TO:
        return f"{name} was {items} {limits}."
    if scale.min_answered == size:
        needs = "every answer, given or filled in" if spec.implied else "every answer"
    else:
        needs = f"at least {counted(scale.min_answered, 'answer')}"
        if scale.score != "mean":
            needs += "; with gaps, the sum was prorated"
    if scale.score in _CONVERTED_TO:
        if scale.score != "table" and scale.min_answered < size:
            needs += " and the table interpolated"
        converted = f"converted to {_CONVERTED_TO[scale.score]} by a table"
        return f"{name} was the sum of {items}, {converted} {limits}, and needed {needs}."
    return f"{name} was the {scale.score} of {items} {limits}, and needed {needs}."


def _definition(results: Results, name: str) -> SavedInstrument:
    """Of a built-in instrument. Release 0.1.0 saved only its name."""
    by_name = {"title": name.upper(), "cite": [key for key in works() if key == name.casefold()], "scales": {}}
    return restored(SavedInstrument, results.instruments.get(name, by_name))


def _specs(results: Results) -> dict[str, ScaleSpec]:
    """Each scale as the study or its built-in instrument declares it."""
    specs = {}
    for use in results.spec.instruments:
        for name, declared in _definition(results, use.name).scales.items():
            specs[use.prefix + name] = declared.model_copy(update={"trust": use.trust})
    return specs | results.spec.scales


def _names_used(results: Results) -> set[str]:
    """Whatever an analysis, a filter or a variable names, and the parts of any total among them."""
    options = [
        value
        for record in results.analyses
        for key, value in record.spec
        if key != "scales" or record.type not in _NO_USE_OF_A_SCORE
    ]
    used = set(strings_in([*options, results.spec.variables, results.spec.data.where]))
    for scale in reversed(results.scales):
        if scale.name in used:
            used.update(scale.parts)
    return used


def _instruments(results: Results, bibliography: Bibliography) -> str:
    uses = results.spec.instruments
    if not uses:
        return ""
    definitions = [_definition(results, use.name) for use in uses]
    sources = {each.title: bibliography.cite(*each.cite) if each.cite else "" for each in definitions}
    cited = every(f"the {title} {source}".strip() for title, source in sources.items())
    is_amended = any(use.drop or use.recode for use in uses)
    return f"Scoring followed the published rules of {cited}{', except as stated here' if is_amended else ''}."


def _sentences(results: Results, scales: list[ScaleRecord], used: set[str]) -> list[str]:
    specs = _specs(results)
    sentences = []
    for scale in scales:
        spec = specs.get(scale.name) or ScaleSpec.model_construct()
        name = display_name(results, scale.name)
        sentences.append(_scoring_rule(results, scale, spec))
        if spec.source:
            sentences.append(f"The source of {name} is {as_sentence(spec.source)}")
        if scale.name in results.spec.scales and (file := spec.table or spec.bank):
            sentences.append(f"Its {'table' if spec.table else 'item parameters'} came from {file}.")
        sentences += [*_item_sentences(results, scale, spec), *_class_sentences(results, scale, spec, used)]
    for direction in ("better", "worse"):
        if names := [scale.name for scale in scales if scale.higher_is == direction]:
            sentences.append(f"Higher scores are {direction} on {named(results, names)}.")
    return sentences


def _bank_scores(results: Results, used: set[str]) -> list[str]:
    """The T-scores that later analyses took from a bank which the study itself built."""
    sentences = []
    for spec in (record.spec for record in results.analyses):
        if not isinstance(spec, BankSpec):
            continue
        pools = spec.scales or []
        for bank in spec.names:
            if f"{bank}_t" in used:
                sentences.append(
                    f"{display_name(results, f'{bank}_t')} was the expected a posteriori T-score (50 + 10θ) from "
                    f"the items of {named(results, pools)} that the final bank kept, as calibrated in this sample."
                )
    return sentences


def scoring_blocks(results: Results, bibliography: Bibliography) -> list[Block]:
    used = _names_used(results)
    studied = [scale for scale in results.scales if scale.name in used]
    others = [scale for scale in results.scales if scale.name not in used]
    main = [*_bank_scores(results, used), *_sentences(results, studied, used)]
    if not main:
        main, others = _sentences(results, others, used), []
    blocks = headed("Scores", [_instruments(results, bibliography), *main])
    if others:
        opening = "The following scores served only to check the quality of the data."
        blocks.append(Paragraph(joined([opening, *_sentences(results, others, used)]), small=True))
    return blocks
