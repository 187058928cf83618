"""The manual's examples run, and print what the manual says that they print."""

import doctest
import re
from pathlib import Path

import pytest

from maintopt import size_limits
from maintopt.reading.columns import TABLES

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if ">>>" in p.read_text("utf-8")], ids=lambda p: p.name
)
def test_python_examples(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_reference_lists_every_column_and_the_true_limits():
    reference = (ROOT / "docs/scenarios.md").read_text("utf-8")
    assert [
        c.name for columns in TABLES.values() for c in columns if f"`{c.name}`" not in reference
    ] == []
    for limit in ("COMPONENTS", "NESTING_DEPTH", "NETWORK_GATES", "DIAGRAM_NODES", "GROUPS_SCORED"):
        assert f"| {getattr(size_limits, limit):,}" in reference
