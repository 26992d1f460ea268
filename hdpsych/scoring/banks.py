"""Item banks: the parameters in a bank file, and how its items are matched to a scale's answers.

The two models share no column of parameters, so a partial-credit file cannot pass for a graded one: not without its
column `model`, and not in a version that knows only the graded model.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hdpsych import cells
from hdpsych.data.names import expand
from hdpsych.data.source import Files
from hdpsych.data.table import Table
from hdpsych.errors import InputError, listing, nearest, under
from hdpsych.results.csvtext import unguarded
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.codes import between_codes
from hdpsych.scoring.item_keys import without_dropped
from hdpsych.scoring.items import Items
from hdpsych.scoring.published import numbers, read_published
from hdpsych.spec import number_text
from hdpsych.spec.scoring import ScaleSpec
from hdpsych.stats.irt.bank import ItemBank
from hdpsych.stats.irt.model import ItemModel
from hdpsych.stats.irt.partial_credit import PartialCreditBank, StandardizedPartialCredit
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.reliability.alpha import opposed
from hdpsych.stats.types import Floats, Ints

GRADED, PARTIAL_CREDIT = "graded", "partial_credit"
_MODEL_BY_SPELLING = {
    **dict.fromkeys([GRADED, "graded_response", "graded_response_model", "grm", "gr", "2pl"], GRADED),
    **dict.fromkeys([PARTIAL_CREDIT, "pcm"], PARTIAL_CREDIT),
}
_METRIC = ["latent_mean", "latent_sd"]
_GRADED_LAYOUT = "A bank file has the columns item, a, b1, b2, and so on."
_PARTIAL_CREDIT_LAYOUT = (
    "A partial-credit bank has the columns item, model, step1, step2, and so on, and no slope. "
    "Each step is an Andrich threshold in logits, with the item's location added in."
)
# No calibration gives a steeper slope, a farther step or a wider SD, so one beyond these is a mistake in the file.
_STEEPEST_SLOPE = 100
_FARTHEST_LOGIT = 50
_WIDEST_SD = 20
# If every item's steps average this close to 0, that is rounding: they were centred on the item.
_CENTRED = 0.011
_ITEMS_TO_CHECK_CENTRING = 3

# With fewer rows, an item may correlate negatively with the others by chance.
_ROWS_TO_CHECK_DIRECTION = 30

NO_METRIC = "the bank does not say where its calibration sample lay, so its logits give no standard trait or T-score."
ADD_METRIC = "Add that sample's mean and SD in logits to the bank, as the columns `latent_mean` and `latent_sd`."

AGAINST_BANK = warning(
    "bank_direction",
    "invalidates",
    "The answers to {items:list} run against the bank.",
    remedy="Check the scale's `reverse`.",
    option="reverse",
)
MAY_BE_RASCH = warning(
    "bank_model_unstated",
    "weakens",
    "The bank names no model and its slopes are all equal, as a Rasch model's are. "
    "It was read as graded, so its scores are wrong if it comes from a Rasch analysis.",
    remedy="Add a column `model`: graded, or partial_credit with the thresholds under step1, step2, and so on.",
    option="bank",
)
BANK_ITEMS_ABSENT = warning(
    "bank_items_absent", "informs", "The data lack {absent:list}, so scores rest on the other {present:count}."
)

RANGE_ASSUMED = note(
    "range_assumed",
    "The lowest possible answer was not stated, so answers were taken to start at 1, unless the bank lists them.",
    remedy="Set `range` if they start elsewhere.",
    option="range",
)
BANK_SUBSET = note("bank_subset", "The bank has {items:count more item}, which the scale does not use.", option="items")
ANSWER_NOT_IN_BANK = warning(
    "answer_not_in_bank",
    "weakens",
    "The bank has no category for {answers:people answer} to {items:list}. "
    "Each was scored in the category below, or else in the lowest.",
)


def _texts(table: Table, name: str) -> list[str]:
    return [*map(unguarded, table.column(name).cells())]


def _place_of(table: Table, row: int) -> str:
    return f"{table.origin.file}, {table.origin.of(row)}"


def _numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def _parameter_columns(model: ItemModel) -> dict[str, list[object]]:
    """The columns of a bank file that hold the model, by their headers."""
    if isinstance(model, StandardizedPartialCredit):
        model = model.in_logits
    items, steps = len(model.categories), int(model.categories.max()) - 1
    thresholds = model.thresholds[:, :steps].T.tolist()
    if isinstance(model, ItemBank):
        return {
            "a": model.slopes.tolist(),
            **dict(zip(_numbered("b", steps), thresholds, strict=True)),
            "model": [GRADED] * items,
        }
    if not isinstance(model, PartialCreditBank):
        raise TypeError(f"There is no bank file for a {type(model).__name__}.")
    columns: dict[str, list[object]] = dict(zip(_numbered("step", steps), thresholds, strict=True))
    columns["model"] = [PARTIAL_CREDIT] * items
    if model.has_metric:
        columns |= {"latent_mean": [model.latent_mean] * items, "latent_sd": [model.latent_sd] * items}
    return columns


def _model_name(table: Table) -> str:
    if not table.find("model"):
        if table.find("step1"):
            remedy = (
                f"If the steps are those of a Rasch model, add a column `model` with {PARTIAL_CREDIT} in every row."
            )
            raise InputError("it has steps, but does not name its model.", remedy, place=table.origin.file)
        return GRADED
    models = []
    for row, text in enumerate(_texts(table, "model")):
        spelling = "_".join(text.casefold().replace("-", " ").split())
        if spelling not in _MODEL_BY_SPELLING:
            problem = f"the model `{text}` is not known." if text else "the model is empty."
            raise InputError(problem, f"Write {GRADED} or {PARTIAL_CREDIT}.", place=_place_of(table, row))
        models.append(_MODEL_BY_SPELLING[spelling])
        if models[row] != models[0]:
            problem = "the bank mixes graded and partial-credit items."
            raise InputError(problem, "Keep one model per file.", place=_place_of(table, row))
    return models[0] if models else GRADED


def _thresholds(table: Table, prefix: str, layout: str, *needed: str) -> Floats:
    """The columns ``prefix``1, ``prefix``2, ... (items × thresholds)."""
    count = 0
    while table.find(f"{prefix}{count + 1}"):
        count += 1
    if not count or not all(table.find(name) for name in needed):
        raise InputError(f"its columns are {listing(table.names)}.", layout, place=table.origin.file)
    return np.column_stack([numbers(table, name) for name in _numbered(prefix, count)])


def _leading(thresholds: Floats) -> Floats:
    """An item's thresholds without the padding, or none if they have a gap."""
    given = thresholds[: np.count_nonzero(~np.isnan(thresholds))]
    return given[:0] if np.isnan(given).any() else given


