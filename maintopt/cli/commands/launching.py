"""Hands a command its flags. Heavy libraries are imported only then, so that --help is quick."""

import time
from typing import Any


def run_analysis(command: str, **flags: Any) -> None:
    started = time.monotonic()
    from maintopt.cli import running

    running.run_analysis(command, started, **flags)


def run_on_files(command: str, **flags: Any) -> None:
    from maintopt.cli import running

    running.run_on_files(command, **flags)
