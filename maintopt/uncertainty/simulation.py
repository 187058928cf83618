"""A Monte Carlo check: random failure times, put through the structure as the user wrote it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Chances, Floats
from maintopt.common.errors import some_of
from maintopt.common.progress import progress
from maintopt.common.results import Result, Table, table_of
from maintopt.condition.state import has_terms, information
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description
from maintopt.scenario.logic import GateGraph
from maintopt.system import System
from maintopt.uncertainty.events import NO_CAUSE
from maintopt.uncertainty.missions import after_a_mission, after_jobs, play_mission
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


@dataclass(frozen=True)
class SimulatedStop:
    """One stop of a horizon. Its mission is played in every run, whatever became of the others."""

    name: str
    actions: tuple[Change, ...]
    failures: int
    reliability: float
    exact_reliability: float


class Leg(NamedTuple):
    """A stop's work, and the exact chances of the mission that follows it."""

    work: Work
    exact: Chances


# A mission, and the components that start it.
_Start = tuple[Description, list[Component]]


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
    # Of a horizon. A run then fails if any mission does, and its cause is that of the first.
    stops: tuple[SimulatedStop, ...] = ()
    # Where the plan was forced: as on that plan or horizon.
    forcing: str | None = None
    unforced: Result | None = None

    def _table(self) -> Table:
        return table_of(Cause, self.causes)

    def _more_tables(self) -> dict[str, Table]:
        rows = [[s.name, s.failures, s.reliability, s.exact_reliability] for s in self.stops]
        return {"stops": (["name", "failures", "reliability", "exact_reliability"], rows)}


def simulate_work(
    system: System, legs: Sequence[Leg], runs: int, seed: int, warnings: tuple[str, ...]
) -> Simulation:
    """With a leg for the first stop alone, or one for every stop."""
    from scipy.stats import binomtest

    description, starts = system.description, [*_starts(system, legs)]
    components = starts[0][1]
    by_cloud, blamed, by_mission = _missions(starts, runs, seed)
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
    exact = legs[0].exact
    if legs[1:]:
        exact = Chances.from_hazard(np.sum([leg.exact.hazard for leg in legs]))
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
    stops = tuple(
        SimulatedStop(
            name=name,
            actions=tuple(Change(components[c].id, action) for c, action in sorted(leg.work)),
            failures=failed,
            reliability=(runs - failed) / runs,
            exact_reliability=float(leg.exact.works),
        )
        for name, leg, failed in zip(description.stop_names, legs, by_mission, strict=False)
    )
    return Simulation(
        scenario=description.name,
        actions=tuple(job for stop in stops for job in stop.actions),
        runs=runs,
        seed=seed,
        failures=failures,
        reliability=(runs - failures) / runs,
        failure_probability=failures / runs,
        interval=(float(low), float(high)),
        exact_reliability=float(exact.works),
        agrees=bool(low <= exact.works <= high),
        causes=tuple(causes),
        stops=stops if legs[1:] else (),
        warnings=warnings,
    )


def _starts(system: System, legs: Sequence[Leg]) -> Iterator[_Start]:
    description, jobs = system.description, system.jobs
    components = [*description.components]
    durations = [description.mission.duration, *(stop.duration for stop in description.later_stops)]
    for leg, duration in zip(legs, durations, strict=False):
        done = numbered(system, leg.work)
        restores = {int(jobs.component[job]): jobs.actions[job].restores for job in done}
        components = after_jobs(components, restores)
        mission = description.mission.model_copy(update={"duration": duration})
        yield replace(description, mission=mission), components
        components = after_a_mission(components, duration)


def _worth_of_a_run(by_cloud: Floats, runs: int) -> float:
    """Runs that share a cloud of particles are not quite independent, so each counts for less."""
    expected = by_cloud.mean() * (1 - by_cloud.sum() / runs)
    return min(1.0, expected / by_cloud.var(ddof=1)) if expected and np.ptp(by_cloud) else 1.0


def _missions(starts: Sequence[_Start], runs: int, seed: int) -> tuple[Floats, Floats, list[int]]:
    """How many runs fail, by cloud of particles; how many each cause ends; and each mission's."""
    (description, components), by_mission = starts[0], [0] * len(starts)
    random, logic = np.random.default_rng(seed), description.logic
    failures, blamed = np.zeros(CLOUDS), np.zeros(len(components) + len(description.common_causes))
    size = len(components) + len(logic.gates if isinstance(logic, GateGraph) else logic.links)
    for done in range(0, runs, batch := max(1, _BATCH_VALUES // size)):
        progress.info("%d of %d missions simulated", done, runs)
        is_unbroken = np.ones(min(batch, runs - done), dtype=bool)
        for number, start in enumerate(starts):
            ended, cause = play_mission(*start, len(is_unbroken), random)
            by_mission[number] += int((ended < np.inf).sum())
            failed = np.flatnonzero((ended < np.inf) & is_unbroken)
            is_unbroken[failed] = False
            failures += np.bincount(failed % CLOUDS, minlength=CLOUDS)
            culprits = np.broadcast_to(cause, ended.shape)[failed]
            blamed += np.bincount(culprits[culprits != NO_CAUSE], minlength=len(blamed))
    return failures, blamed, by_mission