def _read_graded(table: Table) -> ItemBank:
    thresholds = _thresholds(table, "b", _GRADED_LAYOUT, "item", "a")
    slopes = numbers(table, "a")
    for row, name in enumerate(_texts(table, "item")):
        given = _leading(thresholds[row])
        if not 0 < abs(slopes[row]) <= _STEEPEST_SLOPE or not len(given):
            needs = f"a slope (not 0, at most {_STEEPEST_SLOPE}), and thresholds from b1 on with no gap"
            raise InputError(f"the item `{name}` needs {needs}.", _GRADED_LAYOUT, place=_place_of(table, row))
        if np.any(np.diff(given) * slopes[row] <= 0):
            problem = f"the item `{name}` has thresholds out of order: {listing(map(number_text, given))}."
            remedy = (
                "They must rise (or fall, if the slope is negative). Are they intercepts? "
                f"Those of a Rasch model go under step1, step2, and so on, with the `model` {PARTIAL_CREDIT}."
            )
            raise InputError(problem, remedy, place=_place_of(table, row))
    return ItemBank.from_thresholds(slopes, thresholds)


def _latent_mean_and_sd(table: Table) -> tuple[float, float] | tuple[None, None]:
    """Each may stand in every row, or in just one."""
    columns = [numbers(table, name) if table.find(name) else np.empty(0) for name in _METRIC]
    means, sds = (np.unique(column[~np.isnan(column)]) for column in columns)
    if not len(means) and not len(sds):
        return None, None
    if len(means) != 1 or len(sds) != 1 or abs(means[0]) > _FARTHEST_LOGIT or not 0 < sds[0] <= _WIDEST_SD:
        problem = f"it needs one `latent_mean` and one `latent_sd` (above 0, at most {_WIDEST_SD}), or neither."
        remedy = "They are the mean and SD of the calibration sample, in logits."
        raise InputError(problem, remedy, place=table.origin.file)
    return float(means[0]), float(sds[0])


