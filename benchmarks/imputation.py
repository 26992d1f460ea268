"""How fast `data.impute` is beside mice, and whether pooled intervals hold the truth.

    python benchmarks/imputation.py speed triad_simulated.csv   # needs Rscript with mice
    python benchmarks/imputation.py coverage --samples 200

Speed: the 47 TRIAD items, with a further share of the answers removed at random. mice runs `polr` once, with its five
iterations, and that CPU time is multiplied by m. hdpsych's time includes reading and scoring every copy.
Coverage: eight items, of which the sicker people skip the last three.
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import hdpsych
from hdpsych.study.draft import read_draft
from hdpsych.study.load import load
from hdpsych.study.plan import plan

MICE = """
answers <- as.data.frame(lapply(read.csv(commandArgs(TRUE)[1]), ordered))
invisible(loadNamespace("mice"))
cat(sum(system.time(suppressWarnings(mice::mice(answers, m = 1, method = "polr", printFlag = FALSE, seed = 1)))[1:2]))
"""
STUDY = {
    "intervals": "robust",
    "scales": {"s": {"items": "q1..q8", "range": [0, 4]}},
    "analyses": {"reliability": {}, "validity": {"against": ["stage"]}},
}


def speed(file, removed, m=20):
    answers = pd.read_csv(file).filter(regex=r"^(cog|emo|mot)\d+$")
    answers = answers.mask(np.random.default_rng(1).random(answers.shape) < removed)
    print(f"{answers.shape[0]} rows, {answers.shape[1]} items, {100 * answers.isna().mean().mean():.1f}% missing")
    with tempfile.TemporaryDirectory() as folder:
        data, study = Path(folder, "answers.csv"), Path(folder, "study.yaml")
        answers.to_csv(data, index=False)
        study.write_text(f"data: {{path: answers.csv, impute: {{m: {m}}}}}\ninstruments: [hd-pro-triad]\n", "utf-8")
        start = time.process_time()
        plan(load(read_draft(study)))
        ours = time.process_time() - start
        print(f"hdpsych, {m} imputations: {ours:.1f} s", flush=True)
        once = float(
            subprocess.run(["Rscript", "-e", MICE, data], capture_output=True, encoding="utf-8", check=True).stdout
        )
    print(f"mice, one imputation: {once:.1f} s, so {m * once:.0f} s for {m}: {m * once / ours:.0f} times as long")


def people(n, rng):
    trait = rng.normal(size=n)
    latent = 0.7 * trait[:, None] + np.sqrt(0.51) * rng.normal(size=(n, 8))
    answers = pd.DataFrame(np.digitize(latent, [-0.8, 0, 0.7, 1.4]), columns=[f"q{item}" for item in range(1, 9)])
    return answers.assign(stage=(0.6 * trait + 0.8 * rng.normal(size=n)).round(2))


def truths(rng):
    everyone = people(1_000_000, rng)
    items = everyone.drop(columns="stage")
    total = items.sum(axis=1)
    return {"alpha": 8 / 7 * (1 - items.var().sum() / total.var()), "r": total.corr(everyone["stage"])}


def coverage(samples, n, m):
    rng = np.random.default_rng(26)
    true, found = truths(rng), []
    for seed in range(samples):
        answers = people(n, rng)
        severity = answers.iloc[:, :5].sum(axis=1)
        skips = rng.random(n) < 1 / (1 + np.exp(1.3 - 2.5 * (severity - severity.mean()) / severity.std()))
        answers.loc[skips, ["q6", "q7", "q8"]] = np.nan
        for name, data in {"as observed": {}, "imputed": {"impute": {"m": m}}}.items():
            for fact in hdpsych.run_study({**STUDY, "seed": seed, "data": data}, answers).facts:
                if fact.statistic in true and "/" not in fact.analysis:
                    truth = true[fact.statistic]
                    covered = 100 * (fact.lower <= truth <= fact.upper)
                    found.append((fact.statistic, name, 100 * skips.mean(), fact.value - truth, covered, fact.fmi))
    table = pd.DataFrame(found, columns=["statistic", "data", "skip, %", "bias", "coverage, %", "fmi"])
    print(table.groupby(["statistic", "data"]).mean().round(3))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["speed", "coverage"])
    parser.add_argument("file", nargs="?")
    parser.add_argument("--removed", type=float, default=0.05)
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--n", type=int, default=300)
    parser.add_argument("--m", type=int, default=5)
    args = parser.parse_args()
    if args.what == "speed":
        speed(args.file, args.removed)
    else:
        coverage(args.samples, args.n, args.m)
