"""Agreement between raters, informants or occasions: the ICC, the differences between two raters, and categories."""

from __future__ import annotations

from collections.abc import Iterator

from hdpsych.report import numbers as fmt
from hdpsych.report.charts.agreement import Agreement, bland_altman
from hdpsych.report.charts.forest import Estimate, forest
from hdpsych.report.document import Block, Column, Figure, Paragraph, Ref, Row, Table, Text
from hdpsych.report.names import units_name
from hdpsych.report.phrases import columns_per_measure, grouping_visit, named_levels
from hdpsych.report.sections.phrases import MOST_IN_PROSE, coefficients_in_prose, mean_and_sd
from hdpsych.report.text import joined, series, text, words
from hdpsych.report.view import Part, View, chunks, columns, limits_text
from hdpsych.results.catalogue.icc.icc import IccSpec
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.query import Facts

TITLE = "Agreement"
KIND_FLAGS: StatisticNames = ("test_retest", "inter_rater", "proxy")
MODELS: dict[str, StatisticNames] = {
    "One-way": ("icc_1_1", "icc_1_k"),
    "Two-way, absolute agreement": ("icc_a_1", "icc_a_k"),
    "Two-way, consistency": ("icc_c_1", "icc_c_k"),
}
"""Each model's ICC of a single rating, and of the mean of the ratings."""

DESIGN: StatisticNames = ("raters_used", "ratings_per_subject")
VARIANCES: StatisticNames = ("variance_subjects", "variance_raters", "variance_error")
UNWEIGHTED: StatisticNames = ("percent_agreement", "cohen_kappa", "fleiss_kappa", "gwet_ac1")
WEIGHTED: StatisticNames = ("weighted_kappa", "weighted_fleiss_kappa", "gwet_ac2")
BLAND_ALTMAN: StatisticNames = ("loa_lower", "loa_upper", "proportional_bias")

DIRECTION = "Differences are the second rater's score less the first's."

# What fits on a page.
FOREST_ROWS_PER_FIGURE = 30
PANELS_PER_FIGURE = 12


def _robust_note(view: View[IccSpec]) -> str:
    return f"Intervals are robust, from a jackknife over {units_name(view.results)}."


def _from_components(facts: Facts) -> bool:
    return bool(facts.all("raters_used"))


def _raters(view: View[IccSpec]) -> list[str]:
    with_means = [rater for facts in view.cells() for rater in facts.terms("mean")]
    return view.options.raters or list(dict.fromkeys(with_means))


def _rater_name(view: View[IccSpec], rater: str) -> str:
    return view.level(rater, view.options.rater) if view.options.rater else view.name(rater)


def _icc_heading(view: View[IccSpec]) -> str:
    """``ICC (95% CI)``."""
    entry = view.facts.entry("icc_a_1")
    return f"{entry.label} ({fmt.interval_name(entry)})"


def _agreement(view: View[IccSpec]) -> Table:
    kept_incomplete = [_from_components(facts) for facts in view.cells_with("icc_a_1")]
    # Raters who saw different subjects have no means to compare.
    raters = [] if kept_incomplete and all(kept_incomplete) else _raters(view)

    def row(facts: Facts) -> list[Text]:
        means = [mean_and_sd(facts, rater) for rater in raters]
        icc = facts.get("icc_a_1")
        return [view.name(facts.measure), fmt.count(icc.n), *means, fmt.shown_with_interval(icc)]

    heads = [
        *columns("Measure", text("*n*")),
        *(Column(_rater_name(view, rater), group="Mean (SD)") for rater in raters),
        Column(_icc_heading(view)),
    ]
    note = text("The ICC is the two-way intraclass correlation for the absolute agreement of single ratings, ICC(A,1).")
    if not any(kept_incomplete):
        note = joined([note, text("*n* counts the subjects with every rating, and the means are theirs.")])
    else:
        note = joined([note, text("Where no means are given, *n* counts the subjects with two ratings or more.")])
    if view.robust:
        note = joined([note, _robust_note(view)])
    rows = view.rows([(facts, row(facts)) for facts in view.cells_with("icc_a_1")])
    return Table(view.id("icc"), "Means and intraclass correlations", heads, rows, note)


