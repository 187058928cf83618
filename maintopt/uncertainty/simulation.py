"""A Monte Carlo check: random failure times, put through the structure as the user wrote it."""

import math
from dataclasses import dataclass

import numpy as np

from maintopt.common.chances import Floats
from maintopt.common.errors import some_of
from maintopt.common.progress import progress
from maintopt.common.results import Result, Table, table_of
from maintopt.condition.state import has_terms, information
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description
from maintopt.scenario.logic import GateGraph
from maintopt.selection.question.outcome import as_set
from maintopt.system import System
from maintopt.uncertainty.events import NO_CAUSE
from maintopt.uncertainty.missions import after_jobs, play_mission
from maintopt.uncertainty.particles import CLOUDS
from maintopt.uncertainty.rules import Change
from maintopt.uncertainty.variants import Work, numbered

# Failure times held at once.
_BATCH_VALUES = 20_000_000


@dataclass(frozen=True)
class Cause:
    """How often its failure was the one that ended the mission."""

    id: str
    name: str | None
    failures: int
    share: float


@dataclass(frozen=True, kw_only=True)
class Simulation(Result):
    """`interval` is Clopper and Pearson's, at 95%. `agrees` says if it holds the exact value."""

    scenario: str
    actions: tuple[Change, ...]
    runs: int
    seed: int
    failures: int
    reliability: float
    failure_probability: float
    interval: tuple[float, float]
    exact_reliability: float
    agrees: bool
    causes: tuple[Cause, ...]

    def _table(self) -> Table:
        return table_of(Cause, self.causes)


def simulate_work(
    system: System, work: Work, runs: int, seed: int, warnings: tuple[str, ...]
) -> Simulation:
    from scipy.stats import binomtest

    description, jobs = system.description, numbered(system, work)
    restores = {int(system.jobs.component[j]): system.jobs.actions[j].restores for j in jobs}
    components = after_jobs(description.components, restores)
    by_cloud, blamed = _missions(description, components, runs, seed)
    failures = int(by_cloud.sum())
    if system.tree.negating_gate is not None:
        blamed[:] = 0
        warnings += (
            "The tree is not coherent, so it is judged at the mission's end, with no causes.",
        )
    elif (
        failures == runs
        and (broken := [c.id for c in components if information(c) == "failed"])
        and blamed.max() == runs
    ):
        warnings += (f"Every mission fails, with {some_of(broken)} failed from the start.",)
    exact = system.circuit.evaluate(system.chances_after(as_set(jobs)).pick(np.s_[:, 0]))
    if 0 < runs * exact.fails < 10:
        warnings += (
            f"{runs:,} runs expect under 10 failures, too few to check much. Raise --runs.",
        )
    worth = _worth_of_a_run(by_cloud, runs) if any(map(has_terms, components)) else 1.0
    trials = math.ceil(worth * runs)
    low, high = binomtest(trials - round(worth * failures), trials).proportion_ci()
    names = [(component.id, component.name) for component in components]
    names += [(group.name, "Common cause") for group in description.common_causes]
    causes = (
        Cause(names[index][0], names[index][1], int(blamed[index]), float(blamed[index] / failures))
        for index in np.argsort(-blamed, kind="stable")[: np.count_nonzero(blamed)]
    )
    return Simulation(
        scenario=description.name,
        actions=tuple(Change(components[owner].id, action) for owner, action in sorted(work)),
        runs=runs,
        seed=seed,
        failures=failures,
        reliability=(runs - failures) / runs,
        failure_probability=failures / runs,
        interval=(float(low), float(high)),
        exact_reliability=float(exact.works),
        agrees=bool(low <= exact.works <= high),
        causes=tuple(causes),
        warnings=warnings,
    )


def _worth_of_a_run(by_cloud: Floats, runs: int) -> float:
    """Runs that share a cloud of particles are not quite independent, so each counts for less."""
    expected = by_cloud.mean() * (1 - by_cloud.sum() / runs)
    return min(1.0, expected / by_cloud.var(ddof=1)) if expected and np.ptp(by_cloud) else 1.0


def _missions(
    description: Description, components: list[Component], runs: int, seed: int
) -> tuple[Floats, Floats]:
    """How many missions fail, by cloud of particles, and how many each cause ends."""
    random, logic = np.random.default_rng(seed), description.logic
    failures, blamed = np.zeros(CLOUDS), np.zeros(len(components) + len(description.common_causes))
    size = len(components) + len(logic.gates if isinstance(logic, GateGraph) else logic.links)
    for done in range(0, runs, batch := max(1, _BATCH_VALUES // size)):
        progress.info("%d of %d missions simulated", done, runs)
        ended, cause = play_mission(description, components, min(batch, runs - done), random)
        failed = np.flatnonzero(ended < np.inf)
        failures += np.bincount(failed % CLOUDS, minlength=CLOUDS)
        culprits = np.broadcast_to(cause, ended.shape)[failed]
        blamed += np.bincount(culprits[culprits != NO_CAUSE], minlength=len(blamed))
    return failures, blamed
