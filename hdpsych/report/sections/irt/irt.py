"""Item response models. The tests made from a bank tell of their precision with the same words, rows and panels."""

from __future__ import annotations

from typing import Any

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.charts.item_map import item_map
from hdpsych.report.charts.lines import Line, Panel, Rule, line_plots
from hdpsych.report.document import Block, Column, Figure, Paragraph, Ref, Row, Table, Text
from hdpsych.report.sections.bars import heights, merging_note
from hdpsych.report.sections.models import first_few, soundness, to_supplement
from hdpsych.report.sections.rows import extent_of, statistic_row, with_second
from hdpsych.report.text import text, words
from hdpsych.report.view import Part, View, chunks, columns
from hdpsych.results import catalogue
from hdpsych.results.catalogue import declared
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.query import Facts

TITLE = "Item response theory"
PANELS_PER_FIGURE = 20
"""Five rows of four fill a page."""

INFORMATION = catalogue.statistic("irt", "information")
GOOD_INFORMATION = INFORMATION.usual.value
GOOD_RELIABILITY = GOOD_INFORMATION / (GOOD_INFORMATION + 1)
"""The reliability at that information."""
LEAST_DRAWN_INFORMATION = 0.5
"""Below this the standard error is far above its axis."""
REFERENCE_POPULATION = "The reference population has a standard normal trait, and answers every item."
THETA_LIMITS = (-4, 4)
"""The range over which curves are recorded."""


def precise_range(facts: Facts) -> str:
    return fmt.span(facts.value("precise_from"), facts.value("precise_to"), facts.entry("precise_from").digits)


def precise_range_row(cells: list[Facts]) -> Row:
    return Row([f"θ with information above {GOOD_INFORMATION:g}", *map(precise_range, cells)])


def reliability_rows(cells: list[Facts], of_full_bank: bool = False) -> list[Row]:
    """The sample's own reliability, if there is a sample, above that of the reference population."""
    in_sample: StatisticName
    marginal: StatisticName
    if of_full_bank:
        in_sample, marginal, whose = "sample_reliability_full", "marginal_reliability_full", " of the full bank"
    else:
        in_sample, marginal, whose = "sample_reliability", "marginal_reliability", ""
    rows = []
    if any(facts.all(in_sample) for facts in cells):
        rows.append(statistic_row(cells, in_sample, f"Reliability{whose} in this sample"))
    rows.append(statistic_row(cells, marginal, f"Marginal reliability{whose} in the reference population"))
    return rows


def reliability_in_prose(facts: Facts) -> Text:
    """To follow "had"."""
    marginal = f"a marginal reliability of {fmt.shown(facts.get('marginal_reliability'))} in the reference population"
    in_sample = facts.get("sample_reliability")
    if in_sample.value is None:
        return marginal
    return text(
        "a reliability of {} in this sample (*n* = {}) and {}", fmt.shown(in_sample), fmt.count(in_sample.n), marginal
    )


def peak_information(curve: dict[str, Any]) -> str:
    return fmt.fixed(max(curve["information"]), INFORMATION.digits)


def _standard_error_of_t(information: float | None) -> float | None:
    if information is None or information <= LEAST_DRAWN_INFORMATION:
        return None
    return float(10 / information**0.5)


def information_panels(curves: dict[str, dict[str, Any]], band: tuple[float, float] | None = None) -> list[Panel]:
    """Information and the standard error that follows from it, with a line per labelled curve. ``band`` is shaded."""
    information = []
    errors = []
    for label, curve in curves.items():
        information.append(Line(label, curve["theta"], curve["information"]))
        errors.append(Line(label, curve["theta"], [_standard_error_of_t(value) for value in curve["information"]]))
    return [
        Panel("Test information", information, [Rule(GOOD_INFORMATION)], band),
        Panel("Standard error of T", errors, [Rule(10 / GOOD_INFORMATION**0.5)], band, y_limits=(0, 10)),
    ]


