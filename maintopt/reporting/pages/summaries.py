"""What the report's tables say of the risk that a plan leaves, and of the figures it was given."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maintopt.analyses.importance.classical import classical_measures
from maintopt.analyses.importance.rows import Rows
from maintopt.reporting.pages.behaviour import behaviour_of
from maintopt.scenario.description import Description
from maintopt.selection.plans import Plan, job_numbers
from maintopt.system import System

_MOST_RISKS = 5


class Risk(NamedTuple):
    """`share` is of the plan's risk, and would go if this never failed. A cause has no `fails`."""

    id: str
    name: str | None
    fails: float | None
    share: float


class Given(NamedTuple):
    kind: str
    ids: list[str]
    model: str
    parameters: tuple[tuple[str, float], ...]


def remaining_risks(system: System, plan: Plan) -> list[Risk]:
    if not plan.failure_probability:
        return []
    left = system.after_work(job_numbers(system, plan))
    shares = classical_measures(left, Rows(left))["improvement_potential"]
    listed = zip(system.description.components, left.alone.fails.tolist(), strict=True)
    sources: list[tuple[str, str | None, float | None]] = [(c.id, c.name, q) for c, q in listed]
    sources += [(c.name, "common cause", None) for c in behaviour_of(system.description).causes]
    largest = np.argsort(-shares, kind="stable")[:_MOST_RISKS]
    return [
        Risk._make([*sources[row], float(shares[row]) / plan.failure_probability])
        for row in largest
        if shares[row] > 0
    ]


def given_parameters(description: Description) -> list[Given]:
    """Components that are alike in type, model and these figures share a row."""
    alike = defaultdict(list)
    for c in description.components:
        fitted = c.fit.fitted if c.fit else ()
        given = tuple((n, value) for n, value in c.parameters.items() if n not in fitted)
        if given:
            alike[c.type or "", c.model, given].append(c.id)
    return [Given(kind, ids, model, given) for (kind, model, given), ids in alike.items()]