def _read_partial_credit(table: Table) -> PartialCreditBank:
    file = table.origin.file
    steps = _thresholds(table, "step", _PARTIAL_CREDIT_LAYOUT, "item")
    if graded_columns := [name for name in ("a", "b1") if table.find(name)]:
        raise InputError(f"it has the graded model's {listing(graded_columns)}.", _PARTIAL_CREDIT_LAYOUT, place=file)
    for row, name in enumerate(_texts(table, "item")):
        given = _leading(steps[row])
        if not len(given) or np.abs(given).max() > _FARTHEST_LOGIT:
            problem = f"the item `{name}` needs steps from step1 on with no gap, within ±{_FARTHEST_LOGIT} logits."
            raise InputError(problem, _PARTIAL_CREDIT_LAYOUT, place=_place_of(table, row))
    bank = PartialCreditBank(steps, *_latent_mean_and_sd(table))
    # Papers often print thresholds around the item's location. Only items that all lie at 0 could give the same.
    items_differ = len(np.unique(np.nan_to_num(steps), axis=0)) >= _ITEMS_TO_CHECK_CENTRING
    if (items_differ or table.find("location")) and np.all(np.abs(bank.locations) < _CENTRED):
        raise InputError("the steps of every item average 0.", "Add each item's location to its steps.", place=file)
    return bank


def _read_parameters(table: Table) -> ItemBank | PartialCreditBank:
    """A file that names no model is graded."""
    return _read_graded(table) if _model_name(table) == GRADED else _read_partial_credit(table)


@dataclass(frozen=True)
class Bank:
    """Named items with their parameters. ``answers`` holds each item's answer for each of its categories."""

    names: list[str]
    parameters: ItemModel
    answers: list[Floats]

    @property
    def in_logits(self) -> PartialCreditBank | None:
        """The parameters of a partial-credit bank as its file has them, and None for a graded one."""
        if isinstance(self.parameters, StandardizedPartialCredit):
            return self.parameters.in_logits
        return self.parameters if isinstance(self.parameters, PartialCreditBank) else None

    @property
    def model_name(self) -> str:
        return GRADED if self.in_logits is None else PARTIAL_CREDIT

    @property
    def has_metric(self) -> bool:
        """Whether it is known where its calibration sample lay, without which θ and T-scores have no meaning."""
        return self.in_logits is None or self.in_logits.has_metric

    def select(self, names: Sequence[str]) -> Bank:
        positions = [self.names.index(name) for name in names]
        return Bank(list(names), self.parameters.take(positions), [self.answers[index] for index in positions])

    def codes(self, answers: Floats) -> Ints:
        """Category numbers, −1 for gaps. An answer without a category joins the one below, or else the first."""
        columns = []
        for category_answers, given in zip(self.answers, answers.T, strict=True):
            at_or_below = np.searchsorted(category_answers, given, "right") - 1
            columns.append(np.maximum(at_or_below, 0))
        return np.where(np.isnan(answers), -1, np.column_stack(columns))

    def file(self, ranges: Floats) -> dict[str, object]:
        """The header and the rows of its bank file."""
        columns = _parameter_columns(self.parameters)
        header = ["item", *columns]
        rows = [list(row) for row in zip(self.names, *columns.values(), strict=True)]
        counts_differ = [len(answers) for answers in self.answers] != (np.ptp(ranges, axis=1) + 1).tolist()
        if counts_differ or any(np.any(np.diff(answers) != 1) for answers in self.answers):
            header.append("answers")
            for row, answers in zip(rows, self.answers, strict=True):
                row.append(" ".join(map(number_text, answers)))
        return {"header": header, "rows": rows}