def partial_credit_scales(view: View, cells: list[Facts]) -> list[str]:
    """The names of the scales whose bank is a partial-credit one."""
    names = []
    for measure in dict.fromkeys(facts.measure for facts in cells):
        scale = view.scale(measure)
        if scale and scale.bank_model == "partial_credit":
            names.append(view.name(measure))
    return names


def partial_credit_source(view: View, cells: list[Facts]) -> str:
    """The sentence that says so, if there are any."""
    names = partial_credit_scales(view, cells)
    if not names:
        return ""
    return (
        f"The items of {words(names)} were described by a bank's partial credit model {view.cite('masters1982')}, "
        "with its logits rescaled to θ by the mean and SD that the bank states, if any."
    )


def _is_partial_credit(facts: Facts) -> bool:
    return bool(facts.all("step"))


def _parameter_names(facts: Facts) -> tuple[StatisticName, StatisticName]:
    """The statistic that an item has one of, and the one that it has for each boundary between its answers."""
    return ("location", "step") if _is_partial_credit(facts) else ("slope", "threshold")


def _thresholds(facts: Facts) -> dict[str, list[float]]:
    """On θ. The steps of a partial-credit bank are recorded in logits."""
    item_statistic, boundary_statistic = _parameter_names(facts)
    mean, sd = facts.value("latent_mean") or 0, facts.value("latent_sd") or 1
    by_item: dict[str, list[float]] = {item: [] for item in facts.terms(item_statistic)}
    for fact in facts.all(boundary_statistic):
        if fact.value is not None:
            by_item[fact.term].append((fact.value - mean) / sd)
    return by_item


def _source(facts: Facts) -> str:
    if _is_partial_credit(facts):
        return "From a partial-credit bank"
    return "Calibrated" if facts.all("loglik") else "From a bank"


def _metric(facts: Facts) -> str:
    if not _is_partial_credit(facts):
        return "Logistic metric, with standard errors in brackets" if facts.all("slope_se") else "Logistic metric"
    mean, sd = fmt.shown(facts.get("latent_mean")), fmt.shown(facts.get("latent_sd"))
    return f"Partial credit model, with Andrich thresholds in logits (logit = {mean} + {sd} θ)"


def _usual_limit(facts: Facts, statistic: StatisticName) -> str:
    """``> 0.30``."""
    entry = facts.entry(statistic)
    return f"{entry.usual.sign} {fmt.fixed(entry.usual.value, entry.digits)}"


def _has_values(row: Row) -> bool:
    return any(cell != fmt.EMPTY for cell in row.cells[1:])


def _overview(view: View, cells: list[Facts]) -> Table:
    rows = [
        statistic_row(cells, "items"),
        Row(["Respondents", *(fmt.count(facts.get("items").n) for facts in cells)]),
        Row(["Parameters", *map(_source, cells)]),
        Row(["Slopes", *(extent_of(facts, "slope") for facts in cells)]),
        Row(["Thresholds", *(extent_of(facts, "threshold") for facts in cells)]),
        Row(["Steps, in logits", *(extent_of(facts, "step") for facts in cells)]),
        *reliability_rows(cells),
        precise_range_row(cells),
        Row(["T-score, mean (SD)", *(with_second(facts, "t_mean", "t_sd") for facts in cells)]),
        statistic_row(cells, "t_se_mean"),
        statistic_row(cells, "scalability", "Scalability (H)"),
        statistic_row(cells, "items_misfit"),
        statistic_row(cells, "q3_max"),
        statistic_row(cells, "q3_max_by_chance"),
    ]
    note = (
        f"T = 50 + 10θ. Information above {GOOD_INFORMATION:g} means a reliability above {GOOD_RELIABILITY:.2f}. "
        f"{REFERENCE_POPULATION} "
        f"The usual limits are H {_usual_limit(cells[0], 'scalability')} and Q3 {_usual_limit(cells[0], 'q3_max')}."
    )
    heads = columns("Statistic", *map(view.label, cells))
    title = "Item response models" if any(map(_is_partial_credit, cells)) else "Graded response models"
    return Table(view.id("overview"), title, heads, [row for row in rows if _has_values(row)], note)