def _components_table(view: View[IccSpec], cells: list[Facts]) -> Table:
    def row(facts: Facts) -> list[Text]:
        values = [fmt.shown(facts.get(statistic)) for statistic in (*DESIGN, *VARIANCES)]
        return [view.name(facts.measure), fmt.count(facts.get("icc_a_1").n), *values]

    heads = [
        *columns("Measure", text("*n*"), "Raters", "Ratings per subject"),
        *columns("Subjects", "Raters", "Error", group="Variance"),
    ]
    note = text(
        "*n* counts the subjects with two ratings or more. Ratings per subject is a harmonic mean, "
        "and the ICC of the mean of the ratings is for that many."
    )
    rows = view.rows([(facts, row(facts)) for facts in cells])
    return Table(view.id("components"), "Variance components", heads, rows, note)


def _direction(view: View[IccSpec], facts: Facts) -> str:
    """``Caregiver − Patient``, or for codes ``(Time = 2) − (Time = 1)``."""
    first, second = (_rater_name(view, rater) for rater in facts.terms("mean"))
    return f"({second}) − ({first})" if "=" in first else f"{second} − {first}"


def _error(view: View[IccSpec], cells: list[Facts], pairs: list[Facts]) -> Table:
    """``pairs`` are those of the cells that have exactly two raters."""

    # Two informants' disagreement says nothing of how much one person's score must change.
    has_mdc = not view.with_values("proxy")
    has_crowded_limit = has_mdc and any(facts.all("mdc95_off_limits") for facts in cells)

    def row(facts: Facts) -> list[Text]:
        sem = facts.get("sem")
        mdc = fmt.shown_with_interval(facts.get("mdc95")) if view.robust else fmt.shown(facts.get("mdc95"))
        line: list[Text] = [view.name(facts.measure), fmt.count(sem.n), fmt.shown(sem)]
        if has_mdc:
            line.append(mdc)
        if has_crowded_limit:
            off_limits = facts.get("mdc95_off_limits")
            line += [fmt.count(off_limits.n), fmt.shown(off_limits)]
        if pairs:
            line.append(fmt.shown_with_interval(facts.get("bias")))
            line.append(fmt.span(facts.value("loa_lower"), facts.value("loa_upper"), facts.entry("loa_lower").digits))
        return line

    mdc_heading = text("MDC~95~ ({})", fmt.interval_name(view.facts.entry("mdc95"))) if view.robust else text("MDC~95~")
    heads = columns("Measure", text("*n*"), view.facts.entry("sem").label)
    notes: list[Text] = ["In the units of each measure. SEM is the standard error of measurement."]
    if has_mdc:
        heads.append(Column(mdc_heading))
        notes.append(text("MDC~95~ is the minimal detectable change, 1.96 × √2 × SEM."))
    else:
        notes.append("Here it reflects disagreement between informants, so it gives no minimal detectable change.")
    if has_crowded_limit:
        heads += [Column(text(title), group="Off the floor or ceiling") for title in ("*n*", "MDC~95~")]
        notes.append(
            "Where ratings crowd the floor or the ceiling, the MDC is also given for subjects with none there."
        )
    if view.robust:
        notes.append(_robust_note(view))
    if pairs:
        heads += [Column(f"Bias ({fmt.interval_name(view.facts.entry('bias'))})"), Column("Limits of agreement")]
        notes.append(f"Bias is the mean of {_direction(view, pairs[0])}; the limits lie 1.96 SD from it.")
    rows = view.rows([(facts, row(facts)) for facts in cells])
    return Table(view.id("error"), "Measurement error", heads, rows, joined(notes))


def _forests(view: View[IccSpec], cells: list[Facts]) -> list[Figure]:
    rows = []
    for facts in cells:
        icc = facts.get("icc_a_1")
        if icc.value is not None:
            label = fmt.with_size(view.label(facts), icc.n)
            rows.append(Estimate(label, icc.value, icc.lower, icc.upper, fmt.shown_with_interval(icc)))
    reaches_below_zero = any(row.value < 0 or (row.lower or 0) < 0 for row in rows)
    axis = (-1, 1) if reaches_below_zero else (0, 1)
    entry = view.facts.entry("icc_a_1")
    caption = (
        f"Intraclass correlations with {entry.interval}% intervals. "
        f"The dashed line is the usual minimum, {entry.usual.value:.2f}."
    )
    figures = []
    for number, figure_rows in chunks(rows, FOREST_ROWS_PER_FIGURE):
        described = " ".join(f"{row.label}: {row.text}." for row in figure_rows)
        chart = forest(figure_rows, "ICC(A,1)", reference=entry.usual.value, limits=axis)
        figures.append(Figure(view.id("forest", number), caption, f"Forest plot of ICCs. {described}", chart))
    return figures