def read_bank(table: Table, out: Recorder | None = None) -> Bank:
    """Its parameters are on the standardized trait, whichever the model.

    ``answers`` is empty for the items whose categories are simply those of their range.
    """
    parameters = _read_parameters(table)
    names = _texts(table, "item")
    listed = _texts(table, "answers") if table.find("answers") else [""] * len(names)
    answers = [np.array([cells.number(answer) for answer in text.split()]) for text in listed]
    for row, (name, given, categories) in enumerate(zip(names, answers, parameters.categories, strict=True)):
        if name in names[:row]:
            raise InputError(
                f"the item `{name}` is there twice.", "Keep one row per item.", place=_place_of(table, row)
            )
        if len(given) and (len(given) != categories or not np.all(np.diff(given) > 0)):
            problem = f"the item `{name}` needs {categories} rising numbers under `answers`."
            raise InputError(problem, "Give the answer for each category.", place=_place_of(table, row))
    if out is not None and not table.find("model") and len(names) > 1 and np.ptp(parameters.slopes) == 0:
        out.notify(MAY_BE_RASCH)
    return Bank(names, parameters.standardized(), answers)


def _check_direction(bank: Bank, items: Items, out: Recorder) -> None:
    """A bank describes answers after reversal, and does not say which items need it."""
    if np.count_nonzero(items.answered() > 1) < _ROWS_TO_CHECK_DIRECTION:
        return
    against = opposed(pairwise_moments(items.answers * np.sign(bank.parameters.slopes)).correlation)
    if against.any():
        out.notify(AGAINST_BANK, items=np.array(items.names)[against])


def _category_answers(bank: Bank, items: Items, index: int) -> Floats:
    """The answer for each category of one item, checked against its range and the answers given."""
    name, given = items.names[index], items.answers[:, index]
    low, high = items.ranges[index]
    listed, categories = bank.answers[index], bank.parameters.categories[index]
    if not len(listed) and categories != high - low + 1 and len(items.codes.get(name, [])) == categories:
        listed = items.codes[name]
    fits_range = categories == high - low + 1
    if len(listed):
        fits_range = low <= listed.min() and listed.max() <= high
    if not fits_range:
        raise InputError(
            f"the {categories} categories of `{name}` in the bank do not match its range, {low:g} to {high:g}.",
            "Correct `range`, or list the answer for each category in the bank's column `answers`, as in `1 2 3 5`.",
        )
    answers = listed if len(listed) else np.arange(low, high + 1)
    unplaced = ~np.isin(given, answers) & ((given - low) % 1 > 0)
    if np.any(np.concatenate(bank.answers) % 1):  # a code such as 0.5 may have gone unused in the calibration
        unplaced &= between_codes(given, items.codes.get(name))
    if unplaced.any():
        raise InputError(
            f"`{name}` has answers between its categories, such as {number_text(given[unplaced][0])}.",
            "If they were imputed, set the scale's `fractions` to round or gap. Otherwise the bank is for other codes.",
            flag_remedy="If they were imputed, give --fractions round or gap. Otherwise the bank is for other codes.",
        )
    return answers


