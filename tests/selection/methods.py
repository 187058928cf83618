"""Small systems fold into fronts whole. These settings make them take the other methods' paths."""

from contextlib import contextmanager

import pytest

from maintopt.selection import optimiser
from maintopt.selection.methods.milp import series
from maintopt.selection.options import folding, merging

METHODS = ("listing", "sifting", "pricing", "supplies", "branching")


@contextmanager
def forced(method):
    merged = merging.merged

    def junctions_only(parts, rule, effort, *rest):
        return merged(parts, rule, effort, *rest) if effort == 1 else None

    def few_options(parts, rule, effort, regime, clock):
        small = sum(map(len, parts)) <= 4 and len(parts) == 2
        return merged(parts, rule, effort, regime, clock) if small or regime.uncoupled else None

    with pytest.MonkeyPatch.context() as patch:
        if method == "sifting":
            patch.setattr(merging, "_QUICK_TO_LIST", 0)
        if method in ("pricing", "supplies"):
            patch.setattr(series, "_FEW_OPTIONS", 1)
        if method == "supplies":
            patch.setattr(folding, "merged", junctions_only)
        if method == "branching":
            patch.setattr(folding, "merged", few_options)
            patch.setattr(optimiser, "split_at_supplies", lambda folded: None)
        yield
