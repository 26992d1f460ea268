"""One function per analysis. `make functions` writes this file from the options' models: do not edit it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, TypedDict, Unpack

from hdpsych.notebook.call import analyse
from hdpsych.notebook.keywords import REQUIRED
from hdpsych.notebook.results import Results
from hdpsych.notebook.values import Data, Entry, File, Flag, Number, Pair, Several, Whole, Word


class DataKeywords(TypedDict, total=False):
    """What every analysis function takes to describe the scale and the data.

    instrument
        The built-in instruments to score, each as its name or as a mapping. Their scales are added to `scales`.
    name
        The name of the scale. Default: scale.
    drop_items
        Items to leave out.
    ranges
        The range of each item that differs from `range`, as in {q3: [0, 2]}.
    labels
        For answers saved as words, the number of each, as in {Never: 1, Rarely: 2}.
    trust
        What to score if the file's value labels contradict the scale's: the file's labels, or its codes.
    score
        How the answers become a score. With missing answers, sum is the mean of the answered items times the number
        of items. With a bank or a table the default is auto, which takes the first of t, interval, logit and
        equivalent that the file gives. Default: sum.
    min_answered
        The fewest answers that a person needs to get a score. The default is every item, or 1 for a score from a
        bank.
    fractions
        What to do with a value between the possible answers, such as an imputed 3.41: keep it, round it, or make it
        a gap (a missing answer). Default: keep.
    recode
        New values for answers, as in {4: 3, 9: null}, where null is a gap; or per item, as in {q3: {1: 0}}. It acts
        before the range is checked and before reversal.
    bank
        A file of graded (item, a, b1, b2, ...) or partial-credit (item, model, step1, step2, ...) parameters,
        relative to the study file, or hdqlife-chorea. Without `items`, the scale has those of the bank.
    table
        A file that converts the sum to a T-score (sum, t_score, t_se), or to a logit, interval or equivalent.
    continuous
        The items are measurements such as times. Fractions are then expected, there is no floor or ceiling, and
        `range` only catches mistakes.
    higher_is
        Whether a higher score is better or worse.
    id
        The column or columns that identify a row. No two of the rows that the filter keeps may have the same id.
    person
        The column that names the person, if people have several rows. Robust intervals, verdicts and random splits
        then treat those rows as one person. The default is `id`, if that is one column.
    missing
        Codes that mean no answer, besides empty cells and NA. A list applies to every column but the id. For codes
        per column or pattern, write {"fat*": [9], age: [999]}.
    baseline
        The value of `time` at baseline. Cross-sectional analyses then use only those rows.
    visits
        The visits to take from an Enroll-HD release. latest goes by visdy. Phone contacts have no assessments and
        are left out. Default: baseline.
    dates
        The order of day, month and year in dates such as 03/04/2021.
    latest_year
        The latest year that a year of two digits can mean. The default is 2029.
    simulated
        Say on every page of the report that the data are simulated.
    sheet
        The name or number of a workbook's sheet, or of a SAS transport file's data set.
    encoding
        The text encoding, such as utf-8 or cp1250.
    separator
        The character between cells in a text file.
    decimal
        The decimal mark.
    header_row
        The line or row that holds the column names, counted from 1.
    skip_rows
        The number of rows directly below the header that are not data, such as units or question texts. With 0,
        every row is data.
    keep_test_responses
        Keep the rows that Qualtrics marks as a preview, a test or spam.
    intervals
        The kind of confidence interval. classical gives the textbook ones of SPSS and R. robust ones also hold with
        skewed scores, floor effects and missing answers. Default: classical.
    seed
        The seed of every random step, such as a bootstrap. The same seed gives the same results. Default: 2014.
    """

    instrument: Several[Entry | str] | None
    name: Word | None
    drop_items: Several[Word] | None
    ranges: Mapping[Any, Pair] | None
    labels: Mapping[Any, Number] | None
    trust: Literal["labels", "codes"] | None
    score: Literal["sum", "mean", "t", "logit", "interval", "equivalent", "auto"] | None
    min_answered: Whole | None
    fractions: Literal["keep", "round", "gap"] | None
    recode: Mapping[Any, Mapping[Any, Word | None] | Word | None] | None
    bank: File | None
    table: File | None
    continuous: Flag | None
    higher_is: Literal["better", "worse"] | None
    id: Several[Word] | None
    person: Several[Word] | None
    missing: Mapping[Any, Several[Word]] | Several[Word] | None
    baseline: Word | None
    visits: Literal["baseline", "latest", "all"] | None
    dates: Literal["dmy", "mdy", "ymd"] | None
    latest_year: Whole | None
    simulated: Flag | None
    sheet: Word | None
    encoding: Word | None
    separator: Literal[",", ";", "tab", "\t", "|", " "] | None
    decimal: Literal[".", ","] | None
    header_row: Whole | None
    skip_rows: Whole | None
    keep_test_responses: Flag | None
    intervals: Literal["classical", "robust"] | None
    seed: Whole | None


def quality(
    data: Data,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    scales: Several[Word] | None = None,
    between: Several[Word] | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Gaps by item, reason and group, and uniform answers.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    scales
        The scales to analyse. The default is every scale that the analysis applies to.
    between
        Variables whose groups are compared on their missing answers.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.quality(frame, items="q1..q6", range=(1, 5))
    >>> facts = results.to_frame().query("statistic == 'uniform'")
    >>> print(facts["value"].iloc[0].round(2))
    14.0
    """
    return analyse("quality", locals())


