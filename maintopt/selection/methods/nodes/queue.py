"""The open nodes of the search, lowest bound first."""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints

_MEMORY = 400_000_000
_BYTES_A_NODE = 250


class Nodes(NamedTuple):
    """One column per node."""

    # The options that the node may still choose.
    open: Bools
    # Per peak, an amount that the node's plans all pay for.
    promised: Floats
    # What the limits were worth in its parent, to start from.
    prices: Floats
    bound: Floats

    def pick(self, nodes: Ints | Bools) -> "Nodes":
        return Nodes(
            self.open[:, nodes], self.promised[:, nodes], self.prices[:, nodes], self.bound[nodes]
        )


class NodeQueue:
    """Once it fills its memory it serves the newest nodes first, which stops it from growing."""

    def __init__(self, root: Nodes) -> None:
        self._options, self._peaks = len(root.open), len(root.promised)
        self._capacity = _MEMORY // (_BYTES_A_NODE + self._options // 8 + 8 * self._peaks)
        self._lowest_first: list[tuple[float, int, bytes, bytes]] = []
        self._overflow: list[tuple[float, int, bytes, bytes]] = []
        self._arrivals = count()
        self.push(root)

    def __bool__(self) -> bool:
        return bool(self._lowest_first or self._overflow)

    @property
    def bound(self) -> float:
        return min((node[0] for node in self._lowest_first[:1] + self._overflow), default=math.inf)

    def push(self, nodes: Nodes) -> None:
        packed = np.packbits(nodes.open.T, axis=1)
        numbers = np.vstack([nodes.promised, nodes.prices]).T
        for bound, open_, own in zip(nodes.bound.tolist(), packed, numbers, strict=True):
            node = bound, -next(self._arrivals), open_.tobytes(), own.tobytes()
            if len(self._lowest_first) < self._capacity and not self._overflow:
                heapq.heappush(self._lowest_first, node)
            else:
                self._overflow.append(node)

    def pop(self, most: int) -> Nodes:
        if self._overflow:
            taken, self._overflow[-most:] = self._overflow[-most:], []
        else:
            taken = [heapq.heappop(self._lowest_first) for _ in self._lowest_first[:most]]
        bounds, _, opens, numbers = zip(*taken, strict=True)
        packed = np.frombuffer(b"".join(opens), np.uint8).reshape(len(taken), -1)
        open_ = np.unpackbits(packed, axis=1, count=self._options).T.astype(bool, order="C")
        table = np.frombuffer(b"".join(numbers)).reshape(len(taken), -1).T
        return Nodes(open_, table[: self._peaks], table[self._peaks :], np.array(bounds))
