"""The critical chain: the run of work, each piece waiting for the last, that ends the break."""

from dataclasses import dataclass

from maintopt.economics.scheduling.network import Network, Starts


@dataclass(frozen=True)
class CriticalStep:
    id: str
    # The resource that the step before had to release. None if the order alone held it up.
    waits_for: str | None
    # Whether it then had to wait for a shift to begin.
    waits_for_shift: bool


def critical_chain(network: Network, starts: Starts) -> tuple[CriticalStep, ...]:
    site = network.site
    ends = {piece: site.finish(piece, start) for piece, start in starts.items()}
    chain, piece = [], max(ends, key=ends.__getitem__, default=None)
    while piece is not None and any(ends.values()):
        causes = _waited_for(network, starts, ends, piece)
        cause, resource = causes[0] if causes else (None, None)
        ready = 0 if cause is None else ends[cause]
        chain.append(CriticalStep(site.work.ids[piece], resource, ready < starts[piece]))
        piece = cause
    return tuple(reversed(chain))


def _waited_for(
    network: Network, starts: Starts, ends: Starts, piece: int
) -> list[tuple[int, str | None]]:
    """The pieces whose end let this one start, each with the resource that it released, if any.

    The resource that was shortest for it comes first.
    """
    site, start = network.site, starts[piece]
    calendar = site.calendars[piece]
    if start <= calendar.resumes(0):
        return []
    just_ended = [p for p, end in ends.items() if end <= start == calendar.resumes(end)]
    if linked := [other for other in just_ended if other in network.before[piece]]:
        return [(other, None) for other in linked]
    causes = []
    for resource, need in site.holds[piece].items():
        for other in (p for p in just_ended if resource in site.holds[p]):
            under_way = (p for p in ends if starts[p] < ends[other] <= ends[p])
            held = sum(site.holds[p].get(resource, 0) for p in under_way)
            causes.append((site.counts[resource] / (held + need), other, resource))
    return [(other, site.names[resource]) for _, other, resource in sorted(causes)]
