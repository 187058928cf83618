"""Rewrites a formula so that as much of it as possible lies in independent modules.

A module is a node whose components reach the top through it alone.
"""

from collections import Counter, defaultdict
from collections.abc import Callable

from maintopt.structure.formula import NEVER, Formula, depth_first

_JUNCTIONS = ("any", "all")
# Each round finds less than the one before; stopping early costs speed, never exactness.
_ROUNDS = 20

Grouping = Callable[[int], list[list[int]]]


def expose_modules(formula: Formula) -> Formula:
    formula = _with_single_points_apart(formula)
    for _ in range(_ROUNDS):
        formula = _flattened(formula)
        companions = _companions(formula)
        if not companions:
            break
        formula = _regrouped(formula, _by_company(formula, companions))
    formula = _flattened(formula)
    return _regrouped(formula, _by_shared_nodes(formula))


def find_modules(formula: Formula) -> set[int]:
    """Dutuit and Rauzy's test: nothing under a module is visited outside its own visit."""
    entered: dict[int, int] = {}
    left: dict[int, int] = {}
    last_seen: dict[int, int] = {}
    pending, clock = [(formula.top, False)], 0
    while pending:
        node, leaving = pending.pop()
        last_seen[node] = clock = clock + 1
        if leaving:
            left[node] = clock
        elif node not in entered:
            entered[node] = clock
            pending.append((node, True))
            pending.extend((child, False) for child in formula.inputs(node))

    modules = {node for node in entered if node not in formula.terms}
    earliest, latest = dict(entered), dict(last_seen)
    for node in formula.used():
        first = min(earliest[child] for child in formula.inputs(node))
        last = max(latest[child] for child in formula.inputs(node))
        if entered[node] < first and last < left[node]:
            modules.add(node)
        earliest[node], latest[node] = min(earliest[node], first), max(latest[node], last)
    return modules


def _uses(formula: Formula) -> Counter[int]:
    return Counter(child for node in formula.used() for child in formula.inputs(node))


def _with_single_points_apart(formula: Formula) -> Formula:
    """Whatever fails the top alone can be taken to work wherever else it appears."""

    def alternatives(node: int) -> tuple[int, ...]:
        term = formula.terms.get(node)
        return term.inputs if term and term.kind == "any" else ()

    used, uses = formula.used(), _uses(formula)
    fatal = dict.fromkeys(depth_first(formula.top, alternatives))
    if all(uses[node] < 2 for node in fatal) or any(formula.terms[n].kind == "not" for n in used):
        return formula
    rebuilt, renamed = Formula(formula.components), dict[int, int]()
    for node in used:
        inputs = (NEVER if c in fatal else renamed.get(c, c) for c in formula.inputs(node))
        renamed[node] = rebuilt.add(formula.terms[node]._replace(inputs=tuple(inputs)))
    rebuilt.top = rebuilt.any_of(renamed.get(n, n) for n in fatal if not alternatives(n))
    return rebuilt


def _flattened(formula: Formula) -> Formula:
    """Absorbs each any-gate that only one any-gate uses into it, and all-gates likewise."""
    uses, used = _uses(formula), formula.used()
    absorbed = {
        child
        for node in used
        for child in formula.inputs(node)
        if uses[child] == 1
        and child in formula.terms
        and formula.terms[child].kind == formula.terms[node].kind in _JUNCTIONS
    }
    flat, renamed = Formula(formula.components), dict[int, int]()
    for node in used:
        if node in absorbed:
            continue
        inputs, pending = [], list(reversed(formula.inputs(node)))
        while pending:
            child = pending.pop()
            if child in absorbed:
                pending.extend(reversed(formula.inputs(child)))
            else:
                inputs.append(renamed.get(child, child))
        renamed[node] = flat.add(formula.terms[node]._replace(inputs=tuple(inputs)))
    flat.top = renamed.get(formula.top, formula.top)
    return flat


def _regrouped(formula: Formula, grouping: Grouping) -> Formula:
    """Wraps each group of a junction's inputs in a junction of the same kind."""
    rebuilt, renamed = Formula(formula.components), dict[int, int]()
    for node in formula.used():
        term = formula.terms[node]
        groups = grouping(node) if term.kind in _JUNCTIONS else [[child] for child in term.inputs]
        wrapped = []
        for group in groups:
            members = tuple(renamed.get(child, child) for child in group)
            wrapped.append(rebuilt.add(term._replace(inputs=members)) if group[1:] else members[0])
        renamed[node] = rebuilt.add(term._replace(inputs=tuple(wrapped)))
    rebuilt.top = renamed.get(formula.top, formula.top)
    return rebuilt


def _companions(formula: Formula) -> dict[int, int]:
    """Maps modules that always appear together, in several like junctions, to their first."""
    parents: dict[int, list[int]] = defaultdict(list)
    for node in formula.used():
        for child in formula.inputs(node):
            parents[child].append(node)
    by_parents: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for module in sorted(find_modules(formula)):
        if len(parents[module]) > 1:
            by_parents[tuple(parents[module])].append(module)
    return {
        member: company[0]
        for gates, company in by_parents.items()
        if len(company) > 1 and {formula.terms[g].kind for g in gates} in ({"any"}, {"all"})
        for member in company
    }


def _by_company(formula: Formula, companions: dict[int, int]) -> Grouping:
    def grouping(node: int) -> list[list[int]]:
        groups: dict[int, list[int]] = defaultdict(list)
        for child in formula.inputs(node):
            groups[companions.get(child, child)].append(child)
        return list(groups.values())

    return grouping


def _by_shared_nodes(formula: Formula) -> Grouping:
    """Groups a junction's inputs so that whatever is independent of the rest gets its own gate."""
    uses, modules = _uses(formula), find_modules(formula)
    bits = {node: 1 << bit for bit, node in enumerate(n for n, count in uses.items() if count > 1)}
    shared = dict(bits)
    for node in formula.used():
        if node not in modules:
            for child in formula.inputs(node):
                shared[node] = shared.get(node, 0) | shared.get(child, 0)

    def grouping(node: int) -> list[list[int]]:
        inputs = formula.inputs(node)
        private = [child for child in inputs if child not in shared]
        clusters: dict[int, list[int]] = {}
        for child in inputs:
            if mask := shared.get(child, 0):
                members = [child]
                for other in [other for other in clusters if other & mask]:
                    mask, members = mask | other, clusters.pop(other) + members
                clusters[mask] = members
        position = {child: index for index, child in enumerate(inputs)}
        groups = [sorted(members, key=position.__getitem__) for members in clusters.values()]
        if not groups:
            return [[child] for child in inputs]
        return sorted(groups + [private] * bool(private), key=lambda group: position[group[0]])

    return grouping
