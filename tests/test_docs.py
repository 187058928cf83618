"""The manual's examples run, and print what the manual says that they print."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from maintopt.common import size_limits
from maintopt.reading.tables.columns import TABLES

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if ">>>" in p.read_text("utf-8")], ids=lambda p: p.name
)
def test_python_examples(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```console" in p.read_text("utf-8")], ids=lambda p: p.name
)
def test_commands_print_what_the_page_shows(page, cli, tmp_path, monkeypatch):
    """A block under a line `NAME`: is a file. In the output, ... stands for what is left out."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "scenarios", "scenarios")
    text = page.read_text("utf-8")
    for name, content in re.findall(r"^`([\w.]+)`:\n\n```\w*\n(.*?)```", text, re.M | re.S):
        Path(name).write_text(content, "utf-8")
    for block in re.findall(r"```console\n(.*?)```", text, re.S):
        for example in block.split("$ maintopt ")[1:]:
            command, _, shown = example.partition("\n")
            run = cli(*shlex.split(command))
            pattern = ".*".join(re.escape(" ".join(part.split())) for part in shown.split("..."))
            assert re.search(pattern, " ".join(f"{run.stderr} {run.stdout}".split())), run.output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_reference_lists_every_column_and_the_true_limits():
    reference = (ROOT / "docs/scenarios.md").read_text("utf-8")
    assert [
        c.name for columns in TABLES.values() for c in columns if f"`{c.name}`" not in reference
    ] == []
    assert f"included | {size_limits.STOPS} |" in reference
    for limit in ("COMPONENTS", "NESTING_DEPTH", "NETWORK_GATES", "DIAGRAM_NODES", "GROUPS_SCORED"):
        assert f"| {getattr(size_limits, limit):,}" in reference
