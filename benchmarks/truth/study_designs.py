"""Run the studies whose design can mislead, save their cells, and fill their tables in docs/accuracy.md."""

import argparse
import sys
import time
import zlib
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

import hdpsych
from benchmarks.truth import files, tables, targets
from benchmarks.truth.__main__ import positive
from benchmarks.truth.cells import SEED
from benchmarks.truth.planted import NOT_DECLARED, PLANTED

CSV = Path(__file__).with_name("study_designs.csv")
SAMPLES = 200
LABELS = {"alpha": "α", "icc_a_1": "ICC", "r": "r", "mean_change": "Mean change", "srm": "SRM", "mic": "MIC"}


def run_sample(design: str, declared: str, replication: int) -> hdpsych.Results:
    """A study of its own, since a variant can act on all of a study. Declared or not, the samples are the same."""
    planted = PLANTED[design]
    rng = np.random.default_rng([SEED, zlib.crc32(design.encode()), replication])
    study = {"intervals": "robust", "criteria": "cosmin"} | planted.studies[declared]
    study["data"] = study.get("data", {}) | {"simulated": True}
    return hdpsych.run_study(study, planted.draw(rng, planted.n))


def _is_covered(results: hdpsych.Results, statistic: str, truth: float) -> bool:
    """By the main analysis, and not by a variant. A sample without an interval is a miss."""
    facts = [fact for fact in results.facts if fact.statistic == statistic and "/" not in fact.analysis]
    if not facts:
        return False
    (fact,) = facts
    return fact.lower is not None and fact.upper is not None and fact.lower <= truth <= fact.upper


def run_cell(design: str, declared: str, samples: int = SAMPLES) -> list[dict]:
    """Rows of the CSV: one for each interval, and two for each verdict."""
    planted = PLANTED[design]
    true_values = planted.true_values(np.random.default_rng(SEED))
    counts, crashed = Counter(), 0
    for replication in range(samples):
        results = run_sample(design, declared, replication)
        crashed += sum(failure.code == "crashed" for failure in results.failures)
        for subject, truth in true_values.items():
            statistic = "mean_change_all" if declared == "`everyone`" else subject
            counts[subject, "covered"] += _is_covered(results, statistic, truth)
        verdicts = {verdict.property: verdict for verdict in results.verdicts if verdict.scale == "score"}
        for subject, right_grade in planted.right_grades.items():
            verdict = verdicts[subject]
            is_firm = bool(verdict.firm) and verdict.grade in ("sufficient", "insufficient")
            counts[subject, "firm_right"] += is_firm and verdict.grade == right_grade
            counts[subject, "firm_wrong"] += is_firm and verdict.grade != right_grade
    cell = {"design": design, "declared": declared}
    return [
        cell | {"subject": subject, "outcome": outcome, "count": count, "samples": samples, "crashed": crashed}
        for (subject, outcome), count in counts.items()
    ]


def save(rows: list[dict], path: Path) -> None:
    """Other cells keep the rows that they have in the file."""
    table = pd.DataFrame(rows)
    if path.exists():
        table = pd.concat([pd.read_csv(path, encoding="utf-8"), table])
    table = table.drop_duplicates(["design", "declared", "subject", "outcome"], keep="last")
    order = [(design, declared) for design, planted in PLANTED.items() for declared in planted.studies]
    place = [order.index(cell) for cell in zip(table["design"], table["declared"], strict=True)]
    table.iloc[np.argsort(place, kind="stable")].to_csv(path, index=False, encoding="utf-8", lineterminator="\n")


def _figure(rows: pd.DataFrame, target: targets.Target | None) -> str:
    """A percentage, in bold if it misses the target."""
    if rows.empty:
        return "–"
    count, samples = rows["count"].sum(), rows["samples"].sum()
    text = f"{100 * count / samples:.1f}"
    return f"**{text}**" if target and target.is_missed(count, samples) else text


def _undeclared_and_declared(rows: pd.DataFrame, target: targets.Target, needs_declaring: bool) -> list[str]:
    declared = rows[rows["declared"] != NOT_DECLARED]
    return [
        _figure(rows[rows["declared"] == NOT_DECLARED], None if needs_declaring else target),
        _figure(declared, target),
        "–" if declared.empty else declared["declared"].iloc[0],
    ]


def sections(table: pd.DataFrame) -> dict[str, str]:
    """By the name of their place in the page."""
    wrong, coverage, firm = [], [], []
    for design, rows in table.groupby("design", sort=False):
        planted = PLANTED[design]
        of = {outcome: rows[rows["outcome"] == outcome] for outcome in ("covered", "firm_right", "firm_wrong")}
        for subject, intervals in of["covered"].groupby("subject", sort=False):
            figures = _undeclared_and_declared(intervals, targets.COVERAGE, not planted.is_plain)
            coverage.append([planted.title, LABELS[subject], *figures])
        if planted.fewest_firm:
            target = targets.Target("Firm and right", "firm_right", planted.fewest_firm, False, "")
            by_property = [_figure(verdicts, None) for _, verdicts in of["firm_right"].groupby("subject", sort=False)]
            firm.append([str(planted.n), f"{100 * target.limit:.0f}", _figure(of["firm_right"], target), *by_property])
        elif planted.right_grades:
            wrong.append([planted.title, *_undeclared_and_declared(of["firm_wrong"], targets.FIRM_AND_WRONG, False)])
    declared = ["Not declared, %", "Declared, %", "Declared by"]
    properties = [subject.replace("_", " ").capitalize() for subject in PLANTED["sound_200"].right_grades]
    cells = table.drop_duplicates(["design", "declared"])
    return {
        "designs, firm and wrong": tables.markdown(["Design", *declared], wrong),
        "designs, coverage": tables.markdown(["Design", "Statistic", *declared], coverage),
        "designs, firm and right": tables.markdown(["n", "Target, %", "All, %", *properties], firm),
        "designs, totals": f"Of {cells['samples'].sum():,} studies, {cells['crashed'].sum()} met an internal error.",
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.truth.study_designs", description=__doc__)
    parser.add_argument("--only", action="append", choices=list(PLANTED), help="repeatable")
    parser.add_argument("--declared", choices=["yes", "no"], help="run only those cells")
    parser.add_argument("--replications", type=positive, default=SAMPLES, help="samples per cell")
    parser.add_argument("--csv", type=Path, default=CSV, help="where the cells are kept")
    parser.add_argument("--write", action="store_true", help="run nothing, and fill docs/accuracy.md from the CSV")
    arguments = parser.parse_args()
    for design in [] if arguments.write else arguments.only or PLANTED:
        for declared in PLANTED[design].studies:
            if arguments.declared in (None, "no" if declared == NOT_DECLARED else "yes"):
                started = time.process_time()
                save(run_cell(design, declared, arguments.replications), arguments.csv)
                print(f"{design}, declared: {declared}, {time.process_time() - started:.1f} s", file=sys.stderr)
    if not arguments.csv.exists():
        parser.error(f"there is no {arguments.csv}. Run the benchmark first.")
    texts = sections(pd.read_csv(arguments.csv, encoding="utf-8"))
    if arguments.write:
        files.PAGE.write_text(tables.with_sections(files.PAGE.read_text(encoding="utf-8"), texts), encoding="utf-8")
    else:
        print("\n\n".join(f"## {name.capitalize()}\n\n{text}" for name, text in texts.items()))


if __name__ == "__main__":
    main()
