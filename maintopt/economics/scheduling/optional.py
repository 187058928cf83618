"""A schedule of whichever jobs are chosen, as part of a larger CP-SAT model."""

from collections.abc import Mapping

from ortools.sat.python import cp_model

from maintopt.economics.scheduling.site import Site
from maintopt.economics.scheduling.solver import interval_of, share_resources


def schedule_chosen(
    model: cp_model.CpModel,
    site: Site,
    jobs: Mapping[int, cp_model.IntVar],
    end: cp_model.IntVar,
    latest: int,
) -> dict[int, cp_model.IntervalVar]:
    """`jobs` says of each whether it is done. Those that are, and their tasks, end by `end`."""
    work = site.work
    done = {**jobs, **{task: model.new_constant(1) for task in sorted(work.always)}}
    for tasks, bringers in work.bundles.items():
        if reasons := [jobs[job] for job in bringers if job in jobs]:
            done |= dict.fromkeys(tasks, brought := model.new_bool_var(""))
            model.add_max_equality(brought, reasons)
    intervals = {p: interval_of(model, site, p, 1, latest, done[p]) for p in done}
    for piece, interval in intervals.items():
        model.add(interval.start_expr() >= site.heads[piece]).only_enforce_if(done[piece])
        model.add(interval.end_expr() + site.tails[piece] <= end).only_enforce_if(done[piece])
        for other in sorted(work.before[piece] & done.keys()):
            in_order = model.add(intervals[other].end_expr() <= interval.start_expr())
            in_order.only_enforce_if([done[piece], done[other]])
    share_resources(model, site, intervals, 1)
    return intervals