def _bland_altman_plots(view: View[IccSpec], pairs: list[Facts]) -> list[Figure]:
    """A figure has one vertical axis title, so it holds only differences between the same two raters."""
    panels_by_direction: dict[str, list[Agreement]] = {}
    for facts in pairs:
        panels = panels_by_direction.setdefault(_direction(view, facts), [])
        points = facts.series("bland_altman")
        if points:
            bias, lower, upper = facts.value("bias") or 0, facts.value("loa_lower"), facts.value("loa_upper")
            panels.append(Agreement(view.label(facts), **points, bias=bias, lower=lower, upper=upper))
    figures: list[Figure] = []
    for direction, panels in panels_by_direction.items():
        for _, figure_panels in chunks(panels, PANELS_PER_FIGURE):
            described = " ".join(
                f"{panel.title}: bias {fmt.fixed(panel.bias)}, limits {fmt.span(panel.lower, panel.upper)}."
                for panel in figure_panels
            )
            figure = Figure(
                view.id("bland-altman", len(figures) + 1),
                "Bland–Altman plots: each subject's difference against the mean of the two scores, "
                "with the bias and the 95% limits of agreement.",
                f"Scatter plots of {direction} against the mean. {described}",
                bland_altman(figure_panels, direction),
            )
            figures.append(figure)
    return figures


def _all_forms(view: View[IccSpec], cells: list[Facts]) -> Table:
    rows = []
    for facts in cells:
        rows.append(Row([text("{}, *n* = {}", view.label(facts), fmt.count(facts.get("icc_a_1").n))], heading=True))
        for model, forms in MODELS.items():
            rows.append(Row([model, *(fmt.shown_with_interval(facts.get(form)) for form in forms)], indent=True))
    heads = columns("Model", "Single rating", "Mean of the ratings", group=_icc_heading(view))
    note = _robust_note(view) if view.robust else ""
    return Table(view.id("forms"), "All forms of the intraclass correlation", heads, rows, note)


def _item_agreement(view: View[IccSpec], cells: list[Facts]) -> Table:
    """The groups stand side by side, so that each item is listed once."""
    rows = []
    for measure in dict.fromkeys(facts.measure for facts in cells):
        by_group = [view.at(group, measure) for group in view.groups]
        items = dict.fromkeys(kappa.term for facts in by_group for kappa in facts.all("weighted_kappa") if kappa.term)
        if items:
            rows.append(Row([view.name(measure)], heading=True))
        for item in items:
            kappas = [facts.get("weighted_kappa", item) for facts in by_group]
            shown = [cell for kappa in kappas for cell in (fmt.count(kappa.n), fmt.shown(kappa))]
            rows.append(Row([view.name(item), *shown], indent=True))
    heads = [Column("Item", "left")]
    for group in view.groups:
        heads += [Column(title, group=view.level(group) if group else "") for title in ("Pairs", "Weighted κ")]
    note = "Cohen's κ with quadratic weights on the answer values."
    return Table(view.id("kappa"), "Agreement on each item", heads, rows, note)


def _raters_in_prose(view: View[IccSpec]) -> str:
    """``patient and caregiver``, or for codes ``time 1 and 2``."""
    raters, variable = _raters(view), view.options.rater
    if not variable:
        return words(map(view.name, raters), 4)
    are_codes = raters and all(view.mention(rater, variable) != rater for rater in raters)
    return f"{view.name(variable)} {words(raters, 4)}" if are_codes else words(raters, 4)


def _icc_name(view: View[IccSpec]) -> str:
    """``test–retest ICC``, or ``ICC`` if the kind of agreement is unknown."""
    for flag in KIND_FLAGS:
        if view.with_values(flag):
            return f"{view.facts.entry(flag).label} ICC"
    return "ICC"


