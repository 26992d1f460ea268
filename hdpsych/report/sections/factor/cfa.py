"""Confirmatory factor analysis."""

from __future__ import annotations

from collections.abc import Iterator

from hdpsych.report import numbers as fmt
from hdpsych.report.charts.heatmap import heat_map
from hdpsych.report.charts.paths import Path, path_diagram
from hdpsych.report.document import Block, Column, Figure, Paragraph, Ref, Row, Table, Text
from hdpsych.report.names import units_name
from hdpsych.report.numbers import short
from hdpsych.report.phrases import every
from hdpsych.report.sections.factor.rivals import rival_blocks, rival_methods
from hdpsych.report.sections.models import (
    MOST_ROWS,
    correlation_rows,
    first_few,
    half_sentence,
    heading_with_interval,
    pool_design,
    soundness,
    to_supplement,
)
from hdpsych.report.text import joined, text, words
from hdpsych.report.view import Part, View, columns
from hdpsych.results.catalogue.factor.cfa import CfaSpec
from hdpsych.results.catalogue.names import StatisticName, StatisticNames
from hdpsych.results.model import Fact
from hdpsych.results.query import Facts

TITLE = "Confirmatory factor analysis"
DIAGRAM_ITEMS = 50  # a path diagram with more does not fit a page
DIAGRAM_FACTORS = 5  # with more, its curves cannot be told apart
SHOWN_MODIFICATIONS = 10  # per model, to keep the table short
COLOUR_LIMITS = (0.2, 0.3, 0.4, 0.6)  # a heat map's scale ends at the first that holds every residual, or else at 1

FIT_INDICES: StatisticNames = ("cfi", "tli", "rmsea", "srmr")
JUDGED = (*FIT_INDICES, "residual_max")
RELIABILITIES: StatisticNames = ("omega", "omega_ordinal", "ave")


def _judged_form(facts: Facts, statistic: StatisticName) -> StatisticName:
    robust = facts.entry(statistic).gives_way_to
    return robust if robust and facts.all(robust) else statistic


def _meets(facts: Facts, statistic: StatisticName) -> bool | None:
    """Whether the statistic meets its usual limit; None if it is absent or not judged, or the model fits any data."""
    value = facts.value(statistic)
    if value is None or not facts.value("df") or _judged_form(facts, statistic) != statistic:
        return None
    return facts.entry(statistic).usual.met_by(value)


def _plain_row(title: Text, values: list[str]) -> Row:
    """A row of the fit table with no cut-off, and so no mark beside each value."""
    cells: list[Text] = [title, ""]
    for value in values:
        cells += [value, ""]
    return Row(cells)


def _judged_row(title: str, statistic: StatisticName, models: list[Facts]) -> Row:
    limit = models[0].entry(statistic).usual
    cells: list[Text] = [title, f"{limit.sign} {fmt.fixed(limit.value)}"]
    for facts in models:
        met = _meets(facts, statistic)
        cells += [fmt.shown_with_interval(facts.get(statistic)), "" if met is None else fmt.MET[met]]
    return Row(cells)


def _fit(view: View[CfaSpec], models: list[Facts]) -> Table:
    chisq_digits = view.facts.entry("chisq").digits
    rows = [
        _plain_row(text("*n*"), [fmt.count(facts.get("chisq").n) for facts in models]),
        _plain_row(
            "χ² (df)", [fmt.paired(facts.value("chisq"), facts.value("df"), chisq_digits, 0) for facts in models]
        ),
        _plain_row(text("*p*"), [fmt.shown(facts.get("p")) for facts in models]),
    ]
    judged_forms = [_judged_form(facts, statistic) for statistic in FIT_INDICES for facts in models]
    for statistic in dict.fromkeys([*FIT_INDICES[:-1], *judged_forms]):
        rows.append(_judged_row(heading_with_interval(view.facts.entry(statistic)), statistic, models))
    rows.append(_judged_row(f"{view.facts.entry('residual_max').heading} correlation", "residual_max", models))
    rows.append(_plain_row("Admissible", ["Yes" if facts.value("admissible") else "No" for facts in models]))
    heads = columns("Index", "Usual cut-off")
    for facts in models:
        heads += [Column(view.label(facts)), Column("", "left", attached=True)]
    note = "✓ meets the cut-off, ✗ does not. The cut-offs were derived for continuous items, and are only a guide."
    if view.options.estimator == "wlsmv":
        note = f"χ² is scaled and shifted, and CFI, TLI and RMSEA rest on it. {note}"
    elif view.options.estimator == "mlr":
        note = f"χ² is scaled (Yuan–Bentler), and CFI, TLI and RMSEA rest on it. {note}"
    if view.with_values("cfi_robust"):
        note += " Missing responses flatter CFI, TLI and RMSEA, so their robust forms are judged in their place."
    if view.robust:
        note += " The interval of RMSEA is robust."
    return Table(view.id("fit"), "Model fit", heads, rows, note)