def describe(
    data: Data,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    scales: Several[Word] | None = None,
    variables: Several[Word] | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Sample characteristics, scores, floor and ceiling effects.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    scales
        The scales to describe. The default is every scale, and the T-score of any `bank` analysis above.
    variables
        Further columns or variables: numbers get means, categories get counts.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.describe(frame, items="q1..q6", range=(1, 5), variables=["sex", "stage"])
    >>> facts = results.to_frame().query("statistic == 'floor_pct'")
    >>> print(facts["value"].iloc[0].round(2))
    5.0
    """
    return analyse("describe", locals())


def reliability(
    data: Data,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    scales: Several[Word] | None = None,
    deletion: Literal["pairwise", "listwise", "fiml"] | None = None,
    omega: Flag | None = None,
    ordinal_alpha: Flag | None = None,
    split_half: Flag | None = None,
    sem: Flag | None = None,
    multitrait: Flag | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Cronbach's alpha, inter-item and item-total correlations.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    scales
        The scales to analyse. The default is every scale that the analysis applies to.
    deletion
        pairwise uses every answer; listwise only the rows that answer every item; fiml (full-information maximum
        likelihood) also allows for gaps that depend on the other answers. Default: pairwise.
    omega
        Add McDonald's omega from a one-factor model, with its interval.
    ordinal_alpha
        Add alpha from the polychoric correlations.
    split_half
        Add the Spearman-Brown reliability of odd against even items.
    sem
        Add the standard error of measurement that alpha implies.
    multitrait
        Check that each item correlates more with its own scale than with the other scales.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.reliability(frame, items=frame.columns[:6], range=(1, 5))
    >>> facts = results.to_frame().query("statistic == 'alpha'")
    >>> print(facts["value"].iloc[0].round(2))
    0.89
    """
    return analyse("reliability", locals())


def icc(
    data: Data,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    measures: Several[Word] | None = None,
    subject: Several[Word] | None = None,
    rater: Word | None = None,
    raters: Several[Word] | None = None,
    columns: Mapping[Any, Several[Word]] | Several[Word] | None = None,
    kind: Literal["test-retest", "inter-rater", "proxy"] | None = None,
    stable: Mapping[Any, Entry | Several[Word]] | None = None,
    window: Entry | None = None,
    by_first: Flag | None = None,
    incomplete: Literal["drop", "keep"] | None = None,
    categories: Mapping[Any, Several[Word]] | Several[Word] | None = None,
    ordered: Flag | None = None,
    item_agreement: Flag | None = None,
    bland_altman: Flag | None = None,
    depends_on: Word | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Agreement between patients and caregivers, raters or occasions.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    measures
        The scales or columns to analyse. The default is every scale.
    subject
        The column, or columns, naming who is rated: the person or the dyad.
    rater
        The column naming the rater, the informant or the occasion.
    raters
        Which raters, in what order. The default is all, sorted.
    columns
        For a file with one row per subject: each rater's column, as in [a, b]. For several measures, write {motor:
        [motor, cg_motor], ...}.
    kind
        Whether the ratings come from occasions, from raters, or from patients and their proxies. By default this is
        inferred from the names of `rater` and `raters`, with a notice.
    stable
        Use only the subjects who did not change, as in {felt: same}. The filter is applied to the row of the last
        rating.
    window
        Use only subjects whose ratings lie this far apart, as in {time: date, min: 7, max: 21}.
    by_first
        With `by`, keep each subject in the group of their first rating. This is the default for test-retest.
    incomplete
        What to do with subjects whom not every rater rated: drop them, or keep those with two ratings or more. By
        default they are kept only if too few subjects are complete, with a notice.
    categories
        Columns of words or codes, for per cent agreement, kappa and Gwet's AC. With one row per subject, write them
        as for `columns`.
    ordered
        Whether the categories have an order, which weighted kappa needs. By default, numeric codes and declared
        levels are taken as ordered, with a warning.
    item_agreement
        Give per cent agreement, kappa and Gwet's AC for each item of a scale.
    bland_altman
        Give intervals for the limits of agreement, and test for proportional bias.
    depends_on
        Test whether the difference between two raters depends on this variable, such as stage.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.icc(frame, columns={"walk": ["walk_1", "walk_2"]}, kind="test-retest")
    >>> facts = results.to_frame().query("statistic == 'icc_a_1'")
    >>> print(facts["value"].iloc[0].round(2))
    0.8
    """
    return analyse("icc", locals())


def validity(
    data: Data,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    measures: Several[Word] | None = None,
    against: Mapping[Any, Several[Word]] | Several[Word] | None = None,
    method: Literal["pearson", "spearman"] | None = None,
    hypotheses: Several[Entry] | None = None,
    gold_standard: Several[Word] | None = None,
    predicts: Entry | None = None,
    controlling: Several[Word] | None = None,
    adjust: Literal["holm", "bonferroni", "fdr"] | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Correlations with comparators, and hypotheses about them.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    measures
        The scales or columns to analyse. The default is every scale.
    against
        The comparators to correlate the measures with: a list, or {heading: list}. The default is those named in
        the hypotheses, or else the measures themselves.
    method
        The kind of correlation. Default: pearson.
    hypotheses
        The correlations that you expect, each as in {measure: motor, against: tfc, sign: negative, min: 0.5}.
    gold_standard
        Comparators that are a gold standard, so that a correlation with one is criterion validity.
    predicts
        Correlate the measures at one visit with the comparators at a later one, as in {subject: id, time: visit,
        from: 1, to: 2}.
    controlling
        Covariates to hold constant, which may be numbers or categories. This adds partial correlations and the
        change in R². Hypotheses are still judged on the plain r.
    adjust
        Add p values that are adjusted for the number of correlations.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.validity(frame, items="q1..q6", range=(1, 5), against="vitality")
    >>> facts = results.to_frame().query("statistic == 'r'")
    >>> print(facts["value"].iloc[0].round(2))
    -0.68
    """
    return analyse("validity", locals())


def groups(
    data: Data,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    measures: Several[Word] | None = None,
    between: Word = REQUIRED,
    order: Mapping[Any, Several[Word]] | Several[Word] | None = None,
    controlling: Several[Word] | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Known-groups validity.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    measures
        The scales or columns to analyse. The default is every scale.
    between
        The variable whose levels are compared.
    order
        The expected order, tested as a hypothesis: increasing, decreasing, or the levels from the lowest mean to
        the highest. A mapping gives one per measure.
    controlling
        Covariates to adjust the means for, such as age and CAG length. `order` is then judged on the adjusted
        means.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.groups(frame, items="q1..q6", range=(1, 5), between="stage")
    >>> facts = results.to_frame().query("statistic == 'hedges_g'")
    >>> print(facts["value"].iloc[0].round(2))
    1.03
    """
    return analyse("groups", locals())


def efa(
    data: Data,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    scales: Several[Word] | None = None,
    each: Flag | None = None,
    half: Literal["first", "second"] | None = None,
    factors: Whole | Literal["parallel"] | None = None,
    parallel: Flag | None = None,
    replications: Whole | None = None,
    correlation: Literal["polychoric", "pearson"] | None = None,
    extraction: Literal["minres", "ml", "pca", "paf", "wlsmv"] | None = None,
    rotation: Literal["promax", "oblimin", "geomin", "varimax", "none"] | None = None,
    compare: Several[Whole] | None = None,
    salient: Number | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Exploratory factor analysis of ordinal items.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    scales
        The scales to analyse. The default is every scale that the analysis applies to.
    each
        Fit a model to each scale, instead of one model to the items of all scales.
    half
        Use only the first or the second half of the people, split at random, to explore in one half and confirm in
        the other.
    factors
        How many factors: a number, or parallel for the number that parallel analysis finds. Default: parallel.
    parallel
        Run parallel analysis even though `factors` is a number.
    replications
        The number of random data sets in parallel analysis. Default: 100.
    correlation
        The kind of correlation between items. Default: polychoric.
    extraction
        Minimum residual (minres), maximum likelihood (ml), principal components (pca), principal axes (paf), or
        wlsmv, which also gives fit indices. Default: minres.
    rotation
        How the factors are rotated. promax, oblimin and geomin let them correlate, and varimax does not. Default:
        promax.
    compare
        Numbers of factors whose fit is shown side by side. It needs `extraction: wlsmv`.
    salient
        A loading counts as salient, and is marked, if its absolute value is above this. Default: 0.3.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.efa(frame, items="q1..q6", range=(1, 5), factors=1)
    >>> facts = results.to_frame().query("statistic == 'kmo'")
    >>> print(facts["value"].iloc[0].round(2))
    0.91
    """
    return analyse("efa", locals())


def cfa(
    data: Data,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    scales: Several[Word] | None = None,
    each: Flag | None = None,
    half: Literal["first", "second"] | None = None,
    estimator: Literal["wlsmv", "ml", "mlr"] | None = None,
    model: Word | None = None,
    bifactor: Flag | None = None,
    second_order: Flag | None = None,
    from_efa: Word | None = None,
    salient: Number | None = None,
    htmt: Flag | None = None,
    rivals: Mapping[Any, Word] | None = None,
    scores: Flag | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Confirmatory factor analysis, by WLSMV or maximum likelihood.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    scales
        The scales to analyse. The default is every scale that the analysis applies to.
    each
        Fit a model to each scale, instead of one model to the items of all scales.
    half
        Use only the first or the second half of the people, split at random, to explore in one half and confirm in
        the other.
    estimator
        wlsmv treats items as ordinal and uses every answer; ml treats them as continuous and uses complete rows;
        mlr treats them as continuous, uses every answer and does not assume that they are normal. Default: wlsmv.
    model
        The model in lavaan syntax (=~, ~~, labels and ==). The default is one factor per scale.
    bifactor
        Fit a bifactor model: a factor `general` for all items and one factor per scale, none of them correlated.
    second_order
        A factor `general` above the scales' factors, of which there must be three or more.
    from_efa
        Build the model from the earlier efa of this name. Each item goes to the factor on which it had its largest
        salient loading.
    salient
        With `from_efa`, an item needs a loading above this. The default is that of the efa.
    htmt
        Give the heterotrait–monotrait ratio of each pair of factors, which shows whether they are distinct.
    rivals
        Models to compare with this one, by name: one_factor, correlated, second_order, bifactor, or lavaan syntax.
    scores
        Have `hdpsych score` fit this model and add its factor scores.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.cfa(frame, items="q1..q6", range=(1, 5), estimator="wlsmv")
    >>> facts = results.to_frame().query("statistic == 'srmr'")
    >>> print(facts["value"].iloc[0].round(2))
    0.02
    """
    return analyse("cfa", locals())


def invariance(
    data: Data,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    scales: Several[Word] | None = None,
    each: Flag | None = None,
    half: Literal["first", "second"] | None = None,
    between: Word | None = None,
    across: Word | None = None,
    subject: Several[Word] | None = None,
    levels: Several[Word] | None = None,
    estimator: Literal["wlsmv", "ml", "mlr"] | None = None,
    model: Word | None = None,
    free: Several[Word] | None = None,
    rule: Literal["difference", "cfi", "rmsea"] | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Measurement invariance between groups, raters or visits.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    scales
        The scales to analyse. The default is every scale that the analysis applies to.
    each
        Fit a model to each scale, instead of one model to the items of all scales.
    half
        Use only the first or the second half of the people, split at random, to explore in one half and confirm in
        the other.
    between
        The grouping variable, such as sex, when each group has different people.
    across
        In place of `between`, when the same people are rated more than once: the variable that names the informant
        or the visit.
    subject
        With `across`, the column or columns naming who is rated: the person or the dyad.
    levels
        The groups, informants or visits to compare. The first is the reference. The default is all, in their order.
    estimator
        wlsmv treats items as ordinal; ml (complete rows) and mlr (robust, every answer) as continuous. The default
        is wlsmv, or mlr if a scale is continuous.
    model
        The factor model in lavaan syntax (=~ and ~~), written as for one group. The default is one factor per
        scale.
    free
        Items whose loading, intercept and residual variance may differ between levels: partial invariance.
    rule
        When a step fails. difference: its χ² difference test is significant, with 0.05 divided among the steps.
        cfi: CFI falls by more than 0.01. rmsea: RMSEA rises by more than 0.015. Only difference has a known error
        rate. Default: difference.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.invariance(frame, items="q1..q6", range=(1, 5), between="sex", estimator="ml")
    >>> facts = results.to_frame().query("statistic == 'p_diff'")
    >>> print(facts["value"].iloc[0].round(2))
    0.94
    """
    return analyse("invariance", locals())


def irt(
    data: Data | None = None,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    scales: Several[Word] | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """A graded calibration, or a bank of either model: information and item fit.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file. It can be left out if the scale has a `bank`.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    scales
        The scales to analyse. The default is every scale that the analysis applies to.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.irt(frame, items="q1..q6", range=(1, 5))
    >>> facts = results.to_frame().query("statistic == 'marginal_reliability'")
    >>> print(facts["value"].iloc[0].round(2))
    0.88
    """
    return analyse("irt", locals())


def rasch(
    data: Data,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    scales: Several[Word] | None = None,
    model: Literal["partial_credit", "rating_scale"] | None = None,
    between: Several[Word] | None = None,
    dif_logits: Number | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Rasch analysis: thresholds, fit, targeting and an interval scale.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    scales
        The scales to analyse. The default is every scale that the analysis applies to.
    model
        partial_credit gives each item its own thresholds. rating_scale spaces them alike in all items, which must
        then have the same range. Default: partial_credit.
    between
        Variables whose groups are compared for DIF, one variable at a time.
    dif_logits
        An item is flagged for DIF if its location differs significantly between groups, and by this many logits.
        Default: 0.5.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.rasch(frame, items="q1..q6", range=(1, 5))
    >>> facts = results.to_frame().query("statistic == 'separation_reliability'")
    >>> print(facts["value"].iloc[0].round(2))
    0.83
    """
    return analyse("rasch", locals())


def dif(
    data: Data,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    scales: Several[Word] | None = None,
    criterion: Literal["both", "chisq", "r2"] | None = None,
    alpha: Number | None = None,
    r2_change: Number | None = None,
    min_cell: Whole | None = None,
    adjust: Literal["none", "holm", "bonferroni", "fdr"] | None = None,
    matching: Literal["irt", "sum"] | None = None,
    between: Several[Word] = REQUIRED,
    anchors: Several[Word] | None = None,
    monte_carlo: Whole | None = None,
    without_extremes: Flag | None = None,
    subject: Several[Word] | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Differential item functioning between groups.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    scales
        The scales to analyse. The default is every scale that the analysis applies to.
    criterion
        What flags an item. chisq: any of its three likelihood-ratio tests has a p of `alpha` or less. r2:
        McFadden's R² changes by `r2_change` or more. both: it meets the two rules. Default: both.
    alpha
        The significance level. Default: 0.01.
    r2_change
        The gain in McFadden's R² that flags an item, when the group and its interaction with the trait are added to
        the model. Default: 0.02.
    min_cell
        The fewest answers that a category needs in every group. One with fewer is merged with its neighbour.
        Default: 5.
    adjust
        Adjust each kind of p value for the number of items. Default: none.
    matching
        Match people on their IRT score or, in samples too small for that, on their summed score. Default: irt.
    between
        The grouping variables, such as sex. Each is tested by itself.
    anchors
        Items known to be free of DIF. People are then matched on these, and hdpsych does not search for such items
        itself.
    monte_carlo
        The number of samples without DIF to simulate, to show how large each statistic gets by chance. This does
        not change the flags. Default: 0.
    without_extremes
        Leave people with the lowest or highest possible score out of the regressions, since their answers say
        nothing on DIF. Where they are many, the test of whether DIF is beyond chance leaves them out in any case.
    subject
        The column that links rows, such as the dyad. It is used to warn if the groups are not independent. The
        default is the subject of an earlier icc, or else the person, or else a column named dyad.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.dif(frame, items="q1..q6", range=(1, 5), between="sex", matching="sum")
    >>> facts = results.to_frame().query("statistic == 'items_flagged'")
    >>> print(facts["value"].iloc[0].round(2))
    0.0
    """
    return analyse("dif", locals())


def shortform(
    data: Data | None = None,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    scales: Several[Word] | None = None,
    length: Whole | None = None,
    keep: Mapping[Any, Word] | Several[Word] | None = None,
    drop: Mapping[Any, Word] | Several[Word] | None = None,
    theta_range: Pair | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Choose a short form, and make its table from sum to T-score.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file. It can be left out if the scale has a `bank`.
    items
        The columns of the scale. With `instrument`, or with a `bank` and no `length`, `keep`, `drop` or
        `theta_range`, they are the items of the short form instead.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    scales
        The scales to analyse. The default is every scale that the analysis applies to.
    length
        How many items to choose. The default is 6.
    keep
        Items that the form must have: a list, or each with its reason.
    drop
        Items that it must not have.
    theta_range
        Choose the items that measure best in this range of the trait θ. By default they are chosen for the best
        marginal reliability.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.shortform(frame, items="q1..q6", range=(1, 5), length=4)
    >>> facts = results.to_frame().query("statistic == 'r_full'")
    >>> print(facts["value"].iloc[0].round(2))
    0.98
    """
    return analyse("shortform", locals())


def cat(
    data: Data | None = None,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    scales: Several[Word] | None = None,
    selection: Literal["mpwi", "mfi"] | None = None,
    min_items: Whole | None = None,
    max_items: Whole | None = None,
    max_se: Number | None = None,
    simulees: Whole | None = None,
    theta: Several[Number] | None = None,
    per_theta: Whole | None = None,
    shortform: Entry | Several[Word] | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Simulate a computer adaptive test.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file. It can be left out if the scale has a `bank`.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    scales
        The scales to analyse. The default is every scale that the analysis applies to.
    selection
        How the next item is chosen. mpwi takes the most informative one over all the trait levels that the person
        may have. mfi takes the most informative one at the current estimate. Default: mpwi.
    min_items
        The fewest items that an adaptive test gives. Default: 4.
    max_items
        The most items that an adaptive test gives. Default: 12.
    max_se
        Stop once the standard error of θ is this or less. 0.3 is 3 T points. Default: 0.3.
    simulees
        Simulate this many people, with a standard normal trait, instead of using the real answers.
    theta
        The trait levels at which test length, bias and error are simulated. The default is -3 to 3 in steps of 0.5.
    per_theta
        The number of simulated people at each of those levels. Default: 200.
    shortform
        The fixed form to compare with: its items, its length, or the options of a shortform. The default is that of
        a shortform above, else the best 6 items.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.cat(frame, items="q1..q6", range=(1, 5), min_items=2, max_items=4)
    >>> facts = results.to_frame().query("statistic == 'se_mean'")
    >>> print(facts["value"].iloc[0].round(2))
    0.38
    """
    return analyse("cat", locals())


def bank(
    data: Data,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    scales: Several[Word] | None = None,
    factors: Whole | Literal["parallel"] | None = None,
    parallel: Flag | None = None,
    replications: Whole | None = None,
    correlation: Literal["polychoric", "pearson"] | None = None,
    extraction: Literal["minres", "ml", "pca", "paf", "wlsmv"] | None = None,
    rotation: Literal["promax", "oblimin", "geomin", "varimax", "none"] | None = None,
    compare: Several[Whole] | None = None,
    salient: Number | None = None,
    criterion: Literal["both", "chisq", "r2"] | None = None,
    alpha: Number | None = None,
    r2_change: Number | None = None,
    min_cell: Whole | None = None,
    adjust: Literal["none", "holm", "bonferroni", "fdr"] | None = None,
    matching: Literal["irt", "sum"] | None = None,
    selection: Literal["mpwi", "mfi"] | None = None,
    min_items: Whole | None = None,
    max_items: Whole | None = None,
    max_se: Number | None = None,
    simulees: Whole | None = None,
    theta: Several[Number] | None = None,
    per_theta: Whole | None = None,
    banks: Mapping[Any, Several[Word]] | None = None,
    factor_correlation: Number | None = None,
    keep: Mapping[Any, Word] | Several[Word] | None = None,
    drop: Mapping[Any, Word] | Several[Word] | None = None,
    item_total: Number | None = None,
    residual: Number | None = None,
    cfi: Number | None = None,
    rmsea: Number | None = None,
    misfit_p: Number | None = None,
    between: Several[Word] | None = None,
    times_flagged: Whole | None = None,
    fewest: Whole | None = None,
    shortform: Entry | Several[Word] | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """From item pool to item bank, short form and adaptive test.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    scales
        The scales to analyse. The default is every scale that the analysis applies to.
    factors
        How many factors: a number, or parallel for the number that parallel analysis finds. Default: parallel.
    parallel
        Run parallel analysis even though `factors` is a number.
    replications
        The number of random data sets in parallel analysis. Default: 100.
    correlation
        The kind of correlation between items. Default: polychoric.
    extraction
        Minimum residual (minres), maximum likelihood (ml), principal components (pca), principal axes (paf), or
        wlsmv, which also gives fit indices. Default: minres.
    rotation
        How the factors are rotated. promax, oblimin and geomin let them correlate, and varimax does not. Default:
        promax.
    compare
        Numbers of factors whose fit is shown side by side. It needs `extraction: wlsmv`.
    salient
        A loading counts as salient, and is marked, if its absolute value is above this. Default: 0.3.
    criterion
        What flags an item. chisq: any of its three likelihood-ratio tests has a p of `alpha` or less. r2:
        McFadden's R² changes by `r2_change` or more. both: it meets the two rules. Default: both.
    alpha
        The significance level. Default: 0.01.
    r2_change
        The gain in McFadden's R² that flags an item, when the group and its interaction with the trait are added to
        the model. Default: 0.02.
    min_cell
        The fewest answers that a category needs in every group. One with fewer is merged with its neighbour.
        Default: 5.
    adjust
        Adjust each kind of p value for the number of items. Default: none.
    matching
        Match people on their IRT score or, in samples too small for that, on their summed score. Default: irt.
    selection
        How the next item is chosen. mpwi takes the most informative one over all the trait levels that the person
        may have. mfi takes the most informative one at the current estimate. Default: mpwi.
    min_items
        The fewest items that an adaptive test gives. Default: 4.
    max_items
        The most items that an adaptive test gives. Default: 12.
    max_se
        Stop once the standard error of θ is this or less. 0.3 is 3 T points. Default: 0.3.
    simulees
        Simulate this many people, with a standard normal trait, instead of using the real answers.
    theta
        The trait levels at which test length, bias and error are simulated. The default is -3 to 3 in steps of 0.5.
    per_theta
        The number of simulated people at each of those levels. Default: 200.
    banks
        To make several banks: each one's name, with its factors (F1, F2, ...) or with items that load on them. By
        default one bank is made from the first factor, and named after its scale, or `combined`.
    factor_correlation
        Without `banks`, further factors join the first if they correlate with it at least this much. Default: 0.6.
    keep
        Items to keep whatever the statistics say, each with its reason.
    drop
        Items to drop at the start, each with its reason.
    item_total
        An item needs a corrected item-total correlation above this. Default: 0.4.
    residual
        If two items have a residual correlation of this or more, one of them is dropped. Default: 0.15.
    cfi
        The final model gets a warning unless its CFI is above this. Default: 0.9.
    rmsea
        The final model gets a warning unless its RMSEA is below this. Default: 0.1.
    misfit_p
        An item is dropped if the Holm-adjusted p of its S-X² is below this. With 0, misfit is only reported.
        Default: 0.01.
    between
        The variables whose groups are compared for DIF.
    times_flagged
        An item is dropped if this many of the `between` variables flag it for DIF. Default: 2.
    fewest
        The analysis stops if fewer items than this are left. Default: 4.
    shortform
        The short form: its items, its length, or the options of a shortform.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.bank(frame, items="q1..q6", range=(1, 5), factors=1, shortform=4)
    >>> facts = results.to_frame().query("statistic == 'items_left'")
    >>> print(facts["value"].iloc[0].round(2))
    6.0
    """
    return analyse("bank", locals())


def link(
    data: Data,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    to_items: Several[Word] | None = None,
    to_range: Pair | None = None,
    to_reverse: Several[Word] | None = None,
    to_bank: File | None = None,
    from_: Word | None = None,
    to: Word | None = None,
    between: Several[Word] | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Link one scale to another: a crosswalk, its error and its assumptions.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    to_items
        As `items`, for the scale `to`.
    to_range
        As `range`, for the scale `to`.
    to_reverse
        As `reverse`, for the scale `to`.
    to_bank
        As `bank`, for the scale `to`.
    from_
        The name of the scale whose scores are converted. With `items`, the default is source.
    to
        The name of the scale that they are converted to. With `to_items`, the default is target.
    between
        Check that the link is the same in the groups of these variables. Groups of under 15 people are left out,
        with a warning.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.link(frame, items="q1..q6", range=(1, 5), to_items="old1..old4", to_range=(0, 3))
    >>> facts = results.to_frame().query("statistic == 'r_linked'")
    >>> print(facts["value"].iloc[0].round(2))
    0.9
    """
    return analyse("link", locals())


def change(
    data: Data,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    measures: Several[Word] | None = None,
    subject: Several[Word] | None = None,
    time: Word | None = None,
    from_: Word | None = None,
    to: Word | None = None,
    columns: Mapping[Any, Several[Word]] | None = None,
    everyone: Flag | None = None,
    rate: Entry | str | None = None,
    anchor: Several[Entry] | None = None,
    percentiles: Flag | None = None,
    baseline_dependence: Flag | None = None,
    reliable_change: Flag | None = None,
    bootstrap: Whole | None = None,
    hypotheses: Several[Entry] | None = None,
    mdc: Mapping[Any, Number] | Number | None = None,
    retest: Word | None = None,
    population: Word | None = None,
    by_first: Flag | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Responsiveness, the rate of change, and the minimal important change.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    measures
        The scales or columns to analyse. The default is every scale.
    subject
        The column, or columns, naming the person. The default is `person` under `data`.
    time
        The column naming the occasion.
    from_
        The earlier occasion. If `time` has only two numbered or declared levels, the default is the first.
    to
        The later occasion.
    columns
        For a wide file: each measure's earlier and later column, as in {tfc: [tfc_0, tfc_12]}.
    everyone
        Also estimate change from everyone with any score, by maximum likelihood on all visits from the earlier
        occasion to the later. Hypotheses on the mean change, the effect size and the SRM then go by those
        estimates.
    rate
        The rate of change over all visits, as in {time: visdy, per: 365.25, random: slope}.
    anchor
        The question against which the minimal important change is estimated, as in {variable: felt, worsened: [a
        little worse, much worse]}. With a list of several, you also get the range of their estimates.
    percentiles
        Add the percentiles and cumulative curves of change at each level of the anchor.
    baseline_dependence
        Estimate how the minimal important change depends on the earlier score. It needs the scale's items.
    reliable_change
        In `hdpsych score`, add each person's change, and whether it exceeds the minimal detectable change.
    bootstrap
        The number of bootstrap samples for the interval of the minimal important change. Default: 1000.
    hypotheses
        The changes that you expect, each as in {measure: tfc, statistic: srm, sign: negative, min: 0.2}.
    mdc
        The minimal detectable change, as a number or as one per measure. By default it comes from `retest`, or else
        it is the scale's published one.
    retest
        The name of the earlier icc whose minimal detectable change is used. The default is the last test-retest
        icc.
    population
        Use the scale's published minimal detectable change for this population, such as manifest.
    by_first
        With `by`, keep each person in the group of their first visit. This is the default, because grouping each
        visit by itself biases the change.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.change(frame, columns={"walk": ["walk_1", "walk_2"]})
    >>> facts = results.to_frame().query("statistic == 'srm'")
    >>> print(facts["value"].iloc[0].round(2))
    0.78
    """
    return analyse("change", locals())


def roc(
    data: Data,
    *,
    items: Several[Word] | None = None,
    range: Pair | None = None,
    reverse: Several[Word] | None = None,
    measures: Several[Word] | None = None,
    outcome: Word = REQUIRED,
    positive: Several[Word] | None = None,
    direction: Literal["higher", "lower"] | None = None,
    cutoffs: Mapping[Any, Several[Number]] | Several[Number] | None = None,
    gold_standard: Flag | None = None,
    opposite: Several[Word] | None = None,
    compare: Flag | Several[Several[Word]] | None = None,
    likelihood_ratios: Flag | None = None,
    cross_validate: Flag | None = None,
    title: Word | None = None,
    where: Mapping[Any, Entry | Several[Word]] | None = None,
    by: Word | None = None,
    time: Word | None = None,
    **shared: Unpack[DataKeywords],
) -> Results:
    """Screening accuracy: the ROC curve and cut-offs.

    Parameters
    ----------
    data
        A DataFrame with one row per form, or the path of a data file.
    items
        Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or patterns
        such as fat*.
    range
        The lowest and highest possible answer. An answer outside them is an error.
    reverse
        Items scored as lowest + highest - answer.
    measures
        The scales or columns to analyse. The default is every scale.
    outcome
        The variable that says who is a case.
    positive
        The values of `outcome` that mean a case. All others are controls. The default is 1, yes or true.
    direction
        Whether higher or lower scores point to a case. Default: higher.
    cutoffs
        Cut-offs to evaluate: a list, or a list per measure. A score equal to the cut-off counts as positive. A
        scale's own cut-offs are evaluated too.
    gold_standard
        Whether the outcome is a gold standard for the scale. Only then does the area under the curve count as
        criterion validity. By default it is one if an earlier `validity` says so.
    opposite
        Measures that point the other way from `direction`.
    compare
        Test the difference between areas: `true` for every pair of measures, or pairs such as [[a, b], [a, c]].
    likelihood_ratios
        Add the positive and negative likelihood ratio of each cut-off.
    cross_validate
        Add the best cut-off's sensitivity and specificity, corrected for its having been chosen on the same data.
    title
        The heading of this analysis in the report.
    where
        Use only these rows. For each variable, give a value, a list, or {min: , max: }.
    by
        Repeat the analysis within each level of this variable.
    time
        The column or variable that names the visit. It goes with `baseline`.
    **shared
        See help(hdpsych.DataKeywords) for instrument, name, drop_items, ranges, labels, trust, score, min_answered,
        fractions, recode, bank, table, continuous, higher_is, id, person, missing, baseline, visits, dates,
        latest_year, simulated, sheet, encoding, separator, decimal, header_row, skip_rows, keep_test_responses,
        intervals, seed.

    Examples
    --------
    >>> import hdpsych
    >>> frame = hdpsych.example_data()  # simulated
    >>> results = hdpsych.roc(frame, items="q1..q6", range=(1, 5), outcome="fell", positive="yes")
    >>> facts = results.to_frame().query("statistic == 'auc'")
    >>> print(facts["value"].iloc[0].round(2))
    0.82
    """
    return analyse("roc", locals())