def _parameter_cell(facts: Facts, statistic: StatisticName, item: str, versus: object = "") -> str:
    """With its standard error if it has one, and empty if the item has no such parameter."""
    parameter = facts.get(statistic, item, versus)
    if parameter.value is None:
        return ""
    if _is_partial_credit(facts) or facts.value(declared(f"{statistic}_se"), item, versus) is None:
        return fmt.shown(parameter)
    return with_second(facts, statistic, declared(f"{statistic}_se"), item, versus)


def _fit_cells(facts: Facts, item: str) -> list[Text]:
    p: Text = fmt.shown(facts.get("s_x2_p", item))
    adjusted_p = facts.value("s_x2_p_holm", item)
    if adjusted_p is not None and not facts.entry("s_x2_p_holm").usual.met_by(adjusted_p):
        p = text("**{}**", p)
    return [fmt.shown(facts.get("scalability", item)), with_second(facts, "s_x2", "s_x2_df", item), p]


def _short_form_items(view: View, facts: Facts) -> set[str]:
    """Those of the same bank's short form, or else of the study's only short form of this scale."""
    by_analysis: dict[str, set[str]] = {}
    for fact in view.results.facts:
        is_of_scale = (fact.group, fact.measure) == (facts.group, facts.measure)
        if fact.statistic == "selected" and fact.value and is_of_scale:
            by_analysis.setdefault(fact.analysis, set()).add(fact.term)
    whole, _, step = facts.analysis.partition("/")
    if step:
        return by_analysis.get(f"{whole}/shortform", set())
    forms = [items for analysis, items in by_analysis.items() if "/" not in analysis]
    return forms[0] if len(forms) == 1 else set()


def _parameter_table(view: View, number: int, facts: Facts) -> Table:
    most_thresholds = max(len(values) for values in _thresholds(facts).values())
    positions = range(1, most_thresholds + 1)
    item_statistic, boundary_statistic = _parameter_names(facts)
    in_short_form = _short_form_items(view, facts)
    rows = []
    for item in facts.terms(item_statistic):
        name = view.name(item) + ("\u00a0†" if item in in_short_form else "")
        thresholds = [_parameter_cell(facts, boundary_statistic, item, position) for position in positions]
        rows.append(Row([name, _parameter_cell(facts, item_statistic, item), *thresholds, *_fit_cells(facts, item)]))
    heads = [
        *columns("Item", item_statistic.capitalize()),
        *(Column(str(position), group=f"{boundary_statistic.capitalize()}s") for position in positions),
        Column(text("*H*")),
        Column("S-X² (df)", group="Item fit"),
        Column(text("*p*"), group="Item fit"),
    ]
    note = text(
        "{}; *n* = {}. *H* is Mokken's scalability. "
        "A *p* value is in bold if it is {} or less after Holm's adjustment.",
        _metric(facts),
        fmt.count(facts.get("items").n),
        fmt.short(facts.entry("s_x2_p_holm").usual.value).removeprefix("0"),
    )
    if in_short_form:
        note = [note, " † In the short form."]
    return Table(view.id("parameters", number), f"Item parameters: {view.label(facts)}", heads, rows, note)


def _information_figure(view: View, number: int, facts: Facts) -> Figure:
    curve = facts.series("information")
    low = facts.value("precise_from")
    high = facts.value("precise_to")
    if low is None or high is None:
        band = None
        reach = f"It never reaches {GOOD_INFORMATION:g} (dotted)."
    else:
        band = (low, high)
        reach = f"It is above {GOOD_INFORMATION:g} (dotted) in the shaded range, θ {precise_range(facts)}."
    return Figure(
        view.id("information", number),
        f"Test information and the standard error that follows from it: {view.label(facts)}. {reach}",
        f"Information by θ, peaking at {peak_information(curve)}, beside the standard error. {reach}",
        line_plots(information_panels({"": curve}, band), "Trait (θ)", "", x_limits=THETA_LIMITS),
    )


