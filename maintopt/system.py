"""A scenario made ready to analyse: its condition, structure and jobs, each computed once."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.common.errors import InputError, refusal, some_of
from maintopt.condition.outlook import Outlook
from maintopt.condition.state import has_terms, information, restored
from maintopt.economics.jobs import NO_JOB, Jobs, list_jobs
from maintopt.scenario.components import Component, Point
from maintopt.scenario.description import Description
from maintopt.structure.circuit import Circuit
from maintopt.structure.modules import ModuleTree, decompose


@dataclass(frozen=True, eq=False)
class System:
    description: Description
    tree: ModuleTree
    circuit: Circuit

    @cached_property
    def jobs(self) -> Jobs:
        return list_jobs(self.description)

    @cached_property
    def job_named(self) -> dict[tuple[str, str], int]:
        """Each job's number, by its component's id and its action's name."""
        components = self.description.components
        listed = enumerate(zip(self.jobs.component.tolist(), self.jobs.actions, strict=False))
        return {(components[owner].id, action.name): job for job, (owner, action) in listed}

    @cached_property
    def failed(self) -> Bools:
        return np.array([information(c) == "failed" for c in self.description.components])

    @cached_property
    def is_down(self) -> bool:
        """Whether the components that have failed already stop the system."""
        return bool(self.circuit.is_down(self.failed))

    @cached_property
    def required(self) -> Ints:
        """The components that must be maintained."""
        return np.flatnonzero([c.rule == "must" for c in self.description.components])

    @cached_property
    def now(self) -> Chances:
        """Per component, if nothing is done."""
        return self._mission_chances(self.description.components)

    @cached_property
    def after(self) -> Chances:
        """Per job, the chances of its component once it is done."""
        components = self.description.components
        done = zip(self.jobs.component.tolist(), self.jobs.actions, strict=False)
        return self._mission_chances(tuple(restored(components[c], a.restores) for c, a in done))

    @cached_property
    def may_help(self) -> Bools:
        """Per job, whether it could make the system more reliable."""
        return self.after.gain_over(self.now.pick(self.jobs.component[:-1])) > 0

    @cached_property
    def vital(self) -> Bools:
        """Per component, whether work on it alone is sure to stop the system."""
        return (self.circuit.birnbaum(Chances.certain(self.failed)) > 0) & ~self.failed

    def least_hazard(self, candidates: list[list[int]]) -> float:
        """No plan does better with these jobs, which are listed per component."""
        best, hazards = self.now.copy(), self.after.hazard
        for index, jobs in enumerate(candidates):
            if jobs:
                best.put(index, self.after.pick(min(jobs, key=hazards.__getitem__)))
        return self.hazard(best)

    def chances_after(self, sets: Ints) -> Chances:
        """One row per component, and one column per set of jobs."""
        chances = self.now.repeated(len(sets))
        case, slot = np.nonzero(sets != NO_JOB)
        done = sets[case, slot]
        chances.put((self.jobs.component[done], case), self.after.pick(done))
        return chances

    def down_during(self, sets: Ints) -> Bools:
        """Which components are failed or being worked on, laid out as in `chances_after`."""
        down = np.repeat(self.failed[:, None], len(sets), axis=1)
        case, slot = np.nonzero(sets != NO_JOB)
        down[self.jobs.component[sets[case, slot]], case] = True
        return down

    def hazard(self, components: Chances) -> float:
        return float(self._block_hazards(components).sum())

    def hazards(self, cases: Chances) -> Floats:
        batches = self.circuit.batches(cases)
        return np.concatenate([self._block_hazards(batch).sum(axis=0) for batch in batches])

    def with_components(self, components: Iterable[Component]) -> "System":
        """The same structure, with others in the components' places."""
        return replace(self, description=replace(self.description, components=tuple(components)))

    def _block_hazards(self, components: Chances) -> Floats:
        """−ln R block by block, so that the sum outlasts an R too small for a float."""
        return self.circuit.of_nodes(self.circuit.trace(components), self.tree.blocks).hazard

    def _mission_chances(self, components: tuple[Component, ...]) -> Chances:
        chances = Outlook(components).chances(self.description.mission.duration)
        if lost := [components[index].id for index in np.flatnonzero(np.isnan(chances.fails))]:
            raise refusal(
                f"The model of {some_of(lost)} cannot be evaluated: its numbers are too extreme.",
                "Check that its parameters, age and the mission share one unit of time.",
                self.description.setting("components"),
            )
        return chances


def compile_system(description: Description, like: System | None = None) -> System:
    """`like` is a system with the same structure, which need not be compiled again."""
    if like:
        return System(description, like.tree, like.circuit)
    try:
        tree = decompose(description.logic)
    except InputError as error:
        place = description.setting("structure")
        raise InputError([replace(problem, place=place) for problem in error.problems]) from None
    return system_from(description, tree)


def system_from(description: Description, tree: ModuleTree) -> System:
    return System(description, tree, Circuit(tree, tree.top, range(tree.components)))


def without_evidence(system: System) -> System:
    """A search needs the models, and not the readings behind them, which are slow to send.

    Those stay where they must be weighed again for other parameters.
    """

    def bare(component: Component) -> tuple[Point, ...]:
        return tuple(replace(point, history=None) for point in component.points)

    lean = system.with_components(
        replace(
            c, fit=None, rivals=(), other_columns={}, points=c.points if has_terms(c) else bare(c)
        )
        for c in system.description.components
    )
    # The chances that have been worked out already still hold.
    vars(lean).update(
        {name: vars(system)[name] for name in ("now", "after") if name in vars(system)}
    )
    return lean
