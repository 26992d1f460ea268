"""`hdpsych batch`."""

from __future__ import annotations

from pathlib import Path

import click

from hdpsych.cli.command import Status, subcommand
from hdpsych.cli.output import chosen_formats, export_option, format_option, show, show_notices, show_written
from hdpsych.cli.progress import progress_bar
from hdpsych.cli.source import intervals_option, with_intervals
from hdpsych.errors import InputError, listing, nearest
from hdpsych.report.batch.build import batch_findings
from hdpsych.results import notices
from hdpsych.results.recorder import Recorder
from hdpsych.results.replication import Replication
from hdpsych.study.batch.outdated import MARK
from hdpsych.study.batch.run import run_tasks, tasks_for
from hdpsych.study.batch.samples import find_members
from hdpsych.study.batch.summary import gather, write_summary
from hdpsych.study.batch.task import Outcome
from hdpsych.study.draft import is_study_file, read_draft
from hdpsych.study.load import load

JOBS_UNUSED = notices.note("jobs_unused", "A cluster decides how many samples run at once.", remedy="Leave out --jobs.")
SKIPPED = notices.note(
    "skipped", "Skipped {samples:count sample}, already up to date.", remedy="--force runs them again."
)
REFERENCE_FAILED = notices.warning(
    "reference_failed", "informs", "The reference {reference} failed, so {substitute} takes its place."
)
SAMPLE_FAILED = notices.failure("{problem:private}", remedy="{advice:private}")
NOT_RUN = notices.failure(
    "{problem:private} Not run: {names:private}. Finished samples are kept.", remedy="{advice:private}"
)
OUTDATED = notices.warning(
    "outdated",
    "informs",
    "From an earlier run, and not in this summary: {folders:private}.",
    remedy=f"Each such folder is marked by a file {MARK}. Delete the folder if you no longer need its report.",
)
ANALYSIS_FAILED = notices.failure("{analysis}: {problem:private}")


def _reference_sample(reference: str | None, names: list[str]) -> str:
    """It may be given by its name or by its file. The default is the first."""
    if not reference:
        return names[0]
    for name in (reference, Path(reference).stem):
        if name in names:
            return name
    raise InputError(f"there is no sample `{reference}`.", nearest(reference, names, "samples"), place="--reference")


def _notify_of_failures(batch: Replication, failed: dict[str, Outcome], recorder: Recorder) -> None:
    for name, outcome in failed.items():
        if not outcome.not_run:
            recorder.about(name).notify(SAMPLE_FAILED, problem=outcome.problem, advice=outcome.remedy)
    if left := [outcome for outcome in failed.values() if outcome.not_run]:
        names = listing(outcome.name for outcome in left)
        recorder.notify(NOT_RUN, problem=left[0].problem, names=names, advice=left[0].remedy)
    for name, results in batch.samples.items():
        for failure in results.failures:
            recorder.about(name).notify(ANALYSIS_FAILED, analysis=failure.analysis, problem=failure.message)


@subcommand(
    "batch",
    "study.yaml 'waves/*.csv' --out reports/waves",
    "study.yaml answers.csv --split site --reference Ulm --out reports/sites",
    "study.yaml samples.yaml --scheduler tcp://HOST:8786 --out reports/all",
)
@click.argument("study", type=click.Path(path_type=Path))
@click.argument("data", nargs=-1)
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), help="[default: reports/<STUDY's name>-batch]")
@click.option("--manifest", metavar="FILE", help="A YAML list of samples, each with its changes to the study.")
@click.option("--split", metavar="COLUMN", help="Make a sample of each level of this column.")
@click.option("--reference", metavar="NAME", help="The sample that the others are compared with.  [default: the first]")
@click.option("--jobs", "-j", type=click.IntRange(1), help="How many samples to run at once.  [default: one per core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run the samples on this Dask cluster.")
@click.option("--force", is_flag=True, help="Also run the samples that are up to date.")
@format_option
@export_option
def command(
    study: Path,
    data: tuple[str, ...],
    out: Path | None,
    manifest: str | None,
    split: str | None,
    reference: str | None,
    jobs: int | None,
    scheduler: str | None,
    force: bool,
    formats: tuple[str, ...],
    export: bool,
    intervals: str | None,
) -> None:
    """Run a study on many samples, each into a folder of its own, and sum up whether the validation replicates.

    DATA are files, patterns or a manifest. Samples that are up to date are skipped, so a stopped batch resumes."""
    if manifest and not is_study_file(Path(manifest)):
        raise InputError("a manifest is a YAML file.", "Give a name that ends in .yaml.", place=manifest)
    report_formats = chosen_formats(formats)
    draft = with_intervals(read_draft(study), intervals)
    spec = load(draft).spec
    folder = out or Path("reports", f"{study.stem}-batch")
    recorder = Recorder()
    members = find_members(draft, [manifest, *data] if manifest else data, split, recorder)
    names = [member.name for member in members]
    reference = _reference_sample(reference, names)

    tasks = tasks_for(draft, members, report_formats, export)
    tally = run_tasks(tasks, folder, jobs, scheduler, force, progress_bar)
    batch = gather(folder, names, tally.failed, reference, spec)
    written = write_summary(folder, batch, spec.report.formats if report_formats is None else report_formats, export)

    if jobs and scheduler:
        recorder.notify(JOBS_UNUSED)
    if tally.skipped:
        recorder.notify(SKIPPED, samples=tally.skipped)
    if tally.outdated:
        recorder.notify(OUTDATED, folders=listing(tally.outdated))
    if batch.others and batch.reference != reference:
        recorder.notify(REFERENCE_FAILED, reference=reference, substitute=batch.reference)
    _notify_of_failures(batch, tally.failed, recorder)
    show_notices(recorder.notices)
    show(batch_findings(batch))
    show_written(written)
    if any(notice.level == "failure" for notice in recorder.notices):
        click.get_current_context().exit(Status.FAILED)


command.params.insert(-1, intervals_option())
