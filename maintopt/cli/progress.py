"""Shows on standard error that a long run is alive, and how far it has got."""

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from maintopt.common.progress import progress

_QUIET_SECONDS = 2.0


class _Latest(logging.Handler):
    message = "working"

    def emit(self, record: logging.LogRecord) -> None:
        self.message = record.getMessage()


@contextmanager
def showing_progress() -> Iterator[None]:
    """A terminal gets one line that updates; a log gets a new line every few seconds."""
    logger, latest = progress, _Latest()
    finished, started, live = threading.Event(), time.monotonic(), sys.stderr.isatty()

    def report() -> None:
        pause, line = _QUIET_SECONDS, ""
        while not finished.wait(pause):
            line = f"[{time.monotonic() - started:3.0f} s] {latest.message}".ljust(len(line) * live)
            print(line, end="\r" if live else "\n", file=sys.stderr, flush=True)
            pause = 0.5 if live else 5.0
        if line and live:
            print(" " * len(line), end="\r", file=sys.stderr, flush=True)

    reporter = threading.Thread(target=report, daemon=True)
    logger.setLevel(logging.INFO)
    logger.addHandler(latest)
    reporter.start()
    try:
        yield
    finally:
        finished.set()
        reporter.join()
        logger.removeHandler(latest)