def fitted_to(bank: Bank, items: Items, out: Recorder) -> Bank:
    """The bank's rows for these items, each checked against the item's range."""
    known = {name.casefold(): name for name in bank.names}
    if absent := [name for name in items.names if name.casefold() not in known]:
        remedy = f"{nearest(absent[0], bank.names, 'items')} To score the bank's own items, leave `items` out."
        raise InputError(f"the bank has no parameters for {listing(absent)}.", remedy)
    if unused := len(bank.names) - len(items.names):
        out.notify(BANK_SUBSET, items=unused)
    bank = bank.select([name if name in bank.names else known[name.casefold()] for name in items.names])
    answers = [_category_answers(bank, items, index) for index in range(len(items.names))]
    without_category = {}
    for name, category_answers, given in zip(items.names, answers, items.answers.T, strict=True):
        strays = ~np.isin(given, category_answers) & ~np.isnan(given)
        if strays.any():
            without_category[name] = int(strays.sum())
    if without_category:
        out.notify(ANSWER_NOT_IN_BANK, answers=sum(without_category.values()), items=list(without_category))
    _check_direction(bank, items, out)
    return Bank(items.names, bank.parameters, answers)


def _under_column_names(bank: Bank, spec: ScaleSpec, table: Table) -> Bank:
    with under("bank_items"):
        bank_items = expand(spec.bank_items, bank.names)
        columns = expand(spec.items or [], table)
        if len(bank_items) != len(columns) or not set(bank_items) <= set(bank.names):
            raise InputError("this must name one item of the bank for each of `items`.", "List them in that order.")
    bank = bank.select(bank_items)
    return Bank(columns, bank.parameters, bank.answers)


def _items_in_data(bank: Bank, table: Table, out: Recorder) -> list[str]:
    """The bank's items that the data have, or all of them if there are no data."""
    present = [name for name in bank.names if table.find(name) or not len(table)]
    if not present:
        problem = f"{table.origin.file} has none of the bank's items: {listing(bank.names, 4)}."
        raise InputError(problem, "Name the columns in `items` and `bank_items`, or in an instrument's `columns`.")
    if absent := [name for name in bank.names if name not in present]:
        out.notify(BANK_ITEMS_ABSENT, absent=absent, present=len(present))
    return present


def _with_ranges_of(bank: Bank, spec: ScaleSpec) -> ScaleSpec:
    ranges = {}
    for name, answers, categories in zip(bank.names, bank.answers, bank.parameters.categories, strict=True):
        ranges[name] = (float(answers[0]), float(answers[-1])) if len(answers) else (1.0, float(categories))
    highest = max(high for _, high in ranges.values())
    items = expand(spec.items or [], bank.names)
    item_ranges = {name: limits for name, limits in ranges.items() if name in items}
    return spec.model_copy(update={"ranges": item_ranges, "range": (1.0, highest)})


def with_bank(spec: ScaleSpec, table: Table, files: Files, out: Recorder) -> tuple[ScaleSpec, Bank]:
    """The bank under the names of the scale's columns, and the scale with what it leaves to the bank filled in.

    Without data there is no doubt about how answers are coded, so there the range may be left out too.
    """
    with under("bank"):
        bank = read_bank(read_published(spec.bank or "", "bank", files), out)
    if spec.bank_items:
        bank = _under_column_names(bank, spec, table)
    if spec.items is None or spec.bank_items:
        spec = without_dropped(spec.model_copy(update={"items": bank.names}), bank.names, out)
        items = _items_in_data(bank.select(spec.items or []), table, out)
        spec = spec.model_copy(update={"items": items})
        bank = bank.select(items)
    else:
        spec = without_dropped(spec, table.names if len(table) else bank.names, out)
    if len(table):
        return spec, bank
    if spec.range is None and not spec.ranges:
        spec = _with_ranges_of(bank, spec)
        out.notify(RANGE_ASSUMED)
    return spec.model_copy(update={"items": expand(spec.items or [], bank.names)}), bank
