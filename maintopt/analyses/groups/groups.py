"""The group analysis, and its result."""

from dataclasses import dataclass
from itertools import chain
from math import comb

import numpy as np

from maintopt.analyses.groups.enumeration import Scores, replacements, score_all
from maintopt.analyses.groups.leaders import Leaders, Measure, Undominated
from maintopt.common import size_limits
from maintopt.common.errors import refusal, some_of
from maintopt.common.results import Result, Table, defined, table_of
from maintopt.economics.benefit import HOW_TO_VALUE, flattered, flattery_warning, has_benefit, rim_c
from maintopt.economics.jobs import NO_JOB
from maintopt.economics.pricing import keeps_to, price
from maintopt.economics.scheduling.shortest import schedule_work
from maintopt.economics.scheduling.site import site_of
from maintopt.system import System

_MOST_SCHEDULED = 2_000
_SECONDS_A_GROUP = 2.0
_UNSCHEDULED = (
    f"Of more than {_MOST_SCHEDULED:,} groups, only those listed are scheduled. They were picked, "
    "and the cost-effective ones counted, by a downtime that leaves out the time for tasks and any "
    "wait for a resource or a shift. Use a smaller --max-size, or `plan --objective rim-c`."
)


@dataclass(frozen=True)
class Group:
    members: tuple[str, ...]
    rim: float
    rim_c: float | None
    cost: float | None
    work_cost: float | None
    setup_cost: float
    setup_saved: float
    downtime_cost: float
    duration: float
    stops_system: bool
    cost_effective: bool | None
    non_dominated: bool | None
    within_limits: bool
    task_cost: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Groups(Result):
    """The best groups of replacements, best first. `non_dominated` is drawn from all scored."""

    scenario: str
    currency: str
    time_unit: str
    reliability_before: float
    by: Measure
    scored: int
    cost_effective_count: int
    groups: tuple[Group, ...]
    non_dominated: tuple[Group, ...]

    def _table(self) -> Table:
        return table_of(Group, self.groups)


def score_groups(system: System, max_size: int, top: int, by: Measure) -> Groups:
    description = system.description
    if by == "rim_c" and not has_benefit(description.costs):
        message = "RIM_c needs a value for reliability, and the scenario gives none."
        raise refusal(message, HOW_TO_VALUE, description.setting("costs"))
    count = _checked_count(system, max_size, top)

    batches, timer, left_out = score_all(system, max_size), _Timer(system), tuple[str, ...]()
    if system.jobs.work and description.costs.downtime_rate:
        if count <= _MOST_SCHEDULED:
            batches = map(timer.scheduled, batches)
        else:
            left_out = (_UNSCHEDULED,)
    singles = next(batches)
    leaders, undominated = Leaders(top, by), Undominated(singles)
    scored = cost_effective = 0
    for scores in chain([singles], batches):
        leaders.consider(scores)
        undominated.consider(scores)
        scored += len(scores.rim)
        cost_effective += int((scores.rim_c >= 1).sum())

    groups = _described(system, leaders.ranked(), undominated, timer)
    return Groups(
        scenario=description.name,
        currency=description.currency,
        time_unit=description.time_unit,
        reliability_before=float(system.circuit.evaluate(system.now).works),
        by=by,
        scored=scored,
        cost_effective_count=cost_effective,
        groups=groups,
        non_dominated=_described(system, undominated.scores, undominated, timer),
        warnings=(
            *description.warnings,
            *description.work_warnings,
            *left_out,
            *_flattery(system, groups, by),
        ),
    )


