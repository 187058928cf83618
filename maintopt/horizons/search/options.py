"""The jobs that each stop allows, and the small changes that can be made to a plan."""

import numpy as np

from maintopt.common.chances import Bools, Ints
from maintopt.common.ragged import Ragged
from maintopt.condition.state import can_change
from maintopt.economics.jobs import NO_JOB
from maintopt.economics.pricing import allowance
from maintopt.economics.scheduling.floors import Floors
from maintopt.horizons.plant import Moves, Plant
from maintopt.selection.options.couplings import SLACK, Regime
from maintopt.system import System

_SHIFTS = (-2, -1, 1, 2)


class Options:
    def __init__(self, plant: Plant) -> None:
        stops, system = plant.stops, plant.system
        components, self._owner = system.description.components, system.jobs.component
        self.regimes = [_regime(each) for each in stops.systems]
        # Per stop: for each job and last for NO_JOB, and for doing nothing to each component.
        self.allowed: Bools = np.array([*map(_affordable, self.regimes)])
        self.may_skip = np.ones((len(stops), len(components)), dtype=bool)
        self.may_skip[0, system.required] = False
        wanted = np.array([can_change(component) for component in components])
        wanted[[whole for above in plant.ageing.wholes for whole in above[1:]]] = True
        wanted &= [component.rule != "never" for component in components]
        self.allowed[:, :-1] &= (wanted | ~self.may_skip)[:, self._owner[:-1]]
        self._jobs_on = Ragged.of(np.bincount(self._owner[:-1], minlength=len(components)))

    def at(self, stop: int, component: int) -> Ints:
        """Its jobs, with NO_JOB if it may be left alone."""
        jobs = self._jobs_on.firsts[component] + np.arange(self._jobs_on.counts[component])
        return np.append(
            jobs[self.allowed[stop, jobs]], np.full(int(self.may_skip[stop, component]), NO_JOB)
        )

    def longest_break(self, stop: int) -> float:
        """No shortest schedule of any of the work is longer than one piece after another."""
        floors = self.regimes[stop].floors
        assert floors
        site, end = floors.site, 0
        for piece in set(range(len(site.lengths))) - site.unworkable:
            calendar = site.calendars[piece]
            end += site.least_elapsed[piece] + (0 if calendar.never_stops else 2 * calendar.day)
        return site.in_time_unit(end)

    def moves(self, table: Ints) -> Moves:
        """To add, change or drop one job, or to do it a stop or two earlier or later."""
        found = []

        def edit(component: Ints, *changes: tuple[Ints, Ints | int]) -> None:
            jobs = table[:, component]
            for stop, job in changes:
                jobs[stop, np.arange(len(component))] = job
            found.append(Moves(component, jobs))

        stop, job = np.nonzero(self.allowed[:, :-1])
        is_new = table[stop, self._owner[job]] != job
        edit(self._owner[job[is_new]], (stop[is_new], job[is_new]))
        stop, component = np.nonzero((table != NO_JOB) & self.may_skip)
        edit(component, (stop, NO_JOB))
        for shift in _SHIFTS:
            to, job = np.clip(stop + shift, 0, len(table) - 1), table[stop, component]
            fits = (to == stop + shift) & (table[to, component] == NO_JOB) & self.allowed[to, job]
            edit(component[fits], (stop[fits], NO_JOB), (to[fits], job[fits]))
        return Moves(*(np.concatenate(side, axis=-1) for side in zip(*found, strict=True)))


def _affordable(regime: Regime) -> Bools:
    jobs = regime.system.jobs
    alone = jobs.cost + jobs.setup_cost + regime.fixed_cost
    return regime.possible & (alone <= allowance(regime.limits.budget) * SLACK)


def _regime(system: System) -> Regime:
    """The rows count the crews' hours themselves, and charge downtime only if the system stops."""
    limits, work, floors = system.description.limits, system.jobs.work, None
    if work:
        floors = Floors.of(work, limits, np.flatnonzero(~np.isnan(system.jobs.cost[:-1])).tolist())
    uncrewed = limits.model_copy(update={"crews": None})
    return Regime(system, uncrewed, system.description.costs.downtime_rate, floors=floors)