def _htmt_cells(view: View[CfaSpec], facts: Facts, ratio: Fact) -> list[Text]:
    mark = "" if ratio.value is None else fmt.MET[facts.entry("htmt").usual.met_by(ratio.value)]
    return [
        f"{view.name(ratio.term)} and {view.name(ratio.versus)}",
        fmt.shown(facts.get("ave", ratio.term)),
        fmt.shown(facts.get("ave", ratio.versus)),
        fmt.shown(ratio),
        mark,
    ]


def _htmt_tables(view: View[CfaSpec], models: list[Facts]) -> list[Table]:
    """One table, or none if HTMT was not asked for."""
    several_models = len(models) > 1
    rows = []
    for facts in models:
        ratios = facts.all("htmt")
        if ratios and several_models:
            rows.append(Row([view.label(facts)], heading=True))
        rows += [Row(_htmt_cells(view, facts, ratio), indent=several_models) for ratio in ratios]
    if not rows:
        return []
    limit = view.facts.entry("htmt").usual
    heads = [*columns("Factors", "AVE of the first", "AVE of the second", "HTMT"), Column("", "left", attached=True)]
    note = (
        f"AVE is the average variance extracted. HTMT is the heterotrait–monotrait ratio {view.cite('henseler2015')}: "
        "how strongly the items of two factors correlate with each other, relative to among themselves. "
        f"✓ meets the usual limit for distinct factors ({limit.sign} {fmt.fixed(limit.value)}), ✗ does not."
    )
    return [Table(view.id("htmt"), "Whether the factors are distinct", heads, rows, note)]


def _factor_title(view: View[CfaSpec], name: str) -> str:
    return "General" if name == "general" else view.name(name)


def _loading_cell(facts: Facts, item: str, factor: str) -> str:
    loading = facts.get("loading", item, factor)
    if loading.value is None:
        return ""
    return f"{fmt.shown(loading)} ({fmt.shown(facts.get('loading_se', item, factor))})"


def _higher_loadings(facts: Facts) -> list[Fact]:
    """Those of one factor on another. A scale's factor may have the name of an item, which then loads elsewhere."""
    factors, items = facts.terms("omega"), facts.terms("residual_variance")
    with_only_items = facts.terms("ave")
    return [
        loading
        for loading in facts.all("loading")
        if loading.term in factors and (loading.term not in items or loading.versus not in with_only_items)
    ]


def _higher_loading_rows(view: View[CfaSpec], facts: Facts, factors: list[str]) -> list[Row]:
    higher_loadings = _higher_loadings(facts)
    if not higher_loadings:
        return []
    rows = [Row(["Loadings of factors"], heading=True)]
    for lower in dict.fromkeys(loading.term for loading in higher_loadings):
        cells = [_loading_cell(facts, lower, factor) for factor in factors]
        rows.append(Row([_factor_title(view, lower), *cells, ""], indent=True))
    return rows


