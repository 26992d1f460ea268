"""A batch of simulated TRIAD samples on one core and on two, and its memory at 10 and at 50 samples."""

import shutil
import tempfile
from pathlib import Path

from measure import HDPSYCH, process_tree

from hdpsych.demo import triad
from hdpsych.demo.studies import write_demos

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder, costs = Path(name), {}
        (study,) = write_demos(folder, ["triad"])
        files = [folder / f"sample{seed}.csv" for seed in range(50)]
        for seed, file in enumerate(files):
            triad.simulate(seed=seed).to_csv(file, index=False)
        for samples, jobs in ((10, 2), (50, 2), (50, 1)):
            command = [
                HDPSYCH,
                "batch",
                study,
                *files[:samples],
                "-j",
                jobs,
                "--out",
                folder / "out",
                "--format",
                "html",
            ]
            costs[jobs] = process_tree(command)
            print(f"{samples} samples, {jobs} at once: {costs[jobs]}", flush=True)
            shutil.rmtree(folder / "out")
        print(f"Two cores against one: {costs[1].seconds / costs[2].seconds:.2f}")
