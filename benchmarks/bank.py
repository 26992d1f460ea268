"""10,000 simulees through the Chorea CAT, and the demo's route from pool to bank, as whole processes."""

import tempfile
from pathlib import Path

from measure import HDPSYCH, process

from hdpsych.demo.studies import write_demos

if __name__ == "__main__":
    for selection in ("mpwi", "mfi"):
        command = [HDPSYCH, "cat", "hdqlife-chorea", "--simulees", 10_000, "--selection", selection]
        print(f"10,000 simulees, {selection}:", process(command, 5))
    with tempfile.TemporaryDirectory() as folder:
        (study,) = write_demos(Path(folder), ["chorea"])
        print("The demo without its report:", process([HDPSYCH, "run", study, "--out", folder, "--format", "none"]))