def _loadings_note(view: View[CfaSpec], facts: Facts) -> Text:
    n = fmt.count(facts.get("chisq").n)
    errors_kind = "robust standard errors" if view.robust else "standard errors"
    sentences = [text("Standardized loadings, with {} in brackets; *n* = {}.", errors_kind, n)]
    if facts.all("omega_ordinal"):
        sentences.append("ω is on the scale of the latent responses behind the answers.")
    if _higher_loadings(facts):
        sentences.append("The ω of a higher factor is its share of the variance of the sum of all items under it.")
    errors = [
        f"{view.name(pair.term)} with {view.name(pair.versus)}, {fmt.shown(pair)}"
        for pair in facts.all("error_correlation")
    ]
    if errors:
        sentences.append(f"Correlated errors: {'; '.join(errors)}.")
    return joined(sentences)


def _loadings(view: View[CfaSpec], number: int, facts: Facts) -> Table:
    factors = facts.terms("omega")
    variance_entry = facts.entry("residual_variance")
    rows = []
    for variance in facts.all("residual_variance"):
        loadings = [_loading_cell(facts, variance.term, factor) for factor in factors]
        # A variance just above 0 must not read as 0, which is a Heywood case.
        rows.append(
            Row([view.name(variance.term), *loadings, fmt.fixed(variance.value, variance_entry.digits, beside=[0])])
        )
    rows += _higher_loading_rows(view, facts, factors)
    rows.append(Row(["Reliability"], heading=True))
    for statistic in RELIABILITIES:
        shown = {fact.term: fmt.shown(fact) for fact in facts.all(statistic)}
        if shown:
            cells = [shown.get(factor, "") for factor in factors]
            rows.append(Row([facts.entry(statistic).heading, *cells, ""], indent=True))
    rows += correlation_rows(facts, factors, lambda factor: _factor_title(view, factor))
    heads = columns("Item", *(_factor_title(view, factor) for factor in factors), variance_entry.heading)
    return Table(
        view.id("loadings", number), f"Loadings: {view.label(facts)}", heads, rows, _loadings_note(view, facts)
    )


def _paths(estimates: list[Fact], starts: list[str], ends: list[str]) -> list[Path]:
    return [
        Path(starts.index(fact.term), ends.index(fact.versus), fact.value)
        for fact in estimates
        if fact.value is not None and fact.term in starts and fact.versus in ends
    ]


def _has_drawable_levels(facts: Facts) -> bool:
    """One level of factors; or two, of which the upper has no items and the lower no curves."""
    higher_loadings = _higher_loadings(facts)
    if not higher_loadings:
        return True
    upper = {loading.versus for loading in higher_loadings}
    lower = set(facts.terms("omega")) - upper
    on_upper = [loading for loading in facts.all("loading") if loading.versus in upper]
    curves = facts.all("factor_correlation") + facts.all("error_correlation")
    has_curves = any(curve.term in lower or curve.versus in lower for curve in curves)
    return all(loading.term in lower for loading in on_upper) and not has_curves


def _diagram(view: View[CfaSpec], number: int, facts: Facts) -> list[Figure]:
    factors, bifactor = facts.terms("omega"), view.options.bifactor
    # Items are drawn beside their specific factor, so the general one, which is first, must not set their order.
    specific_factors = factors[1:] if bifactor else factors
    higher_loadings = _higher_loadings(facts)
    item_loadings = [fact for fact in facts.all("loading") if fact not in higher_loadings]
    by_specific_factor = [fact.term for fact in item_loadings if fact.versus in specific_factors]
    items = list(dict.fromkeys([*by_specific_factor, *(fact.term for fact in item_loadings)]))
    if len(items) > DIAGRAM_ITEMS or len(factors) > DIAGRAM_FACTORS or not _has_drawable_levels(facts):
        return []
    titles = [_factor_title(view, factor) for factor in factors]
    chart = path_diagram(
        [view.name(item) for item in items],
        titles,
        _paths(item_loadings, items, factors),
        _paths(facts.all("factor_correlation"), factors, factors),
        _paths(facts.all("error_correlation"), items, items),
        general=bifactor,
        higher_loadings=_paths(higher_loadings, factors, factors),
    )
    curves = ", and curves correlations" if facts.all("factor_correlation") or facts.all("error_correlation") else ""
    caption = f"Path diagram: {view.label(facts)}. Arrows carry standardized loadings{curves}."
    loadings = fmt.extent(fact.value for fact in facts.all("loading"))
    alt = f"Path diagram of {len(items)} items on {words(titles)}, with loadings of {loadings}."
    return [Figure(view.id("paths", number), caption, alt, chart)]


