"""How long the help and the TRIAD demo take, as whole processes."""

import tempfile

from measure import HDPSYCH, process

if __name__ == "__main__":
    print("hdpsych --help:", process([HDPSYCH, "--help"], 9))
    with tempfile.TemporaryDirectory() as folder:
        print("TRIAD demo, HTML and PDF:", process([HDPSYCH, "demo", folder, "--only", "triad"]))
