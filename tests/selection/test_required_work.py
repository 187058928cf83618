"""Work that must be done and cannot fit is found out before any plan is chosen."""

import math

import pytest

import maintopt
from maintopt.selection.optimiser import Optimiser
from maintopt.selection.question.query import Query
from maintopt.solving.clock import Clock

CHAIN = {
    "components": [{"id": "A", "duration": 5, "rule": "must", "requires": "scaffold, cool"}],
    "tasks": [{"id": "cool", "duration": 6}, {"id": "scaffold", "duration": 4, "after": "cool"}],
}
# Two fitters have 18 hours of work, but no order of it ends in 9.
PACKING = {
    "components": [{"id": n, "duration": 6, "rule": "must", "needs": "fitter"} for n in "ABC"],
}


@pytest.mark.parametrize(("work", "least"), [(CHAIN, 15), (PACKING, 12)])
def test_the_required_work_is_tried_alone_first(work, least):
    def bound(window):
        content = work | {
            "mission": {"duration": 10},
            "limits": {"window": window},
            "resources": {"fitter": 2},
            "types": {"t": {"model": "weibull", "shape": 2, "scale": 99, "cost": 1}},
            "tables": {"components": {"type": "t"}},
        }
        system = maintopt.Scenario.from_dict(content)._system()
        optimiser = Optimiser(system, system.description.limits, "ortools")
        return optimiser.minimise(Query(per_hazard=1.0), Clock(60, steps=0)).bound

    assert bound(least - 1) == math.inf > bound(least)