def _residuals(view: View[CfaSpec], number: int, facts: Facts) -> Figure:
    items = facts.terms("residual_variance")
    largest = facts.value("residual_max") or 0
    values = [[facts.value("residual", column, row) for column in items] for row in items]
    names = [view.name(item) for item in items]
    colour_limit = min((limit for limit in COLOUR_LIMITS if largest <= limit), default=1.0)
    return Figure(
        view.id("residuals", number),
        f"Residual correlations (observed minus implied by the model): {view.label(facts)}.",
        f"Heat map of the residual correlations of {len(items)} items; the largest is {fmt.fixed(largest)}.",
        heat_map(names, names, values, facts.entry("residual").heading, limit=colour_limit, lower_triangle=True),
    )


def _parameter(view: View[CfaSpec], index: Fact, factors: list[str]) -> str:
    """What a modification index would free."""
    if index.versus not in factors:
        return f"Correlated errors of {view.name(index.term)} and {view.name(index.versus)}"
    if index.term in factors:
        return f"Correlation of {_factor_title(view, index.term)} and {_factor_title(view, index.versus)}"
    return f"Loading of {view.name(index.term)} on {_factor_title(view, index.versus)}"


def _modifications(view: View[CfaSpec], models: list[Facts]) -> Table:
    several_models = len(models) > 1
    rows = []
    for facts in models:
        indices = facts.all("modification_index")[:SHOWN_MODIFICATIONS]
        if indices and several_models:
            rows.append(Row([view.label(facts)], heading=True))
        for index in indices:
            parameter = _parameter(view, index, facts.terms("omega"))
            change = facts.get("expected_change", index.term, index.versus)
            rows.append(Row([parameter, fmt.shown(index), fmt.shown(change)], indent=several_models))
    note = (
        "The index estimates the fall in the unscaled χ² if the parameter were freed, "
        "and the change how far its standardized value would move. "
        "A model changed on this evidence needs testing in new data."
    )
    heads = columns("Parameter", "Index", "Change")
    return Table(view.id("modifications"), "Largest modification indices", heads, rows, note)


def _general_factor_sentence(view: View[CfaSpec], facts: Facts) -> str:
    if view.options.second_order:
        return f" The general factor had an ω of {fmt.shown(facts.get('omega', 'general'))} for the sum of all items."
    if not facts.all("ecv"):
        return ""
    share = fmt.percent(100 * (facts.value("ecv") or 0))
    omega = fmt.shown(facts.get("omega_hierarchical"))
    return f" The general factor held {share} of the common variance (hierarchical ω {omega})."


def _index_name(facts: Facts, statistic: StatisticName) -> str:
    return "largest residual" if statistic == "residual_max" else facts.entry(statistic).label


def _finding(view: View[CfaSpec], facts: Facts) -> Text:
    structure = "bifactor" if view.options.bifactor else f"{len(facts.terms('omega'))}-factor"
    higher_loadings = _higher_loadings(facts)
    if higher_loadings:
        has_two_levels = {fact.term for fact in higher_loadings}.isdisjoint(fact.versus for fact in higher_loadings)
        structure = "second-order" if has_two_levels else "higher-order"
    model = f"The {structure} model of {view.label(facts)}"
    if not facts.value("df"):
        return f"{model} is just identified, so its fit cannot be tested.{soundness(facts)}"
    forms = [_judged_form(facts, statistic) for statistic in JUDGED]
    judged = [statistic for statistic in forms if _meets(facts, statistic) is not None]
    missed = [statistic for statistic in judged if not _meets(facts, statistic)]
    how_many = {0: "each", len(judged): "none"}.get(len(missed), str(len(judged) - len(missed)))
    values = [f"{_index_name(facts, statistic)} {fmt.shown(facts.get(statistic))}" for statistic in judged]
    exceptions = ""
    if 0 < len(missed) < len(judged):
        exceptions = f", but not for {words((_index_name(facts, statistic) for statistic in missed), last='or')}"
    return text(
        "{} met {} of the {} usual cut-offs ({}; *n* = {}){}.{}{}",
        model,
        how_many,
        str(len(judged)),
        ", ".join(values),
        fmt.count(facts.get("chisq").n),
        exceptions,
        _general_factor_sentence(view, facts),
        soundness(facts),
    )


