"""What each piece of work comes after and requires, checked against all the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from maintopt.common.errors import Findings, Place
from maintopt.reading.description.references import References, circles, spelled_out
from maintopt.reading.description.work import closing
from maintopt.reading.description.work.tasks import ListedTask
from maintopt.reading.tables.row_warnings import Doubts
from maintopt.scenario.components import Action, Component, Logistics, Task

_UNKNOWN = {
    "after": "Name a component or a task. Only finish-to-start links with no lag are read.",
    "requires": "Name a task, or add it to the tasks.",
}


class WorkOrderer:
    def __init__(
        self, components: Sequence[Component], tasks: Sequence[ListedTask], findings: Findings
    ) -> None:
        self._findings, self._lines = findings, {task.id: line for task, line in tasks}
        self._any_is_priced = any("cost" in line.record for _, line in tasks) or any(
            component.priced_actions for component in components
        )
        self._names = dict.fromkeys([*(c.id for c in components), *self._lines])
        self._ids = References(self._names, findings)
        self.components = [*map(self._component, components)]
        self.tasks = {task.id: self._task(task) for task, _ in tasks}
        self._put_last([t.id for t, _ in tasks if any(map(self._is_keyword, t.logistics.after))])
        self._ids.report()
        self._report_circles()
        self._note_idle_tasks()
        if not findings.problems:
            self._note_open_links()

    def _is_keyword(self, name: str) -> bool:
        return name not in self._names and closing.means_requirers(name)

    def _task(self, task: Task) -> Task:
        named = tuple(name for name in task.logistics.after if not self._is_keyword(name))
        return replace(task, logistics=self._resolved(replace(task.logistics, after=named)))

    def _put_last(self, names: list[str]) -> None:
        """Each of these tasks comes after everything that requires it."""
        if not names:
            return
        actions = ((c.id, a) for c in self.components for a in (c.replacement, *c.alternatives))
        pieces = [(name, action.logistics) for name, action in actions if action]
        pieces += [(task.id, task.logistics) for task in self.tasks.values()]
        requirers = closing.requirers(pieces, self.tasks)
        for task in map(self.tasks.__getitem__, names):
            after = dict.fromkeys([*task.logistics.after, *(n for n, _ in requirers[task.id])])
            self.tasks[task.id] = replace(task, logistics=replace(task.logistics, after=(*after,)))

    def _note_open_links(self) -> None:
        jobs, places = [*self._jobs()], {name: line.place for name, line in self._lines.items()}
        closing.note_early_closings(jobs, self.tasks, places, self._findings)
        sure = closing.brought_in((t.id for t in self.tasks.values() if t.must), self.tasks)
        for actions in (c.priced_actions for c in self.components if c.rule == "must"):
            brought = [closing.brought_in(a.logistics.requires, self.tasks) for a in actions]
            sure |= set.intersection(*brought or [set()])
        closing.note_unrequired(jobs, self.tasks, sure, self._findings)

    def _component(self, component: Component) -> Component:
        def resolved(action: Action) -> Action:
            return replace(action, logistics=self._resolved(action.logistics))

        actions = [a for a in (component.replacement, *component.alternatives) if a]
        if not any(action.logistics.after or action.logistics.requires for action in actions):
            return component
        replacement = component.replacement and resolved(component.replacement)
        alternatives = tuple(map(resolved, component.alternatives))
        return replace(component, replacement=replacement, alternatives=alternatives)

    def _resolved(self, logistics: Logistics) -> Logistics:
        after, requires = (
            self._ids.resolved(names, logistics.places.get(column, Place()), _UNKNOWN[column])
            for column, names in (("after", logistics.after), ("requires", logistics.requires))
        )
        for name in requires:
            if name not in self._lines:
                self._findings.error(
                    logistics.places["requires"],
                    f"{name!r} is a component, and only a task can be required.",
                    "To wait for its job, name it under after. A column that mixes the two can be "
                    "mapped as predecessors.",
                )
        required = tuple(name for name in dict.fromkeys(requires) if name in self._lines)
        return replace(logistics, after=tuple(dict.fromkeys(after)), requires=required)

    def _jobs(self) -> Iterator[tuple[str, Logistics]]:
        """Those that could be in a plan."""
        for component in self.components:
            for action in component.priced_actions if component.rule != "never" else ():
                yield component.id, action.logistics

    def _report_circles(self) -> None:
        waits: dict[str, dict[str, tuple[str, Place]]] = {}
        follows = {name: {*task.logistics.after} for name, task in self.tasks.items()}
        for name, own in (*self._jobs(), *((t.id, t.logistics) for t in self.tasks.values())):
            for task in own.requires:
                if name not in follows[task]:
                    waits.setdefault(name, {})[task] = "requires", own.places["requires"]
            for other in own.after:
                waits.setdefault(name, {})[other] = "is after", own.places["after"]
        for circle in circles(waits):
            links = [(a, b, *waits[a][b]) for a, b in pairwise([*circle, circle[0]])]
            remedy = "Remove one of these links."
            if any(verb == "requires" for _, _, verb, _ in links):
                remedy += (
                    " A required task comes first, unless its own after names that work. "
                    f'To put a task last, write after = "{closing.REQUIRERS}".'
                )
            steps = spelled_out([f"{a} {verb} {b}" for a, b, verb, _ in links])
            self._findings.error(links[0][3], f"The work runs in a circle: {steps}.", remedy)

    def _note_idle_tasks(self) -> None:
        pending = [name for _, own in self._jobs() for name in own.requires]
        pending += [task.id for task in self.tasks.values() if task.must]
        reached, doubts = closing.brought_in(pending, self.tasks), Doubts(self._findings)
        for task in self.tasks.values():
            self._note_task(task, task.id in reached, doubts)
        doubts.report()

    def _note_task(self, task: Task, may_be_done: bool, doubts: Doubts) -> None:
        line = self._lines[task.id]
        if not may_be_done and not self._findings.problems:
            message = "no job requires the task, so it is never done and nothing waits for it."
            doubts.add(line.place, task.id, message, "Name it under requires, or set rule to must.")
            return
        remedy = "Give it one, or 0 if that is meant."
        if "duration" not in line.record:
            message = "the task has no duration, so it takes no time."
            doubts.add(line.at("duration"), task.id, message, remedy)
        if "cost" not in line.record and self._any_is_priced:
            doubts.add(line.at("cost"), task.id, "the task has no cost, so it is free.", remedy)
