import pytest
from click.testing import CliRunner

from hdpsych.cli.main import main


def offered(line):
    env = {"_HDPSYCH_COMPLETE": "bash_complete", "COMP_WORDS": line, "COMP_CWORD": str(len(line.split(" ")) - 1)}
    return CliRunner().invoke(main, env=env, prog_name="hdpsych").stdout.split()


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("hdpsych rel", "plain,reliability"),
        ("hdpsych efa a.csv --rot", "plain,--rotation"),
        ("hdpsych efa a.csv --rotation ob", "plain,oblimin"),
        ("hdpsych run a.csv --instrument uhdrs-tf", "plain,uhdrs-tfc"),
        ("hdpsych instruments ber", "plain,berg"),
        ("hdpsych criteria cos", "plain,cosmin"),
        ("hdpsych run a.yaml --format html,d", "plain,html,docx"),
        ("hdpsych run stu", "file,stu"),
    ],
)
def test_what_the_shell_is_offered(line, word):
    assert offered(line) == [word]


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_the_script_calls_back(cli, shell):
    assert f"_HDPSYCH_COMPLETE={shell}_complete" in cli("completion", shell).stdout