def _item_person_map(view: View, number: int, facts: Facts) -> Figure:
    thresholds = {view.name(item): values for item, values in _thresholds(facts).items()}
    extent = fmt.extent(value for values in thresholds.values() for value in values)
    people = facts.series("people")
    return Figure(
        view.id("map", number),
        f"Item–person map: {view.label(facts)}. Above, the respondents' scores; below, each item's thresholds. "
        "People far from any threshold are measured poorly."
        + merging_note([people], bool(view.results.suppress_below)),
        f"Histogram of θ above the item thresholds, which run from {extent}.",
        item_map(people["edges"], heights(people), thresholds),
    )


def _category_figures(view: View, number: int, facts: Facts) -> list[Figure]:
    series = facts.series("categories")
    all_panels = []
    for item, curves in series["items"].items():
        lines = [Line(f"Answer {answer}", series["theta"], curve) for answer, curve in curves.items()]
        all_panels.append(Panel(view.name(item), lines, y_limits=(0, 1.02)))
    figures = []
    for page, panels in chunks(all_panels, PANELS_PER_FIGURE):
        across = 4 if len(panels) > 6 else None
        figure = Figure(
            view.id("categories", number, page),
            f"Category curves: {view.label(facts)}. Each is the probability of one answer, after any reversal.",
            f"The probability of each answer by θ for {words((panel.title for panel in panels), 4)}.",
            line_plots(panels, "Trait (θ)", "Probability", x_limits=THETA_LIMITS, columns=across),
        )
        figures.append(figure)
    return figures


def _misfit_sentence(facts: Facts) -> str:
    misfitting = facts.value("items_misfit")
    if misfitting is None:
        return ""
    if misfitting == 0:
        return " No item showed misfit."
    return f" {counted(int(misfitting), 'item')} showed misfit."


def _finding(view: View, facts: Facts) -> Text:
    where_precise = ""
    if facts.value("precise_from") is not None:
        where_precise = f". Reliability was above {GOOD_RELIABILITY:.2f} for θ from {precise_range(facts)}"
    return text(
        "{} had {}{}.{}{}",
        view.label(facts),
        reliability_in_prose(facts),
        where_precise,
        _misfit_sentence(facts),
        soundness(facts),
    )


def _methods(view: View, cells: list[Facts]) -> str:
    sentences = []
    if not all(map(_is_partial_credit, cells)):
        sentences.append(f"Items were described by the graded response model {view.cite('samejima1969')}.")
    if source := partial_credit_source(view, cells):
        sentences.append(source)
    if any(facts.all("loglik") for facts in cells):
        sentences.append("Parameters were estimated by marginal maximum likelihood, with a standard normal trait.")
    sentences.append(f"Scores were expected a posteriori estimates {view.cite('bock1982')}.")
    sentences.append(
        f"Item fit was tested by S-X² {view.cite('orlando2000', 'kang2008')} with Holm's adjustment, "
        f"local dependence by Q3 {view.cite('yen1984')}, and scalability by H {view.cite('mokken1971')}."
    )
    if any(facts.all("q3_max_by_chance") for facts in cells):
        sentences.append(
            "The largest Q3 was compared with its distribution under the model, by a parametric bootstrap."
        )
    return " ".join(sentences)


def part(view: View) -> Part:
    cells = [facts for facts in view.cells() if facts in view.with_values("slope") or _is_partial_credit(facts)]
    if not cells:
        return Part("No model could be fitted.", "", [Paragraph("No model could be fitted.")])
    findings = first_few([_finding(view, facts) for facts in cells])
    lead = Paragraph([findings, text(" {} summarises the models.", Ref(view.id("overview")))])
    blocks: list[Block] = [lead, _overview(view, cells)]
    details: list[Block] = []
    parameters = [_parameter_table(view, number, facts) for number, facts in enumerate(cells, 1)]
    place_for_maps = blocks if len(cells) == 1 else details
    for number, facts in enumerate(cells, 1):
        blocks.append(parameters[number - 1])
        blocks.append(_information_figure(view, number, facts))
        if facts.series("people"):
            place_for_maps.append(_item_person_map(view, number, facts))
        details.extend(_category_figures(view, number, facts))
    whole = Part(findings, _methods(view, cells), blocks, details)
    return whole if len(cells) == 1 else to_supplement(whole, parameters, "the item parameters")
