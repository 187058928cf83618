"""The system's block diagram, network or fault tree, with a plan's jobs marked on it."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from maintopt.analyses.importance.classical import classical_measures
from maintopt.analyses.importance.rows import Rows
from maintopt.common.chances import Floats
from maintopt.condition.state import information
from maintopt.reporting.formats import chance
from maintopt.reporting.pages import network_layout
from maintopt.reporting.pages.behaviour import Cause, behaviour_of
from maintopt.reporting.pages.blocks import Blocks, blocks_of, wholes_of
from maintopt.reporting.pages.outline import Outliner
from maintopt.reporting.pages.templating import fill
from maintopt.scenario.logic import Network
from maintopt.selection.plans import Plan
from maintopt.system import System

# The least share of the worst component's risk that each level starts at.
_LEVELS = (0.03, 0.15, 0.5)

_MOST_CAUSES = 12


class Part(NamedTuple):
    """A component as the diagram shows it. `level` is from 0 to 3."""

    id: str
    name: str | None
    fails: float
    has_failed: bool
    level: int
    causes: list[str]


class Mark(NamedTuple):
    """A component without a job of its own is restored by the job on its whole."""

    has_job: bool
    after: str


def draw_system(system: System, plan: Plan, potentials: Floats | None = None) -> Markup:
    """An HTML fragment for `templating.stylesheet()`. Each component has a `data-component`.

    `potentials` are the improvement potentials of an importance table, if one is at hand.
    """
    if potentials is None:
        potentials = classical_measures(system, Rows(system))["improvement_potential"]
    description, logic = system.description, system.description.logic
    risk, of_causes = np.split(np.abs(potentials), [len(description.components)])
    behaviour, negligible = behaviour_of(description), negligible_in(plan)
    shares = zip(behaviour.causes, of_causes / (plan.failure_probability_before or 1), strict=True)
    network, outline, wholes = None, None, []
    if (
        isinstance(logic, Network)
        and sum(c is not None for *_, c in logic.links) <= network_layout.MOST_LINKS
    ):
        network = network_layout.lay_out(logic, [c.id for c in description.components])
        nodes = wholes_of(description)
        outliner = Outliner(Blocks(nodes, 0), risk, False)
        linked = sorted({c for *_, c in logic.links if c is not None and ~c in nodes})
        wholes = [outliner.with_its_parts(whole) for whole in linked]
    else:
        outline = Outliner(blocks_of(system), risk, description.is_fault_tree).outline()
    page = fill(
        "diagram.html",
        description=description,
        behaviour=behaviour,
        parts=_parts(system, risk, behaviour.causes),
        marks=marks_of(system, plan, negligible),
        causes=_riskiest([*shares]),
        negligible=negligible,
        network=network,
        wholes=wholes,
        outline=outline,
    )
    return Markup(page)


def negligible_in(plan: Plan) -> float:
    """A chance below this is shown as about 0."""
    return min(1e-5, 1e-3 * (plan.failure_probability or plan.failure_probability_before))


def marks_of(system: System, plan: Plan, negligible: float) -> dict[str, Mark]:
    """By id, for each component that the plan changes."""
    components = system.description.components
    jobs = {job.component: system.job_named[job.component, job.action] for job in plan.actions}
    after = {name: float(system.after.fails[job]) for name, job in jobs.items()}
    if parts := [
        part
        for part, (_, *wholes) in system.layout.wholes.items()
        if any(components[whole].id in jobs for whole in wholes)
    ]:
        fails = system.after_work(jobs.values()).alone.fails
        after |= {components[part].id: float(fails[part]) for part in parts}
    return {name: Mark(name in jobs, chance(value, negligible)) for name, value in after.items()}


def _riskiest(shares: list[tuple[Cause, float]]) -> list[tuple[Cause, float]]:
    """In the order of their tags."""
    by_risk = sorted(range(len(shares)), key=lambda number: -shares[number][1])
    return [shares[number] for number in sorted(by_risk[:_MOST_CAUSES])]


def _parts(system: System, risk: Floats, causes: list[Cause]) -> list[Part]:
    levels = np.searchsorted(_LEVELS, risk / (risk.max() or 1), side="right").tolist()
    tags = defaultdict(list)
    for cause in causes:
        for member in cause.members:
            tags[member].append(cause.tag)
    listed = zip(system.description.components, system.alone.fails.tolist(), levels, strict=True)
    return [
        Part(c.id, c.name, fails, information(c) == "failed", level, tags[c.id])
        for c, fails, level in listed
    ]