def _bias(view: View[IccSpec], cells: list[Facts]) -> Text:
    """The mean differences between two raters whose intervals exclude 0. A high ICC can hide them."""
    estimated = [facts for facts in cells if facts.all("bias") and facts.get("bias").lower is not None]
    biased = [facts for facts in estimated if (facts.get("bias").lower or 0) > 0 or (facts.get("bias").upper or 0) < 0]
    if not biased:
        return ""
    interval = fmt.interval_name(view.facts.entry("bias"))
    if len(biased) > MOST_IN_PROSE:
        return (
            f"The ratings differed systematically in {len(biased)} of {len(estimated)} comparisons "
            f"({interval} of the bias excluding 0): {words(map(view.label, biased), 4)}."
        )
    by_direction: dict[str, list[Text]] = {}
    for facts in biased:
        difference = text("{} for {}", fmt.in_prose(facts.get("bias")), view.label(facts))
        by_direction.setdefault(_direction(view, facts), []).append(difference)
    clauses = [text("{} averaged {}", direction, series(values)) for direction, values in by_direction.items()]
    return text("The ratings differed systematically: {}.", joined(clauses, "; "))


def _findings(view: View[IccSpec], cells: list[Facts]) -> Text:
    known = [facts for facts in cells if facts.value("icc_a_1") is not None]
    raters = _raters_in_prose(view) or "raters"
    if not known:
        return f"Agreement between {raters} could not be estimated."
    values = coefficients_in_prose(view, known, "icc_a_1", "measures")
    return joined([text("The {} between {} was {}.", _icc_name(view), raters, values), _bias(view, known)])


def _design(view: View[IccSpec]) -> str:
    """Who counted, for a retest."""
    conditions = []
    if view.options.stable:
        conditions.append(f"who were stable ({view.conditions(view.options.stable)})")
    if view.options.window:
        conditions.append(f"whose ratings were {limits_text(view.options.window)} days apart")
    return f"The retest used only subjects {' and '.join(conditions)}." if conditions else ""


def _interval(view: View[IccSpec]) -> str:
    digits = view.facts.entry("interval_median").digits
    medians = fmt.extent((view.at(group).value("interval_median") for group in view.groups), digits)
    return "" if medians == fmt.EMPTY else f"The median interval was {medians} days."


def _complete_methods(view: View[IccSpec]) -> str:
    return (
        "Agreement was estimated by the two-way intraclass correlation for absolute agreement of single ratings, "
        f"ICC(A,1) {view.cite('shrout1979', 'mcgraw1996')}, in subjects with every rating, "
        f"as implemented in Pingouin {view.cite('vallat2018')}."
    )


def _components_methods(view: View[IccSpec]) -> str:
    methods = (
        "Where subjects with incomplete ratings were kept, the intraclass correlation for absolute agreement of single "
        f"ratings, ICC(A,1) {view.cite('mcgraw1996')}, came from the variance components of subjects, raters and "
        "error, estimated by restricted maximum likelihood in all subjects with two ratings or more. "
        f"Its intervals were generalized confidence intervals {view.cite('weerahandi1993')}"
    )
    if view.robust:
        return f"{methods}, with degrees of freedom reduced according to a jackknife over {units_name(view.results)}."
    return f"{methods}."


def _methods(view: View[IccSpec], pairs: list[Facts]) -> Text:
    kept_incomplete = [_from_components(facts) for facts in view.cells_with("icc_a_1")]
    has_complete = not kept_incomplete or not all(kept_incomplete)
    sentences = [
        _complete_methods(view) if has_complete else "",
        _components_methods(view) if any(kept_incomplete) else "",
        f"The standard error of measurement included systematic differences between raters {view.cite('devet2006')}.",
        _design(view),
    ]
    if view.robust and has_complete:
        for_mdc = "" if view.with_values("proxy") else " and on the log scale for the MDC"
        sentences.append(
            f"Intervals came from a jackknife over {units_name(view.results)}, on Fisher's z for the ICC{for_mdc}."
        )
        if not view.with_values("test_retest") and not view.with_values("proxy"):
            sentences.append("Those for absolute agreement were widened to allow for the sampling of raters.")
    if pairs:
        sentences.append(f"Bias and 95% limits of agreement were computed {view.cite('bland1986')}.")
    if any(facts.all("weighted_kappa") for facts in pairs):
        sentences.append(f"Agreement on items was estimated by quadratically weighted κ {view.cite('cohen1968')}.")
    return joined(sentences)


