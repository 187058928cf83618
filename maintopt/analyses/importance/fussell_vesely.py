"""The chance that a minimal cut set which holds a component has failed: exactly, and roughly."""

import numpy as np

from maintopt.common.chances import Chances, Floats
from maintopt.structure.cut_sets import CutSets
from maintopt.structure.diagram import FAILS
from maintopt.structure.dumps import Dump
from maintopt.structure.families import completions
from maintopt.system import System

_TERMS = 40


def exact(system: System, cut_sets: CutSets) -> Floats:
    """NaN under a module that is too large.

    Modules are independent, so the chance is a product: the component fails, and at each level
    above it the rest of one of that module's own cut sets does.
    """
    tree, circuit = system.tree, system.circuit
    trace, above = circuit.trace(system.now), {tree.top: 1.0}
    # Modules of one shape share their family, and so this work.
    shapes = {
        family.diagram: family for family in cut_sets.families.values() if len(family.diagram)
    }
    events = {shape: completions(family) for shape, family in shapes.items()}
    for number, module in reversed(tree.modules.items()):
        if number not in above:
            continue
        inputs = circuit.of_nodes(trace, module.inputs)
        rest = np.ones(len(module.inputs))
        if module.kind == "parallel":
            rest[1:] *= np.cumprod(inputs.fails[:-1])
            rest[:-1] *= np.cumprod(inputs.fails[:0:-1])[::-1]
        elif family := cut_sets.families.get(number):
            event, rest[:] = events.get(family.diagram), 0.0
            own = inputs.pick(family.variables)
            rest[family.variables] = _probabilities(event, own) if event else np.nan
        above.update(zip(module.inputs, (above[number] * rest).tolist(), strict=True))
    return system.now.fails * [above.get(component, 0.0) for component in range(tree.components)]


def _probabilities(events: Dump, inputs: Chances) -> Floats:
    diagram, (works, fails) = events.diagram, inputs.pick(events.variables)
    chance = np.zeros(len(diagram) + 2)
    chance[FAILS] = 1
    for tested, rows in diagram.layers:
        chance[rows] = fails[tested] * chance[diagram.if_failed[rows]]
        chance[rows] += works[tested] * chance[diagram.if_working[rows]]
    return chance[events.roots]


def approximations(system: System, cut_sets: CutSets) -> tuple[Floats, Floats]:
    """Vatn's upper bound, 1 − Π(1 − Q), and rare-event sum, ΣQ, over a component's cut sets.

    −ln Π(1 − Q) is the series Σ_k (ΣQ^k) / k, and each ΣQ^k is one pass over the sets' graph.
    """
    powers, weights = _series()
    log_fails = -Chances(*system.now[::-1]).hazard
    hazard, step = np.zeros(len(log_fails)), min(cut_sets.batch, 32)
    for start in range(0, len(powers), step):
        sums = cut_sets.sums(np.exp(log_fails[:, None] * powers[start : start + step]))
        hazard += sums @ weights[start : start + step]
        if not start:
            rare_event = sums[:, 0]
        if ((sums[:, -1] <= 1e-13 * hazard) | (hazard > 40)).all():
            break
    return -np.expm1(-hazard), rare_event


def _series() -> tuple[Floats, Floats]:
    """Each k with its weight. The tail, which matters where a Q is near 1, is an integral."""
    first = np.arange(1.0, _TERMS + 2)
    # Euler and Maclaurin's correction, for the step from the sum to the integral.
    shares = np.concatenate([np.ones(_TERMS - 1), [1 - 1 / 24, 1 / 24]])
    points, widths = np.polynomial.legendre.leggauss(8)
    logs = (np.arange(24)[:, None] + (1 + points) / 2).ravel()
    tail = (_TERMS + 0.5) * np.exp(logs)
    return np.concatenate([first, tail]), np.concatenate([shares / first, np.tile(widths / 2, 24)])
