"""`hdpsych batch`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import click

from hdpsych.cli.command import Status, subcommand
from hdpsych.cli.output import chosen_formats, export_option, format_option, show, show_notices, show_written
from hdpsych.cli.progress import progress_bar
from hdpsych.errors import InputError, counted, nearest
from hdpsych.report.batch import batch_findings
from hdpsych.results.recorder import Recorder
from hdpsych.study.batch.run import run_tasks, tasks_for
from hdpsych.study.batch.samples import find_members
from hdpsych.study.batch.summary import gather, write_summary
from hdpsych.study.batch.task import Outcome, Task
from hdpsych.study.batch.workers import on_cluster, on_cores
from hdpsych.study.draft import is_study_file, read_draft
from hdpsych.study.load import load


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
) -> None:
    """Run a study on many samples, each into a folder of its own, and sum up whether the validation replicates.

    DATA are files, patterns or a manifest. Samples that are up to date are skipped, so a stopped batch resumes."""

    def workers(tasks: list[Task]) -> Iterator[Outcome]:
        return on_cluster(tasks, scheduler) if scheduler else on_cores(tasks, jobs)

    if manifest and not is_study_file(Path(manifest)):
        raise InputError("a manifest is a YAML file.", "Give a name that ends in .yaml.", place=manifest)
    wanted, draft, notices = chosen_formats(formats), read_draft(study), Recorder()
    spec, folder = load(draft).spec, out or Path("reports", f"{study.stem}-batch")
    members = find_members(draft, [*filter(None, [manifest]), *data], split, notices)
    names = [member.name for member in members]
    first = next((name for name in (reference, Path(reference).stem) if name in names), "") if reference else names[0]
    if reference and not first:
        raise InputError(
            f"there is no sample `{reference}`.", nearest(reference, names, "samples"), place="--reference"
        )
    skipped, failed = run_tasks(tasks_for(draft, members, wanted, export), folder, workers, force, progress_bar)
    batch = gather(folder, names, failed, first, spec)
    written = write_summary(folder, batch, spec.report.formats if wanted is None else wanted, export)
    if jobs and scheduler:
        notices.note("jobs_unused", "--jobs has no effect on a cluster.")
    if skipped:
        notices.note("skipped", f"Skipped {counted(skipped, 'sample')}, already up to date. --force runs them again.")
    if batch.others and batch.reference != first:
        notices.warn("reference_failed", f"The reference {first} failed, so {batch.reference} takes its place.")
    for name, outcome in failed.items():
        notices.about(name).fail("failed", f"{outcome.problem} {outcome.remedy}".strip())
    for name, results in batch.samples.items():
        for failure in results.failures:
            notices.about(name).fail("failed", f"{failure.analysis}: {failure.message}")
    show_notices(notices.notices)
    show(batch_findings(batch))
    show_written(written)
    if any(notice.level == "failure" for notice in notices.notices):
        click.get_current_context().exit(Status.FAILED)
