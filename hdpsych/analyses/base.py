"""What every analysis is made of, and the options that they share."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

from hdpsych.analyses.job import Job
from hdpsych.data.levels import Levels
from hdpsych.data.names import expand, ordered_run
from hdpsych.data.visits import Timeline
from hdpsych.errors import InputError, nearest, under
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.clusters import require_one_cluster_each
from hdpsych.scoring.sample import Sample
from hdpsych.spec.analysis import AnalysisSpec, ItemSpec, ScoreSpec

NO_SCALES = "Declare one under `scales:` or `instruments:`; on a data file, give --items and --range or --instrument."


class Options(AnalysisSpec):
    """What an analysis does with its options before it runs. It derives from this and from its `Spec`."""

    @classmethod
    def across_visits(cls, entry: dict[str, Any], visits: Timeline) -> dict[str, Any] | None:
        """In a study with a baseline: the entry as written, with what it inherits, if the analysis spans visits.

        None means that it is cross-sectional, and is kept to the baseline. The entry has not been checked yet.
        """
        between = entry.get("between")
        groupings = between if isinstance(between, list) else [between]
        return entry if any(visits.is_time(name) for name in groupings) else None

    def needs(self) -> dict[str, str]:
        """The earlier analyses that this one reads, by the option that names them."""
        return {}

    def provides(self) -> list[str]:
        """The scores that it makes, which later analyses can use as measures. Called on resolved options."""
        return []

    def following(self, earlier: Mapping[str, Options]) -> Self:
        """The options with what they inherit from the analyses that they need."""
        return self

    def resolve(self, sample: Sample) -> Self:
        """The options with every default filled in. Raises InputError for names that the sample lacks."""
        return self

    def check_subject(self, sample: Sample) -> None:
        """Raise InputError if the analysis has a `subject` whose rows lie in two clusters."""
        with under("subject"):
            require_one_cluster_each(sample, getattr(self, "subject", None) or [])

    def levels_of(self, by: str, sample: Sample, out: Recorder) -> Levels:
        """The group of each row."""
        return sample.groups(by, out)

    def check_filter(self, unfiltered: Sample, out: Recorder) -> None:
        """Warn if ``where`` chooses rows in a way that biases this analysis. Called on resolved options."""

    def skipped(self, sample: Sample) -> list[str]:
        """The scales that it would cover if the data had their items and not only their totals."""
        return []

    def check(self, sample: Sample) -> None:
        """Raise InputError if the rows of one level of ``by`` are not laid out as the analysis needs."""


class ItemOptions(ItemSpec, Options):
    def skipped(self, sample: Sample) -> list[str]:
        wanted = [name for name in self.scales or sample.scales if name in sample.scales]
        return [name for name in wanted if not sample.scales[name].items.names]

    def default_scales(self, sample: Sample) -> list[str]:
        return [name for name, scale in sample.scales.items() if len(scale.items.names) > 1]

    def resolve(self, sample: Sample) -> Self:
        self.check_subject(sample)
        with under("scales"):
            scales = [sample.scale(name).name for name in self.scales or self.default_scales(sample)]
        scales = [name for name in scales if sample.scales[name].items.names]
        if not scales and not self.skipped(sample):
            raise InputError("there is no scale with enough items for this analysis.", NO_SCALES)
        return self.model_copy(update={"scales": scales})


class ScoreOptions(ScoreSpec, Options):
    def resolve(self, sample: Sample) -> Self:
        self.check_subject(sample)
        with under("measures"):
            measures = names_in(sample, self.measures or list(sample.scales))
            for name in measures:
                self.check_measure(sample, name)
        if not measures:
            raise InputError("there is nothing to analyse.", "Name columns in `measures`, or declare a scale.")
        return self.model_copy(update={"measures": measures})

    def check_measure(self, sample: Sample, name: str) -> None:
        sample.numbers(name)


def names_in(sample: Sample, entries: list[str]) -> list[str]:
    """Scales, variables and columns, with runs and patterns written out."""
    available = list(dict.fromkeys([*sample.scales, *sample.derived, *sample.table.names]))
    columns = {name.casefold() for name in sample.table.names}
    written_out = []
    for entry in entries:
        # A run between two columns follows the file, although a scale or variable may share a name with one in it.
        first, _, last = entry.casefold().partition(" to ")
        between_columns = entry not in available and {first.strip(), last.strip()} <= columns
        run = ordered_run(entry, sample.table.names) if between_columns else []
        written_out += run or [entry]
    return expand(written_out, available)


def check_per_measure(key: str, option: object, measures: list[str]) -> None:
    """An option that is given as a mapping may name only the analysis's measures."""
    if not isinstance(option, dict):
        return
    for name in option:
        if name not in measures:
            raise InputError(f"`{name}` is not a measure here.", nearest(name, measures, "measures"), key=(key, name))


def check_between(sample: Sample, variables: list[str]) -> None:
    """Each variable must have groups to compare."""
    with under("between"):
        for name in variables:
            if len(sample.groups(name).present()) < 2:
                raise InputError(f"`{name}` has fewer than two groups.", "Name another variable, or widen `where`.")


def check_number_or_groups(sample: Sample, name: str) -> None:
    """Raise InputError unless the variable can be read as numbers or as categories."""
    sample.refuse_id(name)
    if sample.is_numeric(name):
        sample.numbers(name)
    else:
        sample.groups(name)


OptionsT = TypeVar("OptionsT", bound=Options)


@dataclass(frozen=True)
class Analysis(Generic[OptionsT]):
    """``example`` holds the flags that its command's help shows after a data file. Without ``needs_data``, it also runs
    on a bank alone. Several rows of one person get a warning unless it ``allows_repeats``, or looks for them itself.
    If `by` has several levels, ``across_groups`` runs once after them, on all their rows and under no group.
    """

    options: type[OptionsT]
    run: Callable[[OptionsT, Job], None]
    example: str
    needs_data: bool = True
    allows_repeats: bool = False
    across_groups: Callable[[OptionsT, Job], None] | None = None
