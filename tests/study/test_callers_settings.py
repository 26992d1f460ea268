"""hdpsych in another program, or at another system's console. Each needs a process in which nothing is imported yet."""

import os
import subprocess
import sys

import pytest

CALLER = """
import logging, sys, warnings
import matplotlib, numpy, pandas
import hdpsych

def settings():
    return {
        "logging": (list(logging.root.handlers), logging.root.level, logging.root.manager.disable),
        "matplotlib's log": logging.getLogger("matplotlib").level,
        "warnings": (list(warnings.filters), warnings.showwarning),
        "matplotlib": dict(dict.items(matplotlib.rcParams)),  # with the backend, and without choosing one
        "numpy": (numpy.geterr(), numpy.get_printoptions(), numpy.random.get_state()[1].tolist()),
        "pandas": [pandas.get_option(name) for name in ("display.precision", "display.max_columns")],
    }

matplotlib.rcParams["font.size"] = 31
numpy.seterr(over="ignore")
before = settings()
study = {
    "scales": {"mood": {"items": "q1..q6", "range": [1, 4]}},
    "analyses": {
        "reliability": {},
        "groups": {"between": "site"},
        "efa": {"factors": 2, "replications": 20, "extraction": "ml", "rotation": "oblimin"},
        "cfa": {"estimator": "ml"},
        "icc": {"columns": ["q1", "q2"], "kind": "inter-rater"},
    },
}
hdpsych.score(study, "a.csv")
results = hdpsych.run_study(study, "a.csv")
hdpsych.write_report(hdpsych.run_study(study, "a.csv", only="groups"), "out", "html")
assert {"semopy", "pingouin", "seaborn", "statsmodels", "factor_analyzer", "scipy.stats"} <= set(sys.modules)
assert [name for name, value in settings().items() if value != before[name]] == []

import pingouin
options = dict(pingouin.options)
pingouin.set_default_options()
assert options == pingouin.options
logging.basicConfig(format="mine: %(message)s")
logging.warning("heard")
"""


def test_a_run_leaves_the_callers_settings(mood, spawn):
    process = spawn(python=("-c", CALLER))
    assert process.communicate()[1] == "mine: heard\n"


@pytest.mark.parametrize(("asked", "printed"), [("", "α ≥ é".encode()), ("cp1252", b"\\u03b1 \\u2265 \xe9")])
def test_output_to_a_cp1252_file_takes_every_character(asked, printed):
    code = (
        "import sys, hdpsych.cli.main as cli; sys.stdout.reconfigure(encoding='cp1252');"
        r"cli.main = lambda **_: print('\u03b1 \u2265 \xe9', end=''); cli.program()"
    )
    environment = os.environ | {"PYTHONIOENCODING": asked}
    assert subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True).stdout == printed
