"""A plan's schedule in words: its work by the clock, its resources, and its critical chain."""

from collections.abc import Iterator

from maintopt.economics.scheduling.chain import CriticalStep
from maintopt.reporting.formats import amount, moment, share, small, table
from maintopt.selection.plans import Plan
from maintopt.selection.question.query import PROOF
from maintopt.selection.work_lists import PlannedAction, needs_in_words, shifts_in_words

_LONGEST_CHAIN = 30


def is_scheduled(plan: Plan) -> bool:
    """Whether there is more to say of its work than which crew does it."""
    return bool(plan.tasks or plan.resources or plan.critical_chain)


def marked_action(job: PlannedAction) -> str:
    return job.action + (" (forced)" if job.forced else " (mandatory)" if job.mandatory else "")


def schedule_table(plan: Plan) -> list[str]:
    """Jobs and tasks together, in the order in which they start."""
    rows, has_crews = [], plan._has_crews
    for piece in plan._work:
        job = piece if isinstance(piece, PlannedAction) else None
        rows.append(
            [
                piece.id,
                piece.name or "",
                marked_action(job) if job else "task",
                str(job.crew) if job and has_crews else "",
                moment(piece.starts_at) if piece.starts_at else amount(piece.start),
                moment(piece.ends_at) if piece.ends_at else amount(piece.end),
                needs_in_words(piece.needs),
                amount(piece.cost),
                small(job.reliability_lost_without) if job else "",
            ]
        )
    header = ["Work", "Name", "Action", "Crew", "Start", "End", "Needs", "Cost"]
    return table([*header, "Reliability lost without it"], rows, "<<<>>><>>")


def schedule_figures(plan: Plan) -> Iterator[list[str]]:
    if plan.starts_at and plan.ends_at and plan.duration:
        yield ["Dates", f"{moment(plan.starts_at, True)} to {moment(plan.ends_at, True)}"]
    if plan.schedule_gap and plan.schedule_gap > PROOF:
        yield ["Schedule", f"not proven shortest: one {share(plan.schedule_gap)} shorter may exist"]


def schedule_lines(plan: Plan) -> Iterator[str]:
    if plan.resources and plan.duration:
        yield ""
        yield from table(
            ["Resource", "Count", "Shifts", "Most at once", f"Work ({plan.time_unit})", "Busy"],
            [
                [
                    resource.name,
                    str(resource.count),
                    shifts_in_words(resource.shifts),
                    str(resource.most_at_once),
                    amount(resource.worked),
                    f"{resource.worked / resource.available:.0%}" if resource.available else "",
                ]
                for resource in plan.resources
            ],
            "<><>>>",
        )
    if chain := plan.critical_chain:
        steps = [*map(_step, chain)]
        if (left_out := len(steps) - _LONGEST_CHAIN) > 1:
            steps[_LONGEST_CHAIN // 2 : -_LONGEST_CHAIN // 2] = [f"{left_out} more"]
        yield from ("", f"Critical chain: {', then '.join(steps)}.")


def _step(step: CriticalStep) -> str:
    waits = [*filter(None, [step.waits_for]), *["a shift"] * step.waits_for_shift]
    return f"{step.id} (waits for {' and '.join(waits)})" if waits else step.id
