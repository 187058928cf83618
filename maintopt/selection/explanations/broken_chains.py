"""Where a plan leaves out the middle of a chain, and its two ends no longer keep their order."""

from maintopt.common.errors import some_of
from maintopt.selection.plans import Plan
from maintopt.system import System


def broken_chains(system: System, plan: Plan) -> list[str]:
    """As a warning, if there are any."""
    if not (work := system.jobs.work):
        return []
    tasks = {task.id: work.first_task + number for number, task in enumerate(work.tasks)}
    done = {system.job_named[job.component, job.action]: job for job in plan.actions}
    times = {piece: (job.start, job.end) for piece, job in done.items()}
    times |= {tasks[task.id]: (task.start, task.end) for task in plan.tasks}
    planned = {work.ids[piece] for piece in times}
    # Per piece that is left out: of the planned work that it would wait for, the last to end.
    last: dict[int, tuple[float, int]] = {}
    broken = []
    for piece in work.in_order:
        through = [(*last[other], other) for other in work.before[piece] if other in last]
        if piece in times and through and max(through)[0] > times[piece][0]:
            first, middle = (work.ids[other] for other in max(through)[1:])
            broken.append(f"{work.ids[piece]} starts before {first} ends (without {middle})")
        elif work.ids[piece] not in planned:
            ends = [(times[other][1], other) for other in work.before[piece] if other in times]
            if ends := ends + [(end, first) for end, first, _ in through]:
                last[piece] = max(ends)
    if not broken:
        return []
    return [
        f"An after does not pass through work that is left out, so {some_of(broken)}. "
        "If the order matters, name the earlier work in the later one's own after."
    ]
