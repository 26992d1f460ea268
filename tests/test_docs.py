"""The manual's commands run and print what it quotes, and its links lead somewhere."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import docx
import pytest
from ruamel.yaml import YAML

from hdpsych.cli.main import COMMANDS, SUMMARIES
from hdpsych.demo import outlook
from hdpsych.demo.studies import write_demos
from hdpsych.results import catalogue
from hdpsych.study.schema import study_schema
from hdpsych.version import __version__

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
NAMES_FROM_ELSEWHERE = {"aov", "cor", "ordered", "code", "judgement", "variation", "item_fit"}  # R's; a bank's
NAMES_FROM_ELSEWHERE |= {
    "quantile",
    "versus",
    "se",
    "increased",
    "decreased",
}  # R's; fields of results; a flag's
NAMES_FROM_ELSEWHERE |= {"partial_credit", "respondent", "couple"}  # a bank file's model; columns of data


def read(path):
    return (ROOT / path).read_text(encoding="utf-8")


def recipe(target):
    return re.search(rf"^{target}:.*\n\t\$\(BIN\)/(.*)", read("Makefile"), re.MULTILINE)[1]


def follow(page, cli, study=None):
    """Do as the page says. A YAML block replaces ``study``, or what `init` wrote. Returns the number of commands."""
    printed, count = "", 0
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", read(page), re.MULTILINE | re.DOTALL):
        if kind == "yaml":
            Path(study).write_text(block, encoding="utf-8")
        if kind == "text":
            assert [line for line in block.splitlines() if " ".join(line.split()) not in printed] == []
        for line in block.splitlines() if kind == "sh" else []:
            words = shlex.split(line, comments=True)
            program, *args = recipe(words[1]).split() if words[0] == "make" else words
            if program == "pytest":  # which is what is running now
                continue
            result, count = cli(*args), count + 1
            assert (program, result.exit_code) == ("hdpsych", 0), result.stderr
            printed, study = " ".join(result.output.split()), args[-1] if args[0] == "init" else study
    return count


def test_the_readme(cli, tmp_path):
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    assert follow("README.md", cli) == 4
    assert (tmp_path / "my-report" / "report.html").exists()
    assert len(list(tmp_path.glob("hdpsych-demo/reports/*/report.pdf"))) == len(list(ROOT.glob("configs/*.yaml")))


def test_the_tutorial(cli, tmp_path):
    shutil.copy(ROOT / "docs" / "fatigue_simulated.csv", tmp_path)
    assert follow("docs/tutorial.md", cli) == 7
    written = {path.name for path in (tmp_path / "reports" / "fatigue").iterdir()}
    assert {"report.html", "report.pdf", "report.docx", "tables", "figures"} <= written


def test_the_whole_validation_study(cli, tmp_path):
    for name in outlook.files():
        shutil.copy(ROOT / "docs" / name, tmp_path)
    assert follow("docs/validation-study.md", cli, "outlook.yaml") == 3
    assert len(read(tmp_path / "outlook.yaml").splitlines()) < 80
    report = docx.Document(tmp_path / "reports" / "outlook" / "report.docx")
    cells = " ".join(cell.text for table in report.tables for row in table.rows for cell in row.cells)
    for heading in ("RMSEA", "Communality", "ω", "ICC", "Added R²"):
        assert heading in cells


def test_the_redcap_files_are_those_of_their_simulator():
    for name, text in outlook.files().items():
        assert read(f"docs/{name}") == text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    targets = [target.partition("#") for target in re.findall(r"\]\(([^):]+)\)", read(page))]
    for name, _, anchor in targets:
        path = page.parent / name if name else page
        assert path.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_every_command_and_page_is_listed():
    assert [name for name in COMMANDS | SUMMARIES if f"`{name}" not in read("docs/commands.md")] == []
    pages = {page.relative_to(ROOT / "docs").as_posix() for page in (ROOT / "docs").rglob("*.md")} - {"index.md"}
    assert [page for page in pages if f"({page})" not in read("docs/index.md")] == []


def test_the_citation_names_this_version():
    assert YAML(typ="safe").load(read("CITATION.cff"))["version"] == __version__


def test_every_dependency_is_pinned_in_the_constraints():
    def names(text):
        return {re.sub(r"[-_.]", "-", name.lower()) for name in re.findall(r"([\w.-]+)[>=]=", text)}

    required = read("setup.cfg").partition("install_requires =")[2].partition("\n\n")[0]
    assert len(names(required)) > 10
    assert names(required) <= names(read("constraints.txt"))


def test_the_architecture_pages_toy_analysis_runs(tmp_path):
    shutil.copytree(ROOT / "hdpsych", tmp_path / "hdpsych")
    *files, registration = re.findall(r"^```python\n(.*?)^```", read("docs/architecture.md"), re.MULTILINE | re.DOTALL)
    for block in files:
        (tmp_path / block.splitlines()[0].removeprefix("# ")).write_text(block, encoding="utf-8")
    types = "hdpsych/results/catalogue/analysis_types.py"
    (tmp_path / types).write_text(read(types).replace("TYPES = {\n", "TYPES = {\n" + registration), encoding="utf-8")
    (tmp_path / "a.csv").write_text("x\n0\n0\n0\n1\n", encoding="utf-8")
    command = [sys.executable, "-X", "utf8", "-m", "hdpsych", "skew", "a.csv", "--measures", "x", "--fewest", "4"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", check=True).stdout
    assert "Skewness was 1.15." in printed  # (1 − 2p) / √(p(1 − p)) at p = 1/4


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/methods-*.md")), ids=lambda page: page.name)
def test_a_name_on_a_methods_page_is_a_statistic_or_a_key(page):
    known = {*catalogue.all_names(), *re.findall(r"\w+", json.dumps(study_schema()))}
    named = set(re.findall(r"`([a-z][a-z0-9_]*)`", read(page)))
    assert named - known - NAMES_FROM_ELSEWHERE == set()


def test_the_page_on_rasch_analysis(cli, tmp_path):
    write_demos(tmp_path / "configs", ["enroll"])
    (tmp_path / "docs").mkdir()
    shutil.copy(ROOT / "docs" / "fatigue_simulated.csv", tmp_path / "docs")
    assert follow("docs/methods-rasch.md", cli) == 2
