"""The pieces of one plan, with the links between them."""

import math
from collections.abc import Sequence
from functools import cached_property

from maintopt.economics.scheduling.site import Site

# The start of each piece, in ticks.
Starts = dict[int, int]


class Network:
    def __init__(self, site: Site, pieces: Sequence[int]) -> None:
        self.site, done = site, set(pieces)
        # Each comes after all that it waits for.
        self.pieces = [piece for piece in site.work.in_order if piece in done]
        self.before = {piece: sorted(site.work.before[piece] & done) for piece in self.pieces}
        self.after = {piece: sorted(site.work.after[piece] & done) for piece in self.pieces}

    def end(self, starts: Starts) -> int:
        return max((self.site.finish(*placed) for placed in starts.items()), default=0)

    @cached_property
    def earliest(self) -> Starts:
        """With no resource ever short."""
        site, starts, ends = self.site, Starts(), Starts()
        for piece in self.pieces:
            ready = max((ends[other] for other in self.before[piece]), default=0)
            starts[piece] = site.calendars[piece].resumes(ready)
            ends[piece] = site.finish(piece, starts[piece])
        return starts

    @cached_property
    def remaining(self) -> dict[int, int]:
        """Per piece, the longest chain from its start to the end of the break."""
        remaining: dict[int, int] = {}
        for piece in reversed(self.pieces):
            tail = max((remaining[other] for other in self.after[piece]), default=0)
            remaining[piece] = self.site.least_elapsed[piece] + tail
        return remaining

    @cached_property
    def step(self) -> int:
        """A shortest schedule has every start and end on a multiple of this."""
        return math.gcd(self.site.shift_step, *(self.site.lengths[p] for p in self.pieces)) or 1