class _Timer:
    """Gives groups the length of their real schedule, with tasks, resources and shifts."""

    def __init__(self, system: System) -> None:
        self._system, self._durations = system, dict[tuple[int, ...], float]()

    def scheduled(self, scores: Scores) -> Scores:
        jobs, description = self._system.jobs, self._system.description
        if not jobs.work:
            return scores
        groups = [tuple(job for job in row if job != NO_JOB) for row in scores.jobs.tolist()]
        for group in (group for group in groups if group not in self._durations):
            found = schedule_work(jobs.work, description.limits, group, _SECONDS_A_GROUP)
            self._durations[group] = max(found.duration, found.bound)
        duration = np.array([self._durations[group] for group in groups])
        # One that has no schedule is marked as outside the limits, and keeps its jobs' own time.
        duration = np.where(np.isfinite(duration), duration, scores.duration)
        cost = price(jobs, description.costs, scores.jobs, duration, scores.stops).total
        ratio = rim_c(description.costs, scores.rim, cost)
        return scores._replace(duration=duration, cost=cost, rim_c=ratio)


def _checked_count(system: System, max_size: int, top: int) -> int:
    candidates = len(replacements(system))
    if not candidates:
        raise refusal(
            "No component can be replaced, so there are no groups.",
            "Give the basic events that can be maintained a row in the components table.",
            system.description.setting("components"),
        )
    count, entangled = 1, system.is_entangled.sum() / len(system.is_entangled)
    for size in range(1, min(max_size, candidates) + 1):
        passes, count = count, count + comb(candidates, size)
        passes += int(entangled * count)
        too_much = passes * system.circuit.size > size_limits.GROUP_WORK
        if count > size_limits.GROUPS_SCORED or too_much:
            limit = "for a structure so large" if too_much else f"of {size_limits.GROUPS_SCORED:,}"
            raise refusal(
                f"{candidates:,} components make {count - 1:,} groups of up to {size}, "
                f"which is past the limit {limit}.",
                f"Use --max-size {size - 1}, or `maintopt plan`, which finds the best group of "
                "any size.",
            )
    if min(top or count, count) > size_limits.GROUPS_LISTED:
        raise refusal(
            f"There are {count - 1:,} groups; at most {size_limits.GROUPS_LISTED:,} are listed.",
            "Use a smaller --top or --max-size.",
        )
    return count - 1


def _described(
    system: System, scores: Scores, undominated: Undominated, timer: _Timer
) -> tuple[Group, ...]:
    on_front = np.isin(np.arange(len(scores.rim)), undominated.holds(scores))
    scores = timer.scheduled(scores)
    description, jobs = system.description, system.jobs
    owners = [description.components[index] for index in jobs.component]
    bill = price(jobs, description.costs, scores.jobs, scores.duration, scores.stops)
    barred = np.array([owner.rule == "never" for owner in owners[:-1]] + [False])
    if jobs.work:
        site = site_of(jobs.work, description.limits)
        barred[:-1] |= [not site.can_do(job) for job in range(len(jobs))]
    allowed = keeps_to(description.limits, jobs, scores.jobs, scores.cost, scores.duration)
    allowed &= ~barred[scores.jobs].any(axis=1)
    rows = zip(*(column.tolist() for column in (*scores, *bill, on_front, allowed)), strict=True)
    return tuple(
        Group(
            members=tuple(owners[job].id for job in ids if job != NO_JOB),
            rim=rim,
            rim_c=defined(ratio),
            cost=defined(cost),
            work_cost=defined(work),
            setup_cost=setup,
            setup_saved=saved,
            downtime_cost=down,
            duration=time,
            stops_system=stops,
            cost_effective=None if defined(ratio) is None else ratio >= 1,
            non_dominated=None if defined(ratio) is None else front,
            within_limits=fits,
            task_cost=tasks,
        )
        for ids, rim, ratio, cost, time, stops, work, setup, saved, down, tasks, front, fits in rows
    )


def _flattery(system: System, groups: tuple[Group, ...], by: Measure) -> tuple[str, ...]:
    leading = 5 if by == "rim_c" else 0
    cheap = [
        " + ".join(group.members)
        for rank, group in enumerate(groups)
        if group.cost_effective or (rank < leading and group.rim_c is not None)
        if flattered(system.description.costs, group.rim)
    ]
    return (flattery_warning(f"RIM_c rates {some_of(cheap)} highly"),) if cheap else ()
