"""The decisions that make up a plan, which is all that the exact methods know of jobs.

A choice has options. An option has a cost, makes demands on shared things, and sets one or more
inputs of the structure.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.economics.jobs import NO_JOB
from maintopt.selection.options.couplings import Demand, Regime
from maintopt.selection.options.fronts import Front


@dataclass(frozen=True, eq=False)
class Choice:
    """Every array has one row per option. No two choices set the same input."""

    inputs: tuple[int, ...]
    # The option's jobs, padded with NO_JOB.
    jobs: Ints
    cost: Floats
    demands: dict[Demand, Floats]
    # One column per input: its chances, and whether it is out of service during the work.
    chances: Chances
    down: Bools

    @property
    def is_compulsory(self) -> bool:
        return not (self.jobs == NO_JOB).all(axis=1).any()


def list_choices(regime: Regime) -> list[Choice]:
    """One for each component: to do one of its jobs, or none."""
    system, components = regime.system, regime.system.description.components
    listed = [
        jobs if component.rule == "must" else [NO_JOB, *jobs]
        for component, jobs in zip(components, regime.candidates, strict=True)
    ]
    # All the options are laid out together, and each choice is a slice of them.
    owner = np.repeat(np.arange(len(listed)), [len(jobs) for jobs in listed])[:, None]
    jobs = np.fromiter(chain.from_iterable(listed), np.intp)[:, None]
    chances, cost, is_work = system.now.pick(owner), regime.own_cost[jobs[:, 0]], jobs != NO_JOB
    chances.put(is_work, system.after.pick(jobs[is_work]))
    down = (is_work | system.failed[owner]) & regime.keeps_running

    choices, start = [], 0
    for component, own in enumerate(listed):
        demands = defaultdict[Demand, Floats](partial(np.zeros, len(own)))
        for option, job in enumerate(own):
            for demand, amount in regime.demands(job).items() if job != NO_JOB else ():
                demands[demand][option] = amount
        rows = slice(start, start := start + len(own))
        options = jobs[rows], cost[rows], dict(demands), chances.pick(rows), down[rows]
        choices.append(Choice((component,), *options))
    return choices


def fronts_of(choice: Choice, inputs: list[int], precedence: Ints) -> dict[int, Front]:
    """A front for each of these inputs of the choice. The first bears the jobs and their cost.

    Linear limits tie each other front to the first: for every option, no plan may both take it
    in the first and leave it in the other. So the methods need only handle fronts and limits.
    """
    first, *others = inputs
    options = len(choice.cost)
    demands = {first: dict(choice.demands)} | {other: dict[Demand, Floats]() for other in others}
    for other in others:
        for option, taken in enumerate(np.eye(options)):
            tie = Demand("limit", option, name=f"input {other}", supply=1.0)
            demands[first][tie], demands[other][tie] = taken, 1 - taken

    def front(input_: int) -> Front:
        column = choice.inputs.index(input_)
        jobs = choice.jobs if input_ == first else np.full((options, 1), NO_JOB)
        return Front(
            cost=choice.cost if input_ == first else np.zeros(options),
            chances=choice.chances.pick(np.s_[:, column]),
            down=choice.down[:, column],
            precedence=precedence[jobs].sum(axis=1),
            demands=demands[input_],
            choices=jobs,
        )

    return {input_: front(input_) for input_ in inputs}
