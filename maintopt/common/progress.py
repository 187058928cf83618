"""Where long work says how far it has got. The command line shows it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

progress = logging.getLogger("maintopt.progress")


def show_gap(gap: float) -> None:
    if gap >= 0.99:
        progress.info("still searching: a far better plan may exist")
    elif gap > 0:
        progress.info("still searching: a plan up to %.3g%% better may exist", 100 * gap)


@contextmanager
def muted() -> Iterator[None]:
    """For one task of many, whose own steps would hide how many are done."""
    was_muted, progress.disabled = progress.disabled, True
    try:
        yield
    finally:
        progress.disabled = was_muted
