"""A Monte Carlo check: random failure times, put through the structure as the user wrote it."""

import math
from dataclasses import dataclass

import numpy as np

from maintopt.common.chances import Floats
from maintopt.common.errors import some_of
from maintopt.common.progress import progress
from maintopt.common.results import Result, Table, table_of
from maintopt.condition.state import has_terms, information, restored
from maintopt.scenario.components import Component
from maintopt.scenario.logic import Gate, GateGraph, Logic, Network
from maintopt.selection.question.outcome import as_set
from maintopt.system import System
from maintopt.uncertainty.particles import CLOUDS
from maintopt.uncertainty.rules import Change
from maintopt.uncertainty.sampling import failure_times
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
    components = list(description.components)
    for job in jobs:
        owner = system.jobs.component[job]
        components[owner] = restored(components[owner], system.jobs.actions[job].restores)
    by_cloud, blamed = _missions(
        description.logic, components, description.mission.duration, runs, seed
    )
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
    causes = (
        Cause(
            components[index].id,
            components[index].name,
            int(blamed[index]),
            float(blamed[index] / failures),
        )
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
    logic: Logic, components: list[Component], duration: float, runs: int, seed: int
) -> tuple[Floats, Floats]:
    """How many missions fail, by cloud of particles, and how many each component ends."""
    random, failures, blamed = (
        np.random.default_rng(seed),
        np.zeros(CLOUDS),
        np.zeros(len(components)),
    )
    size = len(components) + len(logic.gates if isinstance(logic, GateGraph) else logic.links)
    for done in range(0, runs, batch := max(1, _BATCH_VALUES // size)):
        progress.info("%d of %d missions simulated", done, runs)
        times = np.empty((len(components), min(batch, runs - done)))
        for index, component in enumerate(components):
            if information(component) == "failed":
                times[index] = -1 - index
            else:
                times[index] = failure_times(component, duration, times.shape[1], random)
        times[times > duration] = np.inf
        ended = (
            _through_gates(logic, times)
            if isinstance(logic, GateGraph)
            else _through_links(logic, times)
        )
        failed = ended < np.inf
        failures += np.bincount(np.flatnonzero(failed) % CLOUDS, minlength=CLOUDS)
        culprits = times[:, failed] == ended[failed]
        blamed += np.bincount(culprits.argmax(axis=0), culprits.any(axis=0), len(components))
    return failures, blamed


def _through_gates(graph: GateGraph, times: Floats) -> Floats:
    nodes = list(times)
    for gate in graph.gates:
        nodes.append(
            _gate_time(gate, np.array([nodes[n] for n in gate.inputs]).reshape(-1, times.shape[1]))
        )
    return nodes[graph.top]


def _gate_time(gate: Gate, inputs: Floats) -> Floats:
    if gate.operator in ("not", "odd"):
        odd = (inputs < np.inf).sum(axis=0) % 2 == 1
        return np.where(odd == (gate.operator == "odd"), 0.0, np.inf)
    if gate.operator == "any":
        return inputs.min(axis=0, initial=np.inf)
    if gate.operator == "all":
        return inputs.max(axis=0, initial=-np.inf)
    if not 0 < gate.minimum <= len(inputs):
        return np.full(inputs.shape[1], np.inf if gate.minimum else -np.inf)
    return np.sort(inputs, axis=0)[gate.minimum - 1]


def _through_links(network: Network, times: Floats) -> Floats:
    """Each node is fed until its longest-lasting path from the source breaks."""
    arcs = [
        *network.links,
        *((b, a, c) for a, b, c in reversed(network.links) if not network.directed),
    ]
    fed = np.full((1 + max(max(a, b) for a, b, _ in arcs), times.shape[1]), -np.inf)
    fed[network.source], changed = np.inf, True
    while changed:
        changed = False
        for start, end, component in arcs:
            offered = fed[start] if component is None else np.minimum(fed[start], times[component])
            if (offered > fed[end]).any():
                fed[end], changed = np.maximum(fed[end], offered), True
        arcs.reverse()
    return fed[network.target]