def _methods(view: View[CfaSpec]) -> Text:
    options = view.options
    if options.estimator == "wlsmv":
        estimator = (
            f"diagonally weighted least squares on pairwise polychoric correlations {view.cite('muthen1984')}, "
            f"with robust standard errors and a scaled and shifted χ² (WLSMV) {view.cite('asparouhov2010')}"
        )
    elif options.estimator == "mlr":
        estimator = (
            "full-information maximum likelihood on every record with an answer, "
            f"with robust standard errors and a scaled χ² (MLR) {view.cite('yuan2000')}"
        )
    else:
        estimator = f"maximum likelihood on complete cases, with semopy {view.cite('igolkina2020')}"
    if options.model is not None:
        factors = "as specified"
    elif options.from_efa:
        factors = "those of the exploratory solution, each item on the factor of its largest salient loading"
    else:
        factors = "one per scale"
    if options.bifactor:
        factors += ", orthogonal to each other and to a general factor"
    if options.second_order:
        factors += ", all loading on a second-order general factor"
    elif options.model is None:
        factors += ", with variance 1"
    sentences = [
        f"Confirmatory factor analysis was fitted by {estimator}. The factors were {factors}.",
        half_sentence(view, options.half),
        f"Fit was set beside the usual cut-offs {view.cite('hu1999')}.",
        rival_methods(view),
    ]
    if view.with_values("cfi_robust"):
        sentences.append(
            "Fit was judged by the robust CFI, TLI and RMSEA, which correct for the missing responses "
            f"{view.cite('zhang2023')}."
        )
    if view.robust:
        sentences.append(
            f"Standard errors and intervals rest on a sandwich estimate over {units_name(view.results)}, "
            "widened for small samples."
        )
    if options.estimator == "wlsmv":
        sentences.append(f"The reliability of summed answers was estimated by categorical ω {view.cite('green2009')}.")
    return joined(sentences)


def part(view: View[CfaSpec]) -> Part:
    models = view.with_values("loading")
    if not models:
        return Part("No model could be fitted.", _methods(view), [Paragraph("No model could be fitted.")])
    findings = first_few([_finding(view, facts) for facts in models])
    blocks: list[Block] = [
        Paragraph([findings, text(" {} gives the fit in full.", Ref(view.id("fit")))]),
        _fit(view, models),
        *_htmt_tables(view, models),
    ]
    modifications = _modifications(view, models)
    details: list[Block] = [modifications] if modifications.rows else []
    loadings = [_loadings(view, number, facts) for number, facts in enumerate(models, 1)]
    for number, facts in enumerate(models, 1):
        blocks += rival_blocks(view, number, facts)
        blocks.append(loadings[number - 1])
        figures = _diagram(view, number, facts)
        if facts.value("df"):
            figures.append(_residuals(view, number, facts))
        if len(models) == 1 and len(loadings[0].rows) <= MOST_ROWS:
            blocks += figures
        else:
            details += figures
    return to_supplement(Part(findings, _methods(view), blocks, details), loadings, "the loadings")


def design(view: View[CfaSpec]) -> Iterator[str]:
    options = view.options
    yield from pool_design(options, options.model)
    if options.from_efa and options.salient is not None:
        yield f"An item needed an exploratory loading above {short(options.salient)}."
    if options.rivals:
        rivals = every(name.replace("_", " ") for name in options.rivals)
        yield f"The rival models were {rivals}."
    if options.htmt:
        yield f"Factors were told apart by the heterotrait–monotrait ratio {view.cite('henseler2015')}."