def _is_shown(facts: Facts) -> bool:
    """False if the measure's subjects are so few that their numbers are hidden."""
    return any(fact.value is not None for fact in [*facts.all("mean"), *facts.all("raters_used")])


def _scores_part(view: View[IccSpec]) -> Part:
    cells = [facts for facts in view.cells_with("sem") if _is_shown(facts)]
    kept_incomplete = [facts for facts in cells if _from_components(facts)]
    pairs = [facts for facts in cells if facts.all("bias")]
    findings = _findings(view, cells)
    pointer = text("{} gives the means and intervals", Ref(view.id("icc")))
    ending = text(", and {} the measurement error.", Ref(view.id("error"))) if cells else "."
    blocks: list[Block] = [
        Paragraph(joined([findings, _design(view), _interval(view), [pointer, ending]])),
        _agreement(view),
    ]
    if kept_incomplete:
        blocks.append(_components_table(view, kept_incomplete))
    if cells:
        blocks += [_error(view, cells, pairs), *_forests(view, cells), *_bland_altman_plots(view, pairs)]
    details = [table for table in (_all_forms(view, cells), _item_agreement(view, cells)) if table.rows]
    return Part(findings, _methods(view, pairs), blocks, details)


def _category_table(view: View[IccSpec], name: str, title: str, statistics: StatisticNames, note: str) -> Table:
    cells = view.cells_with("percent_agreement")
    shown = [statistic for statistic in statistics if any(facts.all(statistic) for facts in cells)]
    rows = []
    for facts in cells:
        for agreement in facts.all("percent_agreement"):
            row_facts = [facts.get(statistic, agreement.term) for statistic in shown]
            if any(fact.n is not None for fact in row_facts):
                label = view.name(facts.measure) + (f": {view.name(agreement.term)}" if agreement.term else "")
                rows.append((facts, [label, fmt.count(agreement.n), *map(fmt.shown_with_interval, row_facts)]))
    headings = [f"{view.facts.entry(statistic).heading} (95% CI)" for statistic in shown]
    return Table(view.id(name), title, columns("Rating", text("*n*"), *headings), view.rows(rows), note)


def _categories(view: View[IccSpec]) -> Part:
    counted = "Subjects with at least two ratings count."
    weights = "Weights are quadratic, so a near miss earns most of the credit. They suit only ordered categories."
    tables = [
        _category_table(view, "categories", "Agreement on categories", UNWEIGHTED, counted),
        _category_table(view, "ordered", "Weighted agreement on ordered categories", WEIGHTED, weights),
    ]
    cells = view.cells_with("percent_agreement")
    percents = fmt.extent((fact.value for facts in cells for fact in facts.all("percent_agreement")), 1)
    findings = "" if percents == fmt.EMPTY else f"Exact agreement on categories was {percents}%."
    kappa = f"Cohen's κ {view.cite('cohen1960')}" if view.cells_with("cohen_kappa") else ""
    if view.cells_with("fleiss_kappa") or not kappa:
        kappa = f"Fleiss's κ {view.cite('fleiss1971')}"
    methods = [
        f"Agreement on categories was estimated by per cent agreement with Wilson's interval, {kappa} and Gwet's AC1.",
        "Ordered categories also got κ and AC2 with quadratic weights." if tables[1].rows else "",
        f"Their intervals came from linearised variances over {units_name(view.results)} {view.cite('gwet2008')}"
        + (", on Fisher's z." if view.robust else "."),
    ]
    pointer = text("{} gives the agreement on categories.", Ref(view.id("categories")))
    return Part(findings, joined(methods), [Paragraph(pointer), *(table for table in tables if table.rows)])


