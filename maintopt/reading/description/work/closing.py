"""Tasks that close other work, such as a reinstatement, and links that leave work unprotected."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from maintopt.common.errors import Findings, Place, some_of
from maintopt.common.names import folded
from maintopt.reading.tables.row_warnings import Doubts
from maintopt.scenario.components import Logistics, Task

# In a task's `after`, unless something has this id.
REQUIRERS = "everything that requires it"
_MEANS_REQUIRERS = re.compile("(everything|all)thatrequires?(it|me|this)")
_SOUNDS_LAST = re.compile(
    r"restor|reinstat|\bde-?iso|re-?commission|re-?energi|re-?start|start[ -]?up|hand[ -]?back"
    r"|box[ -]?up|(strip|strike|remove|dismantle)\W*scaf",
    re.I,
)

# The id of a component or a task, with the logistics of one of its jobs or its own.
Piece = tuple[str, Logistics]


def means_requirers(name: str) -> bool:
    return bool(_MEANS_REQUIRERS.fullmatch(folded(name)))


def brought_in(required: Iterable[str], tasks: Mapping[str, Task]) -> set[str]:
    """These tasks, and all that they require in turn."""
    reached, pending = set[str](), list(required)
    while pending:
        if (name := pending.pop()) not in reached:
            reached.add(name)
            pending += tasks[name].logistics.requires
    return reached


def requirers(pieces: Iterable[Piece], tasks: Mapping[str, Task]) -> dict[str, list[Piece]]:
    """Per task, the work that requires it, itself or through other tasks."""
    found = defaultdict[str, list[Piece]](list)
    for name, own in pieces:
        for task in brought_in(own.requires, tasks) - {name}:
            found[task].append((name, own))
    return found


def note_early_closings(
    jobs: Sequence[Piece],
    tasks: Mapping[str, Task],
    places: Mapping[str, Place],
    findings: Findings,
) -> None:
    """A task that looks like the end of some work, but does not wait for all of it."""
    always = brought_in((task.id for task in tasks.values() if task.must), tasks)
    listed = requirers([*jobs, *((task.id, task.logistics) for task in tasks.values())], tasks)
    remedy = f'To put it last, write after = "{REQUIRERS}". If that work is meant to follow it, '
    remedy += "name the task in that work's own after."
    for task in tasks.values():
        after, pieces = {*task.logistics.after}, listed[task.id]
        followed = [name for name, _ in pieces if name in after]
        if not followed and not _SOUNDS_LAST.search(f"{task.id} {task.name or ''}"):
            continue
        missed = [
            name
            for name, own in pieces
            if name not in after
            and task.id not in own.after
            and (name not in tasks or task.id in own.requires)
            and not _waits_for(task, name, always | brought_in(own.requires, tasks), tasks)
        ]
        if missed:
            clue = f"comes after {_some(followed)}" if followed else "sounds like closing work"
            message = (
                f"{task.id} {clue}, but does not wait for {_some(missed)}, which "
                f"{'requires' if len({*missed}) == 1 else 'require'} it. That work may then be "
                "done on live plant."
            )
            findings.warn(task.logistics.places.get("after", places[task.id]), message, remedy)


def note_unrequired(
    jobs: Sequence[Piece], tasks: Mapping[str, Task], sure: set[str], findings: Findings
) -> None:
    """A job that waits for a task, but can be planned without it. Every plan has the `sure`."""
    optional = brought_in((name for _, own in jobs for name in own.requires), tasks) - sure
    doubts = Doubts(findings)
    for name, own in jobs:
        for task in sorted(optional.intersection(own.after) - brought_in(own.requires, tasks)):
            message = f"it is after {task} but does not require it, so a plan may do it without."
            remedy = f"If it must not be done without {task}, name that under requires."
            doubts.add(own.places["after"], name, message, remedy)
    doubts.report()


def _waits_for(task: Task, name: str, done: set[str], tasks: Mapping[str, Task]) -> bool:
    """By its own `after`, or through those of the tasks that are sure to be `done`."""
    pending, unseen = [task], {*done}
    while pending:
        if name in (after := pending.pop().logistics.after):
            return True
        pending += map(tasks.__getitem__, unseen.intersection(after))
        unseen.difference_update(after)
    return False


def _some(names: list[str]) -> str:
    return some_of([*dict.fromkeys(names)])
