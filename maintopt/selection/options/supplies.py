"""Splits cores at their shared supplies.

Stages in series that draw on a few common supplies form one large module. Yet in any one state of
the supplies they are independent again, and each is small enough to list.
"""

import math
from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintopt.common.chances import Bools, Chances, Floats
from maintopt.selection.options.economy import Economy
from maintopt.selection.options.folding import Folded
from maintopt.selection.options.fronts import Front, combined, every_choice, undominated
from maintopt.selection.options.menu import Menu
from maintopt.selection.options.shelves import Shelves
from maintopt.selection.options.states import likely_states
from maintopt.structure.formula import Formula, depth_first

# Up to here any supplies will do. More must be few beside the stages that they hold together.
_FEW_SUPPLIES = 8
_INPUTS_A_SUPPLY = 3
_MOST_STAGE_INPUTS, _MOST_STAGE_AXES = 12, 20
# Options times states, over all stages.
_MOST_VALUES, _USUAL_VALUES = 24_000_000, 2_000_000
_FEW_STATES, _MOST_STATES = 1 << _FEW_SUPPLIES, 2048
# A stage that is sure to fail counts as having this much more hazard: e^-40 is nothing.
_CERTAIN = 40.0


class _Listed(NamedTuple):
    """A stage's options, against the states of the supplies that it draws on."""

    front: Front
    supplies: list[int]
    hazard: Floats
    down: Bools


