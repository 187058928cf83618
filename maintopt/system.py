"""A scenario made ready to analyse: its condition, structure and jobs, each computed once."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import starmap

import numpy as np

from maintopt.behaviour.conditions import UNDECIDED
from maintopt.behaviour.events import Events
from maintopt.behaviour.layout import Layout, Rule, lay_out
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
    """The circuit's inputs are independent events. The first are the components' own failures."""

    description: Description
    layout: Layout
    tree: ModuleTree
    circuit: Circuit
    # Makes it a relaxation: per rule, the components whose jobs count as done, at their best.
    ignored: Mapping[Rule, frozenset[int]] = field(default_factory=dict)

    @cached_property
    def events(self) -> Events:
        return Events(self.description, self.layout, self.jobs, self.ignored)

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
        """Per event, whether it has happened already."""
        down = np.zeros((self.tree.components, 1), dtype=bool)
        listed = self.description.components
        down[: len(listed), 0] = [information(c) == "failed" for c in listed]
        self.events.spread_outages(down, np.zeros_like(down))
        return down[:, 0]

    @cached_property
    def is_down(self) -> bool:
        """Whether the components that have failed already stop the system."""
        return bool(self.circuit.is_down(self.failed))

    @cached_property
    def required(self) -> Ints:
        """The components that must be maintained."""
        return np.flatnonzero([c.rule == "must" for c in self.description.components])

    @cached_property
    def forced(self) -> tuple[Component, ...]:
        """The components that have a rule for this run only."""
        return tuple(c for c in self.description.components if c.forced and c.rule)

    @cached_property
    def allowed(self) -> Bools:
        """Per job, and last for NO_JOB, whether its component's rule lets it be done."""
        components = self.description.components
        listed = zip(self.jobs.component.tolist(), self.jobs.actions, strict=False)
        return np.array(
            [*(not components[c].rule or components[c].allows(a) for c, a in listed), True]
        )

    @cached_property
    def saved_jobs(self) -> dict[int, int | None]:
        """The saved plan's job on each component. It is None if there is no such job any more."""
        saved, position = self.description.saved_plan or {}, self.description.position
        return {position[c]: self.job_named.get((c, a)) for c, a in saved.items() if c in position}

    @property
    def lost_jobs(self) -> int:
        """Those of the saved plan whose components are gone. Each is a change in any plan."""
        return len(self.description.saved_plan or ()) - len(self.saved_jobs)

    def changes_in(self, jobs: Iterable[int]) -> int:
        """How many components have another action than in the saved plan."""
        done, saved = {int(self.jobs.component[job]): job for job in jobs}, self.saved_jobs
        kept = sum(done[component] == saved[component] for component in done.keys() & saved)
        return len(done.keys() | saved) - kept + self.lost_jobs

    @cached_property
    def outlook(self) -> Outlook:
        return Outlook(self.description.components)

    @cached_property
    def alone(self) -> Chances:
        """Per component, if nothing is done and it runs by itself for the whole mission."""
        return self._mission_chances(self.description.components)

    @cached_property
    def now(self) -> Chances:
        """Per event, if nothing is done."""
        return self._with_all_events(self.alone, 0)

    @cached_property
    def after(self) -> Chances:
        """Per job, its component's chances by itself once it is done."""
        components = self.description.components
        done = zip(self.jobs.component.tolist(), self.jobs.actions, strict=False)
        return self._mission_chances(tuple(restored(components[c], a.restores) for c, a in done))

    @cached_property
    def is_entangled(self) -> Bools:
        """Per component, whether it is in a block, a common cause or a whole, or has parts."""
        return np.isin(np.arange(len(self.description.components)), list(self.layout.wholes))

    @property
    def in_blocks(self) -> tuple[str, ...]:
        """The ids of the components that are in a standby or on demand."""
        listed = self.description.components
        return tuple(listed[member].id for block in self.layout.blocks for member in block.members)

    @cached_property
    def may_help(self) -> Bools:
        """Per job, whether it could make the system more reliable."""
        owners = self.jobs.component[:-1]
        return (self.after.gain_over(self.alone.pick(owners)) > 0) | self.is_entangled[owners]

    @cached_property
    def vital(self) -> Bools:
        """Per component, whether work on it alone is sure to stop a system that runs."""
        vital = (self.circuit.birnbaum(Chances.certain(self.failed)) > 0) & ~self.failed
        owners, jobs = np.unique(self.jobs.component[:-1], return_index=True)
        if (entangled := self.is_entangled[owners]).any():
            vital[owners[entangled]] = self.circuit.is_down(self.down_during(jobs[entangled, None]))
        return vital[: len(self.is_entangled)]

    def least_hazard(self, candidates: list[list[int]]) -> float:
        """No plan does better with these jobs, which are listed per component."""
        best, hazards = self.alone.copy(), self.after.hazard
        for index, jobs in enumerate(candidates):
            if jobs:
                job = min(jobs, key=hazards.__getitem__)
                # A saved plan's job is a candidate even if it does harm.
                if self.may_help[job] or self.description.components[index].rule == "must":
                    best.put(index, self.after.pick(job))
        return self.hazard(self._with_all_events(best, UNDECIDED))

    def chances_after(self, sets: Ints) -> Chances:
        """One row per event, and one column per set of jobs."""
        chances = self.now.repeated(len(sets))
        case, slot = np.nonzero(sets != NO_JOB)
        done = sets[case, slot]
        chances.put((self.jobs.component[done], case), self.after.pick(done))
        if self.layout.rules and len(done):
            conditions = self.events.conditions.after(sets, range(len(self.is_entangled)))
            self.events.fill(chances, conditions, np.asarray(conditions.any(axis=1)))
        return chances

    def down_during(self, sets: Ints) -> Bools:
        """What is failed or out of service for the work, laid out as in `chances_after`."""
        worked_on = np.zeros((len(self.failed), len(sets)), dtype=bool)
        case, slot = np.nonzero(sets != NO_JOB)
        worked_on[self.jobs.component[sets[case, slot]], case] = True
        down = worked_on | self.failed[:, None]
        if len(case):
            self.events.spread_outages(down, worked_on)
        return down

    def chances_of(self, sets: Ints) -> Chances:
        """The system's, after each set of jobs."""
        parts = [self.circuit.evaluate(self.chances_after(part)) for part in self.batches(sets)]
        return Chances(*map(np.concatenate, zip(*parts, strict=True)))

    def batches(self, sets: Ints) -> list[Ints]:
        return np.array_split(sets, 1 + len(sets) // (4 * self.circuit.batch))

    def over_time(self, times: Floats) -> Chances:
        """With nothing done: a row per event, and a column per time from now."""
        chances = self.events.unchanging(self.outlook.over_time(times))
        for rule in self.layout.rules:
            chances.put(list(rule.events), self.events.over_time(rule, times, {}))
        return chances

    def after_work(self, jobs: Iterable[int]) -> "System":
        """The system as these jobs leave it."""
        shares = {int(self.jobs.component[job]): self.jobs.actions[job].restores for job in jobs}

        def as_left(number: int, component: Component) -> Component:
            own = [shares[c] for c in self.layout.wholes.get(number, (number,)) if c in shares]
            return restored(component, max(own)) if own else component

        return self.with_components(starmap(as_left, enumerate(self.description.components)))

    def left_failed(self, jobs: Iterable[int]) -> list[int]:
        """The components that have failed, and that none of these jobs restores."""
        worked_on = {*self.jobs.component[list(jobs)].tolist()}
        failed = np.flatnonzero(self.failed[: len(self.description.components)]).tolist()
        return [c for c in failed if worked_on.isdisjoint(self.layout.wholes.get(c, (c,)))]

    def hazard(self, components: Chances) -> float:
        return float(self._block_hazards(components).sum())

    def hazards(self, cases: Chances) -> Floats:
        batches = self.circuit.batches(cases)
        return np.concatenate([self._block_hazards(batch).sum(axis=0) for batch in batches])

    def with_components(self, components: Iterable[Component]) -> "System":
        """The same structure, with others in the components' places."""
        other = replace(self, description=replace(self.description, components=tuple(components)))
        if self.layout.rules:
            other.events.learn_from(self.events)
        return other

    def on_other_terms(self, description: Description) -> "System":
        """With other limits, costs, rules or warnings. The chances are not worked out again."""
        other, mine, theirs = (
            replace(self, description=description),
            self.description.limits,
            description.limits,
        )
        kept = ["alone", "now", "after", "failed"]
        if ([*mine.spares], bool(mine.resources)) == ([*theirs.spares], bool(theirs.resources)):
            kept.append("jobs")
            # Their bounds allow for every job that the register does, and so hold under forcing.
            kept += ["events"] * (description.own_rules == self.description.own_rules)
        vars(other).update({name: getattr(self, name) for name in kept})
        if self.layout.rules and "events" not in kept:
            other.events.learn_from(self.events)
        return other

    def _with_all_events(self, components: Chances, condition: int) -> Chances:
        """Rules take every component to be in that condition."""
        chances = self.events.unchanging(components.repeated(1))
        self.events.fill(chances, np.full((len(components.fails), 1), condition), self.is_entangled)
        return chances.pick(np.s_[:, 0])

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
    """If `like` has the same structure, that is not compiled again."""
    if like and like.description.shape == description.shape:
        return replace(like, description=description)
    try:
        layout = lay_out(description)
        return _assembled(description, layout, decompose(layout.logic))
    except InputError as error:
        place = description.setting("structure")
        raise InputError([replace(problem, place=place) for problem in error.problems]) from None


def system_from(description: Description, tree: ModuleTree) -> System:
    return _assembled(description, lay_out(description), tree)


def _assembled(description: Description, layout: Layout, tree: ModuleTree) -> System:
    return System(description, layout, tree, Circuit(tree, tree.top, range(tree.components)))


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
        {name: vars(system)[name] for name in ("alone", "now", "after") if name in vars(system)}
    )
    return lean
