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
        start, calendar = starts[piece], site.calendars[piece]
        just_ended = [p for p, end in ends.items() if calendar.resumes(end) == start and p != piece]
        causes: list[tuple[int, str | None]]
        causes = [(other, None) for other in just_ended if other in network.before[piece]]
        for resource, need in site.holds[piece].items() if not causes else ():
            for other in (p for p in just_ended if resource in site.holds[p]):
                under_way = (p for p in ends if starts[p] < ends[other] <= ends[p])
                held = sum(site.holds[p].get(resource, 0) for p in under_way)
                causes.append((other, site.names[resource]))
                if held + need > site.counts[resource]:
                    causes.insert(0, causes.pop())
        cause, resource_name = causes[0] if causes and calendar.resumes(0) < start else (None, None)
        ready = 0 if cause is None else ends[cause]
        chain.append(CriticalStep(site.work.ids[piece], resource_name, ready < start))
        piece = cause
    return tuple(reversed(chain))
