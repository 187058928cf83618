"""The best plan for every reading that one component could give, from a few searches.

A plan's loss is linear in the component's failure probability. So among the plans that treat the
component alike, the least loss is concave in it: no lower than the chord between two readings that
were solved, and no higher than any plan found. The next search goes where those two differ most.
"""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from maintopt.common.chances import Chances, Floats
from maintopt.condition.catalogue import FIXED
from maintopt.scenario.components import Component, Point
from maintopt.selection.question.outcome import Outcome, as_set
from maintopt.selection.question.query import PROOF
from maintopt.system import System
from maintopt.uncertainty.outcomes import outcomes
from maintopt.uncertainty.prospects import Prospects, least_loss, loss_of
from maintopt.uncertainty.variants import Variants, Work, named

# The search ends once the value is known to this share of itself.
_CLOSE_ENOUGH = 2e-3
_MOST_SEARCHES = 40


@dataclass
class _Treatment:
    """The plans that give the component one partial repair, or that give it none."""

    component: Component
    fails: Floats
    # For each reading solved, the least that the loss could be.
    floors: dict[int, float] = field(default_factory=dict)

    def floor(self) -> Floats:
        solved = sorted(self.floors, key=self.fails.__getitem__)
        return np.interp(self.fails, self.fails[solved], [self.floors[at] for at in solved])


def prospects(variants: Variants, plan: Work, position: int) -> Prospects:
    return _Search(variants, plan, position).run()


class _Search:
    def __init__(self, variants: Variants, plan: Work, position: int) -> None:
        self._variants, self._plan, self._position = variants, plan, position
        self._component = component = variants.components[position]
        duration = variants.system.description.mission.duration
        self._levels, self._weights, self._chances = outcomes(component, duration)
        self._losses: dict[Work, Floats] = {}

    def run(self) -> Prospects:
        system = self._variants.system
        self._add(system, self._variants.evaluate(system, self._plan))
        treatments, gaps = self._treatments(), np.zeros((1, 1))
        for treatment in treatments:
            self._solve(treatment, int(treatment.fails.argmin()))
            self._solve(treatment, int(treatment.fails.argmax()))
        treatments = [t for t in treatments if np.isfinite([*t.floors.values()]).all()]
        for _ in range(_MOST_SEARCHES if treatments else 0):
            least = np.min([*self._losses.values()], axis=0)
            gaps = np.maximum(least - [treatment.floor() for treatment in treatments], 0.0)
            value, kept = (self._weights @ x for x in (self._losses[self._plan] - least, least))
            if self._weights @ gaps.max(axis=0) <= _CLOSE_ENOUGH * value + 2 * PROOF * kept:
                break
            if not self._variants.seconds or not self._narrow(treatments, gaps):
                break
        return Prospects(
            self._levels,
            self._weights,
            self._losses,
            float((gaps.max(axis=0) * self._weights).sum()),
        )

    def _narrow(self, treatments: list[_Treatment], gaps: Floats) -> bool:
        """Solves the widest point of the stretch that leaves most open. False if none is left."""
        choices = []
        for treatment, gap in zip(treatments, gaps, strict=True):
            for start, end in pairwise(sorted(treatment.floors)):
                if end - start > 1:
                    inner = np.s_[start + 1 : end]
                    choices.append(
                        (
                            self._weights[inner] @ gap[inner],
                            start + 1 + int(gap[inner].argmax()),
                            treatment,
                        )
                    )
        if choices:
            _, reading, treatment = max(choices, key=lambda choice: choice[0])
            self._solve(treatment, reading)
        return bool(choices)

    def _treatments(self) -> list[_Treatment]:
        component = self._component
        partial = [action for action in component.alternatives if action.cost is not None]
        treatments = [_Treatment(replace(component, alternatives=()), self._chances[None].fails)]
        replacements = treatments[0].component.priced_actions
        if component.rule == "must" and not any(map(component.allows, replacements)):
            treatments = []
        for action in filter(component.allows, partial):
            forced = replace(component, replacement=None, alternatives=(action,), rule="must")
            treatments.append(_Treatment(forced, self._chances[action.name].fails))
        return treatments

    def _solve(self, treatment: _Treatment, reading: int) -> None:
        components = list(self._variants.components)
        components[self._position] = self._as_read(treatment, reading)
        system = self._variants.system.with_components(components)
        start = min(self._losses, key=lambda work: self._losses[work][reading])
        answer = self._variants.solve(system, start)
        if answer.best:
            self._add(system, answer.best)
        treatment.floors[reading] = least_loss(self._variants, answer)

    def _as_read(self, treatment: _Treatment, reading: int) -> Component:
        """A stand-in that has the same chances as the component would after that reading."""
        own = treatment.component
        after = next((self._chances[job.name].fails for job in own.priced_actions), treatment.fails)
        chances = {
            f"{when}failure_probability": min(float(fails[reading]), 1 - 1e-16)
            for when, fails in (("", treatment.fails), ("new_", after))
        }
        return replace(own, model=FIXED, parameters=chances, points=(Point(),))

    def _add(self, system: System, outcome: Outcome) -> None:
        work, ends = named(system, outcome.jobs), system.chances_after(as_set(outcome.jobs))
        ends = ends.pick(np.s_[:, 0]).repeated(2)
        ends.put(self._position, Chances.certain(np.array([False, True])))
        if_working, if_failed = system.circuit.evaluate(ends).fails
        works, fails = self._chances[dict(work).get(self._position)]
        risk = if_working * works + if_failed * fails
        self._losses.setdefault(work, loss_of(self._variants, outcome.cost, risk))
