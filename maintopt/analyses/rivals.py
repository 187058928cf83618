"""How much the mission's risk depends on what the readings show or leave open."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Chances
from maintopt.condition.fitting.findings import finding, remedy
from maintopt.condition.inference.beliefs import with_beliefs
from maintopt.condition.outlook import Outlook
from maintopt.scenario.components import Component
from maintopt.scenario.evidence import Rival
from maintopt.system import System

# An open question is raised if it could change a risk that is not trivial by this factor.
_MATTERS, _TRIVIAL = 2.0, 1e-5
_HOPELESS = 0.99


class _Effect(NamedTuple):
    """A rival's effect on one system, and on the component that it changes most."""

    rival: Rival
    system: int
    component: Component
    own: tuple[float, float]
    whole: tuple[float, float]

    @property
    def factor(self) -> float:
        """On the hazard. Where the mission is lost either way, only the component's tells."""
        pair = self.own if min(self.whole) > _HOPELESS else self.whole
        now, then = -np.log1p(-np.clip(pair, _TRIVIAL, 1 - 1e-9))
        return float(then / now)


def with_rival_warnings(systems: Sequence[System]) -> list[System]:
    """Each question is raised once, with the system that it matters most to."""
    questions, added = defaultdict(list), defaultdict(list)
    for effect in _effects(systems):
        questions[effect.component.kind, effect.rival.terms].append(effect)
    for effects in questions.values():
        best, worst = (pick(effects, key=lambda effect: effect.factor) for pick in (min, max))
        chosen = worst if worst.factor >= min(_MATTERS, 1 / best.factor) else best
        if chosen.rival.is_shown or not 1 / _MATTERS < chosen.factor < _MATTERS:
            added[chosen.system].append(_in_words(chosen))
    changed = list(systems)
    for number, warnings in added.items():
        description = systems[number].description
        description = replace(description, warnings=(*description.warnings, *warnings))
        changed[number] = replace(systems[number], description=description)
    return changed


def _effects(systems: Sequence[System]) -> Iterator[_Effect]:
    users: dict[Rival, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for number, system in enumerate(systems):
        for position, component in enumerate(system.description.components):
            for rival in component.rivals:
                users[rival][number].append(position)
    for rival, places in users.items():
        components = (
            systems[n].description.components[p] for n, own in places.items() for p in own
        )
        changed = (replace(c, parameters={**c.parameters, **rival.parameters}) for c in components)
        durations = [
            systems[n].description.mission.duration for n, own in places.items() for _ in own
        ]
        rivalled = [*with_beliefs(changed)]
        hazards, in_turn = iter(Outlook(rivalled).hazard(durations)), iter(rivalled)
        for number, positions in places.items():
            system, then = systems[number], Chances.from_hazard([next(hazards) for _ in positions])
            now, others = system.alone.fails[positions], {p: next(in_turn) for p in positions}
            chances = system.now.copy()
            chances.put(positions, then)
            if system.is_entangled[positions].any() and not np.isnan(then.fails).any():
                listed = enumerate(system.description.components)
                chances = system.with_components(others.get(p, c) for p, c in listed).now
            whole = [float(system.circuit.evaluate(each).fails) for each in (system.now, chances)]
            most = int(np.abs(then.fails - now).argmax())
            component, own = (
                system.description.components[positions[most]],
                (now[most], then.fails[most]),
            )
            if not np.isnan(whole[1]):
                yield _Effect(rival, number, component, own, (whole[0], whole[1]))


def _in_words(effect: _Effect) -> str:
    component, rival = effect.component, effect.rival
    own, whole = (
        f"{_percent(then)}, not {_percent(now)}" for now, then in (effect.own, effect.whole)
    )
    change = f"the mission risk would be {whole}"
    if min(effect.whole) > _HOPELESS:
        change = f"the risk of {component.id} would be {own}"
    elif own != whole:
        change += f"; and that of {component.id} {own}"
    lead = "Allowing for it" if rival.is_shown else "At that value"
    said = finding(rival, component.parameters)
    return f"{component.kind}: {said} {lead}, {change}. {remedy(rival)}"


def _percent(chance: float) -> str:
    if chance < 1e-5:
        return f"{chance:.1e}" if chance else "0"
    return f"{100 * chance:.{2 if chance < 0.9 else 4}g}%"
