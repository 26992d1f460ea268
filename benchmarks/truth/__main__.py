"""Run the benchmark of intervals and verdicts against known truth, save its cells and print its tables."""

import argparse
import sys
import time
from pathlib import Path

from joblib import Parallel, delayed

from benchmarks.truth import files, tables
from benchmarks.truth.cells import cells_of, run_cell, true_value
from benchmarks.truth.designs import DESIGNS, Design


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("it must be 1 or more")
    return int(text)


def _arguments() -> argparse.Namespace:
    subjects = list(dict.fromkeys(design.subject for design in DESIGNS.values()))
    parser = argparse.ArgumentParser(prog="python -m benchmarks.truth", description=__doc__)
    parser.add_argument("--jobs", type=positive, default=1, help="processes; the figures do not depend on it")
    parser.add_argument("--replications", type=positive, help="samples per cell, in place of each design's own number")
    parser.add_argument(
        "--only", action="append", choices=subjects, metavar="PROPERTY", help=f"repeatable: {', '.join(subjects)}"
    )
    parser.add_argument("--csv", type=Path, default=files.CSV, help="where the cells are kept")
    parser.add_argument("--write", action="store_true", help="run nothing, and fill docs/accuracy.md from the CSV")
    arguments = parser.parse_args()
    if arguments.write and (arguments.only or arguments.replications):
        parser.error("--write runs nothing. Run the benchmark first, and then give --write alone.")
    if arguments.write and not arguments.csv.exists():
        parser.error(f"there is no {arguments.csv}. Run the benchmark first.")
    return arguments


def _run_design(design: Design, replications: int, parallel: Parallel) -> list[dict]:
    started = time.perf_counter()
    rows = parallel(delayed(run_cell)(cell, true_value(cell), replications) for cell in cells_of(design))
    print(
        f"{design.title}: {len(rows)} cells of {replications}, {time.perf_counter() - started:.0f} s", file=sys.stderr
    )
    return rows


def main() -> None:
    arguments = _arguments()
    if arguments.write:
        page = tables.filled(files.PAGE.read_text(encoding="utf-8"), files.read_cells(arguments.csv))
        files.PAGE.write_text(page, encoding="utf-8")
        return
    rows = []
    with Parallel(n_jobs=arguments.jobs) as parallel:
        for design in DESIGNS.values():
            if not arguments.only or design.subject in arguments.only:
                rows += _run_design(design, arguments.replications or design.replications, parallel)
                files.save_cells(files.as_table(rows), arguments.csv)
    for name, text in tables.sections(files.as_table(rows)).items():
        print(f"## {name.capitalize()}\n\n{text}\n")


if __name__ == "__main__":
    main()
