"""What the automatic sensitivity analyses cost: each demo study with and without them, in turns, in CPU time."""

import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np

import hdpsych

RUNS = 2
CONFIGS = Path(__file__).parents[1] / "configs"


def seconds(study: Path) -> tuple[float, float]:
    """Until the results are there, and until the HTML report is."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        results = hdpsych.run_study(study)
        computed = time.process_time()
        hdpsych.write_report(results, folder, ["html"])
        return computed - start, time.process_time() - start


def seconds_without(study: Path) -> tuple[float, float]:
    with patch("hdpsych.study.run.automatic_variants", return_value=[]):
        return seconds(study)


if __name__ == "__main__":
    studies = [CONFIGS / f"{name}.yaml" for name in sys.argv[1:]] or sorted(CONFIGS.glob("*.yaml"))
    for study in studies:
        seconds(study)  # the first run imports the libraries
        plain, varied = np.median([(seconds_without(study), seconds(study)) for _ in range(RUNS)], axis=0)
        alone, whole = varied / plain
        print(f"{study.stem}: {whole:.2f} times as long with its report ({plain[1]:.1f} s before), {alone:.2f} without")
