"""Shortens a schedule with CP-SAT, or proves that it cannot be done."""

import math
from collections.abc import Hashable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise

from ortools.sat.python import cp_model

from maintopt.economics.scheduling.network import Network, Starts
from maintopt.economics.scheduling.site import Site
from maintopt.solving.clock import Clock

# Finer times than this are rounded down, which keeps the bound valid.
_MOST_STEPS = 1 << 22
# A calendar of more days would make the model too large to be of use.
_MOST_DAYS = 2_000


def solve_schedule(
    network: Network,
    hint: Starts,
    span: tuple[int, int],
    any_will_do: bool,
    effort: float,
    clock: Clock,
) -> tuple[Starts | None, int]:
    """Looks for a schedule that ends within `span`, none being shorter than its first time.

    Returns starts to order a list by, and a bound on the end of any schedule. `effort` is in
    CP-SAT's own measure of work, so that a slow machine finds the same schedule.
    """
    site, (bound, latest) = network.site, span
    if site.shift_step and latest > _MOST_DAYS * site.always_open.day:
        return None, bound
    unit = _unit(site, network.step, latest)
    model = cp_model.CpModel()
    end = model.new_int_var(-(-bound // unit) if unit == network.step else 0, latest // unit, "")
    if unit == network.step and -(-bound // unit) > latest // unit:
        return None, latest + 1
    intervals = {p: interval_of(model, site, p, unit, latest) for p in network.pieces}
    for piece, interval in intervals.items():
        for other in network.before[piece]:
            model.add(intervals[other].end_expr() <= interval.start_expr())
        if not network.after[piece]:
            model.add(interval.end_expr() <= end)
        model.add_hint(interval.start_expr(), hint[piece] // unit)
    share_resources(model, site, intervals, unit)
    in_order = sorted(intervals, key=hint.__getitem__)
    links = {p: (tuple(network.before[p]), tuple(network.after[p])) for p in in_order}
    _order_twins(model, site, intervals, links)
    if not any_will_do:
        model.minimize(end)

    solver = cp_model.CpSolver()
    status = run(solver, model, effort, clock)
    if status == cp_model.INFEASIBLE:
        return None, latest + 1
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, bound
    if not any_will_do:
        bound = max(bound, math.floor(solver.best_objective_bound + 1e-6) * unit)
    return {p: solver.value(interval.start_expr()) for p, interval in intervals.items()}, bound


def cannot_end_by(
    site: Site, margins: dict[int, tuple[int, int]], latest: int, effort: float, clock: Clock
) -> bool | None:
    """Of pieces with no links, but with so many ticks before and after. None if undecided."""
    if latest < 0 or (site.shift_step and latest > _MOST_DAYS * site.always_open.day):
        return None
    times = (time for piece, own in margins.items() for time in (site.lengths[piece], *own))
    unit = _unit(site, math.gcd(site.shift_step, *times) or 1, latest)
    model = cp_model.CpModel()
    intervals = {piece: interval_of(model, site, piece, unit, latest) for piece in margins}
    for piece, (head, tail) in margins.items():
        model.add(intervals[piece].start_expr() >= head // unit)
        model.add(intervals[piece].end_expr() <= (latest - tail) // unit)
    share_resources(model, site, intervals, unit)
    _order_twins(model, site, intervals, margins)
    status = run(cp_model.CpSolver(), model, effort, clock)
    return None if status == cp_model.UNKNOWN else status == cp_model.INFEASIBLE


def _unit(site: Site, step: int, latest: int) -> int:
    """In ticks. Shifts must still begin and end on whole units."""
    if latest // step <= _MOST_STEPS:
        return step
    unit = site.shift_step or latest
    for factor in (2, 3, 5):
        while unit * _MOST_STEPS > latest * factor and not (site.shift_step and unit % factor):
            unit //= factor
    return unit


def interval_of(
    model: cp_model.CpModel,
    site: Site,
    piece: int,
    unit: int,
    latest: int,
    is_done: cp_model.IntVar | bool = True,
) -> cp_model.IntervalVar:
    """From the piece's start to its end. Its size depends on the pauses that it runs into."""
    calendar, length = site.calendars[piece], site.lengths[piece] // unit
    if calendar.never_stops or not length:
        return model.new_optional_fixed_size_interval_var(
            model.new_int_var(0, latest // unit, ""), length, is_done, ""
        )
    days = range(0, latest + 1, calendar.day)
    domains = {}
    for elapsed, starts in calendar.elapsed_by_start(length * unit).items():
        ranges = [[-(-(day + a) // unit), (day + b) // unit] for day in days for a, b in starts]
        if ranges := [[first, last] for first, last in ranges if first <= last]:
            domains[elapsed // unit] = cp_model.Domain.from_intervals(ranges)
    anywhere = cp_model.Domain.from_values([])
    for domain in domains.values():
        anywhere = anywhere.union_with(domain)
    start = model.new_int_var_from_domain(anywhere, "")
    size = model.new_int_var_from_domain(cp_model.Domain.from_values(list(domains)), "")
    cases = [model.new_bool_var("") for _ in domains]
    model.add_exactly_one(cases)
    for case, (elapsed, domain) in zip(cases, domains.items(), strict=True):
        model.add(size == elapsed).only_enforce_if(case)
        model.add(size != elapsed).only_enforce_if(~case)
        model.add_linear_expression_in_domain(start, domain).only_enforce_if(case)
    end = model.new_int_var(0, latest // unit, "")
    return model.new_optional_interval_var(start, size, end, is_done, "")


def share_resources(
    model: cp_model.CpModel, site: Site, intervals: dict[int, cp_model.IntervalVar], unit: int
) -> None:
    for resource, count in enumerate(site.counts):
        users = [p for p in intervals if resource in site.holds[p] and site.lengths[p] >= unit]
        needs = [site.holds[piece][resource] for piece in users]
        if sum(needs) > count:
            model.add_cumulative([intervals[piece] for piece in users], needs, count)


def _order_twins(
    model: cp_model.CpModel,
    site: Site,
    intervals: dict[int, cp_model.IntervalVar],
    links: Mapping[int, Hashable],
) -> None:
    """Pieces that could swap places need only be tried in the order of `links`."""
    twins = dict[object, list[int]]()
    for piece, own in links.items():
        kind = site.lengths[piece], frozenset(site.holds[piece].items()), own
        twins.setdefault(kind, []).append(piece)
    for first, second in (pair for alike in twins.values() for pair in pairwise(alike)):
        model.add(intervals[first].start_expr() <= intervals[second].start_expr())


def run(
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    effort: float,
    clock: Clock,
    linearization: int = 0,
) -> cp_model.CpSolverStatus:
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = linearization
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_deterministic_time = effort
    solver.parameters.max_time_in_seconds = min(clock.left, 1e9)
    # On a thread of its own, so that this one can hear Ctrl-C.
    with ThreadPoolExecutor(max_workers=1) as thread:
        solving = thread.submit(solver.solve, model)
        try:
            while wait([solving], timeout=0.05).not_done and not clock.interrupted:
                pass
        finally:
            while not solving.done():
                solver.stop_search()
                wait([solving], timeout=0.05)
    return solving.result()
