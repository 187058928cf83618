"""Which work, and which resource, keep some jobs from fitting the window."""

from collections.abc import Iterable

from maintopt.common.errors import some_of
from maintopt.economics.scheduling.chain import critical_chain
from maintopt.economics.scheduling.collisions import colliding
from maintopt.economics.scheduling.loads import loads_of
from maintopt.economics.scheduling.shortest import Timing
from maintopt.economics.scheduling.site import Site, site_of
from maintopt.solving.clock import Clock
from maintopt.system import System

_EFFORT = 1.0
_MOST_NAMED = 8


def collision(system: System, jobs: Iterable[int], clock: Clock) -> str:
    """As a sentence. It is empty unless they are proven not to fit."""
    if not system.jobs.work:
        return ""
    site = site_of(system.jobs.work, system.description.limits)
    timing = Timing(site, jobs)
    timing.shorten(site.deadline, _EFFORT, clock)
    if not site.deadline < timing.bound <= timing.end < float("inf"):
        return ""
    late = int(site.deadline) + 1
    few = Timing(site, colliding(timing, late, _EFFORT, clock))
    network, unit = few.network, system.description.time_unit

    def at_least(ticks: float) -> str:
        return f"at least {site.in_time_unit(ticks):,.6g} {unit}"

    if (end := network.end(network.earliest)) >= late:
        steps = critical_chain(network, network.earliest)
        pauses = ", with the pauses between shifts" * bool(site.shift_step)
        return f"{', then '.join(step.id for step in steps)} takes {at_least(end)}{pauses}."
    end, load = max(loads_of(site).floors(network.pieces), key=lambda floor: floor[0])
    if end >= late:
        users = loads_of(site).amounts(load).keys() & network.pieces
        resource = _resource(site, load.measure.resource)
        return f"{_names(site, users)} collide over {resource}, so the break takes {at_least(end)}."
    short = [
        _resource(site, resource)
        for resource, count in enumerate(site.counts)
        if sum(site.holds[piece].get(resource, 0) for piece in network.pieces) > count
    ]
    users = {piece for piece in network.pieces if site.holds[piece]}
    return f"{_names(site, users)} collide over {' and '.join(short)}, in any order."


def _names(site: Site, pieces: Iterable[int]) -> str:
    return some_of([site.work.ids[piece] for piece in sorted(pieces)], _MOST_NAMED)


def _resource(site: Site, resource: int) -> str:
    shifts = site.shifts[resource]
    hours = f", for {24 * shifts.worked(shifts.day) / shifts.day:.3g} hours a day"
    return f"{site.names[resource]} ({site.counts[resource]}{hours * (not shifts.never_stops)})"
