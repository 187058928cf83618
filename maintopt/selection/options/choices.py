"""The options for each input of the structure, which is all that the exact methods know of jobs.

An input is an event. Most depend on one component's job, and a block's depends on several. Where
several events depend on one component's job, each lists that job, and their fronts are tied.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats
from maintopt.economics.jobs import NO_JOB
from maintopt.selection.options.couplings import Demand, Regime
from maintopt.selection.options.fronts import Front, combined, every_choice


def list_fronts(regime: Regime, in_structure: Collection[int]) -> dict[int, Front]:
    """For each event in the structure, and any other component whose work is due or was planned."""
    system, own = regime.system, list(_of_components(regime))
    fronts, paid_for = _of_rules(regime, own, in_structure)
    saved = system.saved_jobs if regime.changes else {}
    for event in range(system.tree.components):
        if event in fronts or event in paid_for:
            continue
        is_due = event < len(own) and (own[event].precedence.all() or event in saved)
        if is_due or (event < len(own) and event in in_structure):
            fronts[event] = own[event]
        elif event in in_structure:
            fronts[event] = _without_jobs(system.now.pick([event]), np.zeros(1, dtype=bool))
    if regime.fixed_cost:
        event, front = next(iter(fronts.items()))
        fronts[event] = replace(front, cost=front.cost + regime.fixed_cost)
    return fronts


def _of_components(regime: Regime) -> Iterator[Front]:
    """For each component by itself: to do one of its jobs, or none."""
    system, components = regime.system, regime.system.description.components
    listed = [
        jobs if component.rule == "must" else [NO_JOB, *jobs]
        for component, jobs in zip(components, regime.candidates, strict=True)
    ]
    # All the options are laid out together, and each front is a slice of them.
    owner = np.repeat(np.arange(len(listed)), [len(jobs) for jobs in listed])
    jobs = np.fromiter(chain.from_iterable(listed), np.intp)
    chances, cost, is_work = system.alone.pick(owner), regime.own_cost[jobs], jobs != NO_JOB
    chances.put(is_work, system.after.pick(jobs[is_work]))
    down = (is_work | system.failed[owner]) & regime.keeps_running
    precedence, start = system.jobs.precedence[jobs], 0
    for component, own in enumerate(listed):
        demands = defaultdict[Demand, Floats](partial(np.zeros, len(own)))
        for option, job in enumerate(own):
            for demand, amount in regime.demands(job).items() if job != NO_JOB else ():
                demands[demand][option] = amount
        if regime.changes:
            saved = system.saved_jobs.get(component, NO_JOB)
            if any(changed := [job != saved for job in own]):
                demands[regime.changes] = np.array(changed, dtype=float)
        rows = slice(start, start := start + len(own))
        options = cost[rows], chances.pick(rows), down[rows], precedence[rows]
        yield Front(*options, dict(demands), jobs[rows, None])


def _of_rules(
    regime: Regime, own: list[Front], in_structure: Collection[int]
) -> tuple[dict[int, Front], set[int]]:
    """Also gives the components whose jobs these hold. The first to list a job bears its cost."""
    system, events = regime.system, regime.system.events
    used = {
        rule: [event for event in rule.events if event in in_structure]
        for rule in system.layout.rules
    }
    deciders = {rule: events.deciders(rule) for rule in used if used[rule]}
    users = Counter(c for rule in deciders for _ in used[rule] for c in deciders[rule])
    fronts, paid_for = dict[int, Front](), set[int]()
    for rule, components in deciders.items():
        choices = every_choice([own[component] for component in components])
        sets = np.empty_like(choices)
        for column, component in enumerate(components):
            sets[:, column] = own[component].choices[choices[:, column], 0]
        chances = events.chances_after(rule, sets)
        down = events.outage(rule, sets, system.failed) & regime.keeps_running
        ties = {
            component: jobs
            for component, jobs in zip(components, sets.T, strict=True)
            if users[component] > 1 and len(own[component]) > 1
        }
        for event in used[rule]:
            parts = [
                _without_jobs(own[c].chances, own[c].down) if c in paid_for else own[c]
                for c in components
            ]
            paid_for.update(components)
            row = rule.events.index(event)
            front = combined(parts, choices, chances.pick(row), down & (row == 0))
            fronts[event] = replace(front, ties=ties)
    return fronts, paid_for


def _without_jobs(chances: Chances, down: Bools) -> Front:
    nothing = np.zeros(len(down), dtype=np.intp)
    return Front(np.zeros(len(down)), chances, down, nothing, {}, np.full((len(down), 1), NO_JOB))