def _bland_altman(view: View[IccSpec]) -> Part:
    rows = []
    for facts in view.cells_with("proportional_bias"):
        estimates = [fmt.shown_with_interval(facts.get(statistic)) for statistic in BLAND_ALTMAN]
        p = facts.get("proportional_bias_p")
        rows.append((facts, [view.name(facts.measure), fmt.count(p.n), *estimates, fmt.shown(p)]))
    headings = ["Lower limit (95% CI)", "Upper limit (95% CI)", "Slope (95% CI)"]
    heads = columns("Measure", text("*n*"), *headings, text("*p*"))
    note = (
        f"{DIRECTION} The slope is that of the difference on the mean of the two scores. "
        "It departs from 0 whenever one rater's scores are more spread out, and one pair of limits then fits poorly."
    )
    table = Table(view.id("limits"), "Limits of agreement and proportional bias", heads, view.rows(rows), note)
    methods = (
        f"Intervals for the limits of agreement were found by the MOVER method {view.cite('zou2013')}, "
        "and proportional bias was tested by regressing the difference on the mean"
        + (f", both with a jackknife over {units_name(view.results)}." if view.robust else ".")
    )
    return Part("", methods, [Paragraph(text("{} tests for proportional bias.", Ref(view.id("limits")))), table])


def _dependence(view: View[IccSpec]) -> Part:
    variable = view.options.depends_on or ""
    has_slope = bool(view.cells_with("bias_slope"))
    rows = []
    for facts in view.cells_with("depends_p"):
        p = facts.get("depends_p")
        slope = fmt.shown_with_interval(facts.get("bias_slope")) if has_slope else ""
        rows.append(Row([view.label(facts), fmt.count(p.n), slope, fmt.shown(p)]))
        for bias in facts.all("level_bias"):
            level = view.level(bias.term, variable)
            rows.append(Row([level, fmt.count(bias.n), fmt.shown_with_interval(bias), ""], indent=True))
    heads = columns("Measure", text("*n*"), "Slope (95% CI)" if has_slope else "Mean difference (95% CI)", text("*p*"))
    note = f"{DIRECTION} A large p does not show that they are unrelated to it: see the intervals."
    name = view.name(variable)
    table = Table(view.id("depends"), f"The difference between the raters, by {name}", heads, rows, note)
    test = f"linear regression with a jackknife over {units_name(view.results)}" if has_slope else "Welch's test"
    methods = f"Whether the difference between the raters depended on {name} was tested by {test}."
    return Part(
        "", methods, [Paragraph(text("{} relates the difference to {}.", Ref(view.id("depends")), name)), table]
    )


def part(view: View[IccSpec]) -> Part:
    """The part on the ICC is dropped if only categories were rated."""
    scores = _scores_part(view)
    parts = [] if view.options.categories and not view.options.measures else [scores]
    if view.cells_with("proportional_bias"):
        parts.append(_bland_altman(view))
    if view.cells_with("depends_p"):
        parts.append(_dependence(view))
    if view.cells_with("percent_agreement"):
        parts.append(_categories(view))
    if parts in ([], [scores]):
        return scores
    findings: Text = joined([part.findings for part in parts]) or "Agreement on categories is not given."
    blocks: list[Block] = [block for part in parts for block in part.blocks]
    return Part(findings, joined([part.methods for part in parts]), blocks, parts[0].details)


_WHAT_WAS_COMPARED = {
    "test-retest": "occasions (test–retest)",
    "inter-rater": "raters (inter-rater)",
    "proxy": "informants (proxy)",
}


def design(view: View[IccSpec]) -> Iterator[str]:
    spec = view.options
    between = _WHAT_WAS_COMPARED.get(spec.kind or "", "ratings")
    if spec.columns:
        yield f"It compared {between}: {columns_per_measure(view, spec.columns)}."
    elif rater := spec.rater:
        levels = f": {named_levels(view, rater, spec.raters)}" if spec.raters else ""
        yield f"It compared {between}, as given by {view.name(rater)}{levels}."
    if spec.categories:
        order = {True: "ordered ", False: "unordered ", None: ""}[spec.ordered]
        yield f"Agreement on {order}categories was examined for {columns_per_measure(view, spec.categories)}."
    if spec.incomplete:
        yield f"Subjects who lacked a rating were {'kept' if spec.incomplete == 'keep' else 'left out'}."
    if spec.item_agreement:
        yield "Each item was given its per cent agreement, κ and Gwet's AC."
    if spec.bland_altman:
        yield "The limits of agreement were given intervals, and proportional bias was tested."
    if spec.depends_on:
        yield f"The difference between ratings was tested for dependence on {view.name(spec.depends_on)}."
    yield from grouping_visit(view)
