"""Resources that nothing needs or of which there are none, and jobs that need none."""

from collections.abc import Iterator

from maintopt.common.errors import Problem, did_you_mean, some_of
from maintopt.reading.description.work.closing import brought_in
from maintopt.scenario.description import Description


def idle_resources(description: Description) -> Iterator[str]:
    resources = description.limits.resources
    if not resources:
        return
    work = [a.logistics for c in description.components for a in c.priced_actions]
    work += [task.logistics for task in description.tasks]
    needed = {name for logistics in work for name, _ in logistics.needs}
    if idle := [name for name in resources if name not in needed]:
        remedy = did_you_mean(idle[0], needed, "Name it under needs, or map the column that does.")
        message = f"No work needs {some_of(idle)}, so that limits nothing."
        yield str(Problem(description.setting("resources"), message, remedy))


def missing_resources(description: Description) -> Iterator[str]:
    tasks = {task.id: task for task in description.tasks}
    components = (c for c in description.components if c.rule != "never")
    jobs = [(c.id, action.logistics) for c in components for action in c.priced_actions]
    for name in (name for name, held in description.limits.resources.items() if not held.count):
        stuck = [task.id for task in tasks.values() if dict(task.logistics.needs).get(name)]
        left_out = [
            id_
            for id_, own in jobs
            if dict(own.needs).get(name) or brought_in(own.requires, tasks).intersection(stuck)
        ]
        if names := [*dict.fromkeys(left_out + stuck)]:
            message = (
                f"The count of {name} is 0, so the work that depends on it is left out of every "
                f"plan: {some_of(names)}."
            )
            yield str(Problem(description.setting("resources"), message, "Raise it to allow that."))


def needless_work(description: Description) -> Iterator[str]:
    """Work that takes time, and leaves its needs blank where there are resources."""
    if not description.limits.resources:
        return
    jobs = (
        (c.id, action)
        for c in description.components
        for action in c.priced_actions
        if c.rule != "never"
    )
    blank = [name for name, a in jobs if a.duration and "needs" not in a.logistics.places]
    if blank:
        message = f"{some_of([*dict.fromkeys(blank)])}: no needs are given, so the work takes none."
        remedy = "Give its needs, or write none if that is meant."
        yield str(Problem(description.setting("components"), message, remedy))