class Supplied(Economy):
    """The menu lists the supplies first. Its hazards are those with every supply working.

    An argument `out` has a row per supply, and a column per case.
    """

    def __init__(self, folded: Folded, supplies: list[Front], stages: list[_Listed]) -> None:
        fronts = [*(s.without_effect() for s in supplies), *(stage.front for stage in stages)]
        super().__init__(Menu([*fronts, *folded.simple_blocks]), folded.regime)
        self.supplies, self._stages = supplies, stages
        # The supplies' own options, which the menu shows as having no effect.
        self.sources = Menu(supplies)
        count = min(_MOST_STATES, max(_FEW_STATES, _USUAL_VALUES // len(self.menu)))
        self.states = likely_states(-self.sources.least(-self.sources.chances.fails), count)
        hazard = self._looked_up([stage.hazard for stage in stages], self.states.out)
        with np.errstate(invalid="ignore"):
            # Per option and likely state, the hazard that the state adds.
            self.added_hazard = np.nan_to_num(np.clip(hazard - hazard[:, :1], 0, _CERTAIN))

    def added_range(self, open_: Bools) -> Floats:
        """Per likely state, a row of the least and a row of the most hazard that it can add."""
        shelves, added = Shelves(self.menu.count(open_)), self.added_hazard[open_]
        return np.array([shelves.least(added), -shelves.least(-added)]).sum(axis=1)

    def doomed(self, out: Bools) -> Bools:
        """Per option, whether the mission is then sure to fail."""
        return self._looked_up([np.isinf(stage.hazard) for stage in self._stages], out)

    def stops(self, out: Bools) -> Bools:
        """Per option, whether its work then stops the system."""
        return self._looked_up([stage.down for stage in self._stages], out)

    def _looked_up(self, tables: list[NDArray[Any]], out: Bools) -> NDArray[Any]:
        found = np.zeros((len(self.menu), out.shape[1]), dtype=tables[0].dtype)
        starts = self.menu.starts[len(self.supplies) :]
        for start, stage, table in zip(starts, self._stages, tables, strict=False):
            state = (1 << np.arange(len(stage.supplies))) @ out[stage.supplies]
            found[start : start + len(table)] = table[:, state]
        return found


class _Stage(NamedTuple):
    logic: Formula
    gates: list[int]
    inputs: list[int]
    supplies: list[int]


def split_at_supplies(folded: Folded) -> Supplied | None:
    """None unless some supplies are all that hold the cores together."""
    needs: list[tuple[Formula, int, list[int]]] = []
    for core in folded.cores:
        logic = folded.tree.modules[core].logic
        if logic is None or not all(n in folded.fronts for n in folded.tree.modules[core].inputs):
            return None
        for gate in logic.inputs(core) if logic.terms[core].kind == "any" else [core]:
            below = depth_first(gate, logic.inputs)
            needs.append((logic, gate, [n for n in below if n in folded.fronts]))

    uses = Counter(node for _, _, inputs in needs for node in inputs)
    supplies: list[int] = []
    stages, least_work, best = _stages(needs, supplies), _MOST_VALUES, None
    for _ in range(max(_FEW_SUPPLIES, len(uses) // _INPUTS_A_SUPPLY)):
        largest = max(stages, key=lambda stage: len(stage.inputs))
        commonest = max(largest.inputs, key=uses.__getitem__, default=None)
        if commonest is None or uses[commonest] < 2:
            break
        supplies = [*supplies, commonest]
        stages = _stages(needs, supplies)
        options = sum(math.prod(len(folded.fronts[n]) for n in stage.inputs) for stage in stages)
        work = options * min(1 << len(supplies), _FEW_STATES)
        are_few = len(supplies) <= max(_FEW_SUPPLIES, len(stages))
        if work < least_work and are_few and all(map(_is_narrow, stages)):
            least_work, best = work, (stages, supplies)
    if best is None:
        return None
    stages, supplies = best
    listed = [_listed(folded, stage, supplies) for stage in stages]
    return Supplied(folded, [folded.fronts[supply] for supply in supplies], listed)


def _is_narrow(stage: _Stage) -> bool:
    return len(stage.inputs) <= min(_MOST_STAGE_INPUTS, _MOST_STAGE_AXES - len(stage.supplies))


def _stages(needs: list[tuple[Formula, int, list[int]]], supplies: list[int]) -> list[_Stage]:
    """Joins the gates that share an input other than a supply."""
    users: dict[int, list[int]] = defaultdict(list)
    for index, (_, _, inputs) in enumerate(needs):
        for node in inputs:
            users[node].append(index)
    for supply in supplies:
        del users[supply]
    stages, placed = [], set()
    for first, (logic, _, _) in enumerate(needs):
        if first in placed:
            continue
        members, inputs = [first], []
        placed.add(first)
        for member in members:
            for node in (node for node in needs[member][2] if node in users):
                fresh = [index for index in users.pop(node) if index not in placed]
                inputs.append(node)
                members.extend(fresh)
                placed.update(fresh)
        drawn_on = {node for member in members for node in needs[member][2]}
        gates = [needs[member][1] for member in members]
        stages.append(_Stage(logic, gates, inputs, [s for s in supplies if s in drawn_on]))
    return stages


def _listed(folded: Folded, stage: _Stage, supplies: list[int]) -> _Listed:
    parts = [folded.fronts[node] for node in stage.inputs]
    tables, table_of = np.unique(_truth_table(stage), axis=-1, return_inverse=True)
    table_of = table_of.ravel()

    def chance(table: Bools, inputs: list[Chances]) -> Floats:
        result = table.astype(float)
        for chances in inputs:
            # Turns the input's axis into one over its options, and moves it to the back.
            result = np.tensordot(result, np.array(chances), axes=(0, 0))
        return result.T.reshape(-1, table.shape[-1])

    working = [part.chances for part in parts]
    chances = Chances(chance(~tables, working), chance(tables, working))
    stops = np.zeros(chances.fails.shape, dtype=bool)
    if folded.regime.keeps_running:
        stops = chance(tables, [Chances.certain(part.down) for part in parts]) > 0.5
    choices, hazards = every_choice(parts), chances.hazard
    front = combined(
        parts, choices, chances.pick(np.s_[:, table_of[0]]), np.zeros(len(choices), bool)
    )
    kept = undominated(front, folded.regime, np.hstack([hazards, stops[:, stops.any(axis=0)]]))
    # An option is kept even if it is unaffordable, as a menu can have no empty front.
    kept = kept if len(kept) else np.zeros(1, dtype=np.intp)
    drawn_on = [supplies.index(supply) for supply in stage.supplies]
    return _Listed(front.pick(kept), drawn_on, hazards[kept][:, table_of], stops[kept][:, table_of])


def _truth_table(stage: _Stage) -> Bools:
    """Whether the stage fails: one axis per input, working or failed, and a last one of states."""
    shape = (2,) * len(stage.inputs) + (1 << len(stage.supplies),)
    *axes, state = np.indices(shape, sparse=True)
    failed = {node: axis == 1 for node, axis in zip(stage.inputs, axes, strict=True)}
    failed |= {supply: state >> bit & 1 == 1 for bit, supply in enumerate(stage.supplies)}
    gates = {node for gate in stage.gates for node in depth_first(gate, stage.logic.inputs)}
    for gate in sorted(gates & stage.logic.terms.keys()):
        term = stage.logic.terms[gate]
        # An input that cannot affect the core has no front, and may as well work.
        failures = sum(
            (failed.get(node, False) for node in term.inputs), start=np.zeros(1, np.intp)
        )
        failed[gate] = failures >= {"any": 1, "all": len(term.inputs)}.get(term.kind, term.minimum)
    return np.logical_or.reduce([np.broadcast_to(failed.get(g, False), shape) for g in stage.gates])
