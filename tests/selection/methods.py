"""Small systems fold into fronts whole. These settings make them take the other methods' paths."""

from contextlib import contextmanager

import pytest

from maintopt.selection.methods import joint, race
from maintopt.selection.methods.gradients import search as gradients
from maintopt.selection.methods.milp import series
from maintopt.selection.methods.recursion import search
from maintopt.selection.options import folding, forms, merging, supplies

# Each of these leaves one method to search the decision diagram alone.
SEARCHES = {
    "gradients": gradients,
    "tight gradients": gradients,
    "recursion": search,
    "recursion with branching": search,
}
METHODS = ("listing", "sifting", "pricing", "supplies", "gradients", "recursion")


@contextmanager
def forced(method):
    merged = merging.merged

    def junctions_only(parts, rule, effort, *rest):
        return merged(parts, rule, effort, *rest) if effort == 1 else None

    def few_options(parts, *rest):
        return merged(parts, *rest) if sum(map(len, parts)) <= 4 and len(parts) == 2 else None

    with pytest.MonkeyPatch.context() as patch:
        if method == "joint":
            patch.setattr(joint.Joint, "first_turn", 0)
        if method == "sifting":
            patch.setattr(merging, "_QUICK_TO_LIST", 0)
            patch.setattr(merging, "FEW_OPTIONS", 0)
            patch.setattr(folding, "FEW_OPTIONS", 0)
        if method == "likely states":
            patch.setattr(supplies, "_MOST_STATES", 3)
        if method in ("pricing", "supplies", "likely states"):
            patch.setattr(series, "_FEW_OPTIONS", 1)
        if method in ("supplies", "likely states"):
            patch.setattr(folding, "merged", junctions_only)
        if method in SEARCHES:
            patch.setattr(folding, "merged", few_options)
            patch.setattr(forms, "split_at_supplies", lambda folded: None)
            patch.setattr(race, "METHODS", (series, SEARCHES[method]))
            patch.setattr(search, "_MOST_LESSONS", 2)
            patch.setattr(search, "_FEWEST_CELLS", 1)
            patch.setattr(search, "_MOST_CELLS", 64)
            patch.setattr(search, "_FIRST_GAP", 0.1)
            patch.setattr(gradients, "needs_tight_slopes", lambda *_: method == "tight gradients")
        if method == "recursion with branching":
            patch.setattr(search, "_LONGEST_LIST", 2)
        yield
