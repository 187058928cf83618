"""The minimal cut sets of one module, as a zero-suppressed diagram that is never listed.

In a coherent f = (x ? f1 : f0), they are those of f0, and x with each of f1's that is not f0's.
"""

from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from maintopt.common import size_limits
from maintopt.structure.diagram import Diagram
from maintopt.structure.dumps import Dump, dump
from maintopt.structure.managers import new_manager


def minimal_sets(diagram: Diagram) -> Dump | None:
    """A path to FAILS is a set, of the inputs that it takes as failed. None if too large."""
    if len(diagram) > size_limits.CUT_SET_NODES:
        return None
    inputs = int(diagram.tests.max()) + 1
    manager = new_manager(ZBDDManager, inputs, *_room(len(diagram) * inputs))
    try:
        single = [manager.singleton(variable) for variable in range(inputs)]
        sets = [manager.empty(), manager.base()]
        for tested, failed, working in diagram.rows():
            sets.append(single[tested].make_node(sets[failed] - sets[working], sets[working]))
    except DDMemoryError:
        return None
    return dump([sets[-1]]) if sets[-1].node_count() <= size_limits.CUT_SET_NODES else None


def completions(family: Dump) -> Dump | None:
    """For each input of `family`, the event that the rest of a set that holds it has failed."""
    diagram, inputs = family.diagram, len(family.variables)
    if len(diagram) * inputs > size_limits.FUSSELL_VESELY_WORK:
        return None
    manager = new_manager(BDDManager, inputs, *_room(len(diagram) * inputs))
    rows, never, events = diagram.rows(), manager.false(), []
    try:
        fails = [manager.var(variable) for variable in range(inputs)]
        any_set = [never, manager.true()]
        for tested, holding, lacking in rows:
            any_set.append((fails[tested] & any_set[holding]) | any_set[lacking])
        for _, layer in reversed(diagram.layers):
            # Below an input's own rows no set holds it, and above them sets are joined as before.
            rest = [never] * layer.start + [any_set[row] for row in diagram.if_failed[layer]]
            for tested, holding, lacking in rows[layer.stop - 2 :]:
                rest.append((fails[tested] & rest[holding]) | rest[lacking])
            events.append(rest[-1])
    except DDMemoryError:
        return None
    return dump(events)


def _room(work: int) -> tuple[int, int]:
    """Nodes and cache entries to allow. A large manager is slow to make."""
    nodes = min(max(1 << 12, 200 * work), 2 * size_limits.CUT_SET_NODES)
    return nodes, nodes // 2
