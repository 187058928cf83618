import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from typer.testing import CliRunner

from maintopt.cli.main import app

ROOT = Path(__file__).parent.parent

# The same examples every run. Set EXAMPLES to a few thousand for a deeper search.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("EXAMPLES", 12)),
    # Most examples are seeds, which have no simpler form to shrink to.
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("the reference cases in ../shared are not present")
    return folder


@pytest.fixture(scope="session")
def five():
    return ROOT / "scenarios" / "five-components.toml"


@pytest.fixture(scope="module")
def browser():
    found = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not found:
        pytest.skip("no Chromium is installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found)


@pytest.fixture
def cli():
    """Runs a command. `.json` on the result parses its output strictly."""

    def run(*arguments):
        result = CliRunner().invoke(app, [str(a) for a in arguments], catch_exceptions=False)
        if "--json" in arguments:
            result.json = json.loads(result.stdout, parse_constant=pytest.fail)
        return result

    return run


@pytest.fixture
def program():
    """Runs a command as a process of its own, after the Python code in `before`."""

    def run(*arguments, before="", stdout=subprocess.PIPE, **options):
        code = f"import os, signal, sys\n{before}\nfrom maintopt.cli.program import run\nrun()"
        done = subprocess.run(
            [sys.executable, "-c", code, *map(str, arguments)],
            stdout=stdout,
            stderr=subprocess.PIPE,
            text=True,
            timeout=120,
            cwd=ROOT,
            **options,
        )
        assert "Traceback" not in done.stderr and "Exception ignored" not in done.stderr
        return done

    return run
