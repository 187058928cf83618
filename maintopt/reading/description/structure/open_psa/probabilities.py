"""Basic events as components, common-cause groups as shares, and what a draw changes in them."""

import math
from itertools import pairwise

from maintopt.common.errors import some_of
from maintopt.condition.catalogue import FIXED
from maintopt.condition.expressions.deviates import DEVIATES
from maintopt.condition.expressions.evaluation import PROBABILITY
from maintopt.reading.description.structure.open_psa import growth
from maintopt.reading.description.structure.open_psa.arithmetic import FAULTY
from maintopt.reading.description.structure.open_psa.common_causes import Group, shares_of
from maintopt.reading.description.structure.open_psa.definitions import Definitions
from maintopt.reading.description.structure.open_psa.expressions import Expressions, Term
from maintopt.reading.documents.xml_tree import Element
from maintopt.scenario.components import Component
from maintopt.scenario.deviates import Deviates


class Probabilities:
    def __init__(self, definitions: Definitions, mission: float, time_unit: str) -> None:
        self.expressions = Expressions(definitions, mission, time_unit)
        # Those with no time axis, whose probability still follows the mission's length.
        self.timed_events: list[str] = []
        self._arithmetic, self._findings = self.expressions.arithmetic, definitions.findings
        self._parameters: dict[str, dict[str, int]] = {}
        self._shares: dict[str, tuple[int, ...]] = {}

    def component(self, name: str, holder: Element, scope: str) -> Component:
        """The event as a component that keeps the file's probability."""
        term = self._probability(holder, scope, name, f"The probability of {name!r}")
        model, parameters = term.growth.model, term.growth.parameters
        if term.growth.kind != "life" or any(math.isnan(v.number) for v in parameters.values()):
            names = ("failure_probability", "new_failure_probability")
            model, parameters = FIXED, dict.fromkeys(names, term.value)
            self.timed_events += [name] * (term.growth != growth.NONE)
        if drawn := {key: v.step for key, v in parameters.items() if v.step is not None}:
            self._parameters[name] = drawn
        return Component(name, model, {key: value.number for key, value in parameters.items()})

    def shares(self, group: Group) -> tuple[float, ...]:
        factors = [
            self._probability(factor, group.scope, group.name, f"A factor of {group.name!r}").value
            for factor in group.factors
        ]
        if any(math.isnan(factor.number) for factor in factors):
            return ()
        shares = shares_of(group, factors, self._arithmetic, self._findings)
        if any(share.step is not None for share in shares):
            self._shares[group.name] = tuple(map(self._arithmetic.step_of, shares))
        return tuple(share.number for share in shares)

    def deviates(self) -> Deviates | None:
        if not self._parameters and not self._shares:
            return None
        count, steps = len(self.expressions.deviates), tuple(self._arithmetic.steps)
        return Deviates(count, steps, self._parameters, self._shares)

    def note_readings(self) -> None:
        """Says how the constructs were read that a user may take in another sense."""
        met = self.expressions.met
        if uncertain := [*self._parameters, *self._shares]:
            place = next(element.place for element in met if element.tag in DEVIATES)
            message = f"The deviates in {some_of(uncertain)} are taken at their means."
            self._findings.warn(place, message, "plan --uncertainty draws them.")
        if tested := next((element for element in met if element.tag == "periodic-test"), None):
            message = (
                "A <periodic-test> is the chance of being down at one instant, as Open-PSA "
                "defines it, and not the mean over the mission."
            )
            self._findings.warn(tested.place, message, "For the mean, use an on_demand block.")
        if histogram := next((element for element in met if element.tag == "histogram"), None):
            mean, start, *bins = met[histogram]
            message = (
                "Each <bin> is read as Open-PSA defines it: a bound, and then a value whose "
                f"chance goes by the bin's width. This histogram's mean is {mean:.4g}."
            )
            self._findings.warn(histogram.place, message, _as_weights(start, bins))

    def _probability(self, holder: Element, scope: str, name: str, subject: str) -> Term:
        term = self.expressions.term(holder, scope, name)
        if term.value.number < 0 or term.value.number > 1:
            message = f"{subject} is not from 0 to 1."
            self._findings.error(holder.place, message, "Correct its numbers.")
            return Term(FAULTY)
        value = self._arithmetic.apply(PROBABILITY, holder.place, term.value)
        return term._replace(value=value)


def _as_weights(start: float, bins: list[float]) -> str:
    middles, weights = [(a + b) / 2 for a, b in pairwise((start, *bins[::2]))], bins[1::2]
    if min(weights) < 0 or not any(weights):
        return ""
    mean = sum(m * weight for m, weight in zip(middles, weights, strict=True)) / sum(weights)
    return f"SCRAM takes the second number for a weight, and would find {mean:.4g}."
