"""The manual builds as a site that needs no network, and its page of options follows the code."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from hdpsych.study.options_page import options_page

ROOT = Path(__file__).resolve().parents[1]


def test_the_site_builds_and_loads_only_its_own_files(tmp_path):
    pytest.importorskip("mkdocs", reason="MkDocs is in the dev extra")
    command = [sys.executable, "-X", "utf8", "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", check=False)
    assert built.returncode == 0, built.stderr
    for source in (ROOT / "docs").rglob("*.md"):
        page = tmp_path / source.relative_to(ROOT / "docs").with_suffix(".html")
        html = page.read_text(encoding="utf-8")
        loaded = re.findall(r'<(?:script|link|img)\b[^>]*\b(?:src|href)="([^"]+)"', html)
        assert any("iframe-worker" in address for address in loaded)
        assert [address for address in loaded if not (page.parent / address).is_file()] == []
        assert "| --- |" not in html, f"a table of {source.name} was left as text"
    assert "min_answered" in (tmp_path / "search" / "search_index.js").read_text(encoding="utf-8")


def test_the_page_of_options_is_current(cli):
    """`make snapshots` renews it."""
    assert (ROOT / "docs" / "options.md").read_text(encoding="utf-8") == cli("schema", "--markdown").stdout


def test_every_option_has_a_type_and_a_meaning():
    rows = [line.split("|")[1:-1] for line in options_page().splitlines() if line.startswith("| `")]
    assert len(rows) > 200
    assert [row[0] for row in rows if len(row) != 4 or not row[1].strip() or not row[3].strip()] == []


@pytest.mark.parametrize(
    "start",
    [
        "| `deletion` | `pairwise`, `listwise`, `fiml` | `pairwise` |",
        "| `outcome` | text | required |",
        "| `implied.NAME.if` | text | required |",
        "| `rate.per` | number | `1` |",
        "| `monte_carlo` | whole number | `0` |",
        "| `footer` | true or false | `true` |",
    ],
)
def test_a_key_is_shown_as_it_is_written(start):
    assert start in options_page()
