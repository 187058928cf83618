"""Splits cores at their shared supplies.

Stages in series that draw on a few common supplies form one large module. Yet in any one state of
the supplies they are independent again, and each is small enough to list.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats
from maintopt.selection.options.folding import Folded
from maintopt.selection.options.fronts import Front, combined, every_choice, undominated
from maintopt.selection.options.menu import Menu
from maintopt.structure.formula import Formula, depth_first

_MOST_SUPPLIES = 8
_MOST_STAGE_INPUTS = 12
# Options times states, over all stages.
_MOST_VALUES = 24_000_000
# A stage that is sure to fail counts as having this much more hazard: e^-40 is nothing.
_CERTAIN = 40.0


@dataclass(frozen=True, eq=False)
class Supplied:
    """The menu lists the supplies first. Its hazards are those with every supply working.

    In state s, supply i is out if bit i of s is set.
    """

    menu: Menu
    supplies: list[Front]
    # Per option and state: the hazard that the state adds, whether the mission is then sure to
    # fail, and whether the work stops the system.
    added_hazard: Floats
    doomed: Bools
    down: Bools


class _Stage(NamedTuple):
    logic: Formula
    gates: list[int]
    inputs: list[int]


def split_at_supplies(folded: Folded) -> Supplied | None:
    """None unless a few supplies are all that hold the cores together."""
    needs: list[tuple[Formula, int, list[int]]] = []
    for core in folded.cores:
        logic = folded.tree.modules[core].logic
        if logic is None or not all(n in folded.fronts for n in folded.tree.modules[core].inputs):
            return None
        for gate in logic.inputs(core) if logic.terms[core].kind == "any" else [core]:
            below = depth_first(gate, logic.inputs)
            needs.append((logic, gate, [n for n in below if n in folded.fronts]))

    supplies: list[int] = []
    least_work, best = _MOST_VALUES, None
    for _ in range(_MOST_SUPPLIES):
        stages = _stages(needs, supplies)
        largest = max(stages, key=lambda stage: len(stage.inputs))
        uses = Counter(node for _, _, inputs in needs for node in inputs)
        commonest = max(largest.inputs, key=uses.__getitem__, default=None)
        if commonest is None or uses[commonest] < 2:
            break
        supplies = [*supplies, commonest]
        stages = _stages(needs, supplies)
        options = sum(math.prod(len(folded.fronts[n]) for n in stage.inputs) for stage in stages)
        narrow = all(len(stage.inputs) <= _MOST_STAGE_INPUTS for stage in stages)
        if narrow and options << len(supplies) < least_work:
            least_work, best = options << len(supplies), (stages, supplies)
    return _listed(folded, *best) if best else None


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
        stages.append(_Stage(logic, [needs[member][1] for member in members], inputs))
    return stages


def _listed(folded: Folded, stages: list[_Stage], supplies: list[int]) -> Supplied:
    sources = [folded.fronts[supply] for supply in supplies]
    fronts, hazards, down = zip(*(_options(folded, s, supplies) for s in stages), strict=True)
    padding = ((sum(map(len, sources)), sum(map(len, folded.simple_blocks))), (0, 0))
    hazard = np.pad(np.concatenate(hazards), padding)
    with np.errstate(invalid="ignore"):
        added = np.nan_to_num(np.clip(hazard - hazard[:, :1], 0, _CERTAIN))
    menu = Menu([*(source.without_effect() for source in sources), *fronts, *folded.simple_blocks])
    return Supplied(menu, sources, added, np.isinf(hazard), np.pad(np.concatenate(down), padding))


def _options(folded: Folded, stage: _Stage, supplies: list[int]) -> tuple[Front, Floats, Bools]:
    """The stage's front, and per option and state its hazard and whether it is down."""
    parts = [folded.fronts[node] for node in stage.inputs]
    tables, table_of = np.unique(_truth_table(stage, supplies), axis=-1, return_inverse=True)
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
    return front.pick(kept), hazards[kept][:, table_of], stops[kept][:, table_of]


def _truth_table(stage: _Stage, supplies: list[int]) -> Bools:
    """Whether the stage fails: one axis per input, working or failed, and a last one of states."""
    shape = (2,) * len(stage.inputs) + (1 << len(supplies),)
    *axes, state = np.indices(shape, sparse=True)
    failed = {node: axis == 1 for node, axis in zip(stage.inputs, axes, strict=True)}
    failed |= {supply: state >> bit & 1 == 1 for bit, supply in enumerate(supplies)}
    gates = {node for gate in stage.gates for node in depth_first(gate, stage.logic.inputs)}
    for gate in sorted(gates & stage.logic.terms.keys()):
        term = stage.logic.terms[gate]
        # An input that cannot affect the core has no front, and may as well work.
        failures = sum(
            (failed.get(node, False) for node in term.inputs), start=np.zeros(1, np.intp)
        )
        failed[gate] = failures >= {"any": 1, "all": len(term.inputs)}.get(term.kind, term.minimum)
    return np.logical_or.reduce([np.broadcast_to(failed.get(g, False), shape) for g in stage.gates])
