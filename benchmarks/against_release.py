"""Whole processes of the present code against an earlier release, on that release's own study files."""

import argparse
import compileall
import io
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from measure import Cost, in_turns, process, process_tree
from study import STUDY, more_people

RELEASE = "a038a6c"
CHECKOUT = Path(__file__).resolve().parents[1]


def export_release(folder: Path) -> None:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=CHECKOUT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder)


def run_command(source: Path, study: Path, out: Path, *flags: object) -> list[object]:
    """`hdpsych run` from the code in `source`. With -P, a package in the current folder cannot take its place."""
    return ["env", f"PYTHONPATH={source}", sys.executable, "-P", "-m", "hdpsych", "run", study, "--out", out, *flags]


def compare(title: str, commands: list[list[object]], repeats: int) -> None:
    """Memory is watched in a first run, which is not timed and fills the caches."""
    summed = [process_tree(command, every=0.05).megabytes for command in commands]
    release, present = (
        Cost(cost.seconds, max(cost.megabytes, megabytes))
        for cost, megabytes in zip(in_turns(commands, repeats), summed, strict=True)
    )
    print(
        f"{title}: release {release}; now {present}; {present.seconds / release.seconds:.2f} times as long, "
        f"in {present.megabytes / release.megabytes:.2f} times the memory",
        flush=True,
    )


def large_study(anxiety: Path, folder: Path) -> tuple[Path, Path]:
    """The timing study and its 76,600 simulated rows."""
    shutil.copy(anxiety, folder / "answers.csv")
    study = folder / "study.yaml"
    study.write_text(STUDY, encoding="utf-8")
    process(run_command(CHECKOUT, study, folder / "out", "--format", "none"), 1)  # for the bank to draw from
    return study, more_people(folder, 100)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="timed runs of each report, of which the median counts")
    parser.add_argument("--anxiety", type=Path, help="lordif's Anxiety data as CSV, to run the timing study as well")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sources = {"release": folder / "release", "present": CHECKOUT}
        export_release(sources["release"])
        for source in sources.values():
            compileall.compile_dir(source / "hdpsych", quiet=1)
        for stem in ("chorea", "triad"):
            study = sources["release"] / "configs" / f"{stem}.yaml"
            commands = [
                run_command(source, study, folder / f"{stem}_{version}", "--format", "html,pdf")
                for version, source in sources.items()
            ]
            compare(f"{stem}.yaml with HTML and PDF", commands, given.repeats)
        if given.anxiety:
            study, rows = large_study(given.anxiety, folder)
            for title, flags, repeats in (("766", [], given.repeats), ("76,600", ["--data", rows], 1)):
                commands = [
                    run_command(source, study, folder / f"timing_{version}", "--format", "none", *flags)
                    for version, source in sources.items()
                ]
                compare(f"The timing study on {title} rows", commands, repeats)
