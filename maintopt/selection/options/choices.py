"""The decisions that make up a plan, which is all that the exact methods know of jobs.

A choice has options. An option has a cost, makes demands on shared things, and sets one or more
inputs of the structure.
"""

from dataclasses import dataclass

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
    return [_of_component(regime, index) for index in range(len(regime.candidates))]


def _of_component(regime: Regime, component: int) -> Choice:
    system = regime.system
    optional = system.description.components[component].rule != "must"
    jobs = np.array([NO_JOB] * optional + regime.candidates[component], dtype=np.intp)
    needs = [regime.demands(job) for job in jobs.tolist()]
    named = dict.fromkeys(demand for need in needs for demand in need)
    sides = (
        np.array([now[component]] * optional + after[jobs[optional:]].tolist())[:, None]
        for now, after in zip(system.now, system.after, strict=True)
    )
    down = (jobs != NO_JOB) | system.failed[component]
    return Choice(
        inputs=(component,),
        jobs=jobs[:, None],
        cost=regime.own_cost[jobs],
        demands={demand: np.array([need.get(demand, 0.0) for need in needs]) for demand in named},
        chances=Chances(*sides),
        down=down[:, None] & regime.keeps_running,
    )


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
            cost=choice.cost * (input_ == first),
            chances=choice.chances.pick(np.s_[:, column]),
            down=choice.down[:, column],
            precedence=precedence[jobs].sum(axis=1),
            demands=demands[input_],
            choices=jobs,
        )

    return {input_: front(input_) for input_ in inputs}
