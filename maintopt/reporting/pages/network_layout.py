"""Places a small network's nodes and components in columns, from the source to the target."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from rich.cells import cell_len

from maintopt.scenario.logic import Network
from maintopt.structure.formula import depth_first

MOST_LINKS = 70
_ROW, _GAP, _SWEEPS = 54, 20, 6
# A node, a component on one of its links, or a bend that takes a wire through a column.
Vertex = tuple[str, int]


class Spot(NamedTuple):
    x: float
    y: float
    width: float
    part: int | None
    name: str


class Drawing(NamedTuple):
    width: float
    height: float
    spots: list[Spot]
    # As SVG paths.
    wires: list[str]
    directed: bool


def lay_out(network: Network, ids: Sequence[str]) -> Drawing:
    wires, parts, names = _directed(network) if network.directed else _undirected(network)
    source, target = ("node", network.source), ("node", network.target)
    column = _columns(wires, source, target, network.directed)
    routes = [_route(number, *wire, column) for number, wire in enumerate(wires)]
    rows = _ordered(column, routes)
    widths = {v: max(96, 8 * cell_len(ids[parts[v]]) + 36) if v in parts else 0 for v in column}
    height, x, place = _ROW * max(map(len, rows)) + 16, 0.0, {}
    for listed in rows:
        widest = max(max(widths[v], 7 * cell_len(names.get(v, ""))) for v in listed)
        for row, vertex in enumerate(listed):
            place[vertex] = (
                x + _GAP / 2 + widest / 2,
                8 + (height - 16) * (row + 0.5) / len(listed),
            )
        x += widest + _GAP * (2 if network.directed else 1)
    spots = [
        Spot(*place[v], widths[v], parts.get(v), names.get(v, "")) for v in column if v[0] != "bend"
    ]
    paths = [_path([(*place[v], widths[v]) for v in route]) for route in routes]
    return Drawing(x, height, spots, paths, network.directed)


Graph = tuple[list[tuple[Vertex, Vertex]], dict[Vertex, int], dict[Vertex, str]]


def _undirected(network: Network) -> Graph:
    wires, parts = [], {}
    for number, (start, end, component) in enumerate(network.links):
        link = ("link", number)
        wires += [(("node", start), link), (link, ("node", end))]
        parts[link] = component or 0
    return wires, parts, {("node", n): name for n, name in enumerate(network.names)}


def _directed(network: Network) -> Graph:
    """The user drew components as the nodes, so the junctions between them are left out again."""
    feeders, named = defaultdict(list), len(network.names)
    for start, end, _ in network.links:
        feeders[end].append(start)
    wires = [
        (("node", a), ("node", b)) for j, b, _ in network.links if b < named for a in feeders[j]
    ]
    parts = {("node", end): part for _, end, part in network.links if part is not None}
    return wires, parts, {("node", n): network.names[n] for n in (network.source, network.target)}


def _columns(
    wires: list[tuple[Vertex, Vertex]], source: Vertex, target: Vertex, directed: bool
) -> dict[Vertex, int]:
    onward = defaultdict(list)
    for start, end in wires:
        onward[start].append(end)
        onward[end].extend([] if directed else [start])
    column, queue = {source: 0}, [source]
    for vertex in queue:
        for other in onward[vertex]:
            if other not in column:
                column[other] = column[vertex] + 1
                queue.append(other)
    for vertex, others in onward.items():
        column.setdefault(vertex, 1)
        # A link between two nodes of one column is drawn in that column, as a bridge is.
        if vertex[0] == "link" and len({column.get(other) for other in others}) == 1:
            column[vertex] = column.get(others[0], 1)
    if directed:
        _push_along(wires, column, onward)
    rest = max(number for vertex, number in column.items() if vertex != target)
    column[target] = max(column.get(target, 0), rest + 1)
    used = sorted({*column.values()})
    return {vertex: used.index(number) for vertex, number in column.items()}


def _push_along(
    wires: list[tuple[Vertex, Vertex]],
    column: dict[Vertex, int],
    onward: dict[Vertex, list[Vertex]],
) -> None:
    """Each component goes after all that feed it, except along a loop."""
    reach = {vertex: {*depth_first(vertex, onward.__getitem__)} for vertex in column}
    forward = [(a, b) for a, b in wires if a not in reach[b] or column[a] < column[b]]
    for _ in column:
        for start, end in forward:
            column[end] = max(column[end], column[start] + 1)


def _route(number: int, start: Vertex, end: Vertex, column: dict[Vertex, int]) -> list[Vertex]:
    step = 1 if column[start] < column[end] else -1
    bends = {("bend", 1000 * number + c): c for c in range(column[start] + step, column[end], step)}
    column.update(bends)
    return [start, *bends, end]


def _ordered(column: dict[Vertex, int], routes: list[list[Vertex]]) -> list[list[Vertex]]:
    """Each column from top to bottom, with every vertex moved toward its neighbours."""
    rows = [[v for v in column if column[v] == c] for c in range(max(column.values()) + 1)]
    near = defaultdict(list)
    for first, second in (pair for route in routes for pair in pairwise(route)):
        near[first].append(second)
        near[second].append(first)
    level = {v: (row + 0.5) / len(listed) for listed in rows for row, v in enumerate(listed)}
    for sweep in range(_SWEEPS):
        for number, listed in enumerate(rows):
            for vertex in listed:
                before = [v for v in near[vertex] if column[v] < number]
                level[vertex] = fmean(
                    level[v]
                    for v in (before if sweep % 2 else near[vertex]) or near[vertex] or [vertex]
                )
            listed.sort(key=level.__getitem__)
            level.update({v: (row + 0.5) / len(listed) for row, v in enumerate(listed)})
    return rows


def _path(points: list[tuple[float, float, float]]) -> str:
    """Wires leave and meet a component at its sides, or at its top and bottom within a column."""
    moves: list[str] = []
    for (x1, y1, w1), (x2, y2, w2) in pairwise(points):
        if x1 == x2:
            down = 1 if y2 > y1 else -1
            y1, y2 = y1 + down * 19 * bool(w1), y2 - down * 19 * bool(w2)
        else:
            right = 1 if x2 > x1 else -1
            x1, x2 = x1 + right * w1 / 2, x2 - right * w2 / 2
        middle = (x1 + x2) / 2
        start = "" if moves else f"M{x1:.0f} {y1:.0f}"
        bend = f"C{middle:.0f} {y1:.0f} {middle:.0f} {y2:.0f} " if x1 != x2 else "L"
        moves.append(f"{start}{bend}{x2:.0f} {y2:.0f}")
    return "".join(moves)
