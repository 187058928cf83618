"""Everything that the pages can change. Each edit takes the names that its control sends."""

import copy
import re
from collections.abc import Callable, Sequence
from typing import Any

from pydantic import ValidationError, validate_call

from maintopt.common.errors import refusal
from maintopt.common.names import folded
from maintopt.reading.documents.features import section_of
from maintopt.reading.documents.resource_keys import with_resources_open
from maintopt.reading.tables.columns import TABLES
from maintopt.workbench import forms, keys, pins, sheets, what_ifs
from maintopt.workbench.desk import Desk
from maintopt.workbench.outline import ON_DEMAND, Outline
from maintopt.workbench.studies import State

EDITS: dict[str, Callable[..., None]] = {}
_DEEPEST_KEY = 6
# The pages print 15,000, so that is what people type. No amount of money has three decimals.
_MONEY = ("budget", "mission_failure", "cost", "setup_cost")
_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3}(?!\d))")


def apply(desk: Desk, request: Any) -> None:
    given = dict(request) if isinstance(request, dict) else {}
    try:
        EDITS[str(given.pop("edit", None))](desk, **given)
    except (KeyError, ValidationError):
        raise refusal("The workbench does not know this change.", "Reload the page.") from None


def _of_the_desk(edit: Callable[..., None]) -> None:
    EDITS[edit.__name__] = validate_call(config={"arbitrary_types_allowed": True})(edit)


def _of_the_state(edit: Callable[..., None]) -> None:
    checked = validate_call(edit)
    EDITS[edit.__name__] = lambda desk, /, **given: desk.edit(lambda s: checked(s, **given))


def _of_the_outline(edit: Callable[..., None]) -> None:
    checked = validate_call(config={"arbitrary_types_allowed": True})(edit)

    def on_the_desk(desk: Desk, /, **given: Any) -> None:
        def change(state: State) -> None:
            reading = desk.read()
            checked(outline := Outline(reading.document, reading.check.hierarchy), **given)
            outline.write(state.content)

        desk.edit(change)

    EDITS[edit.__name__] = on_the_desk


@_of_the_state
def setting(state: State, key: list[str], value: str, kind: str = "value") -> None:
    if not 0 < len(key) <= _DEEPEST_KEY:
        raise refusal("There is no such setting.", "Reload the page.")
    if key[0] == "resources":
        state.content = with_resources_open(state.content)
    elif key[0] == "tables" and len(key) > 2:
        sheets.open_entry(state.content, key[1])
    if kind == "list":
        items = [item.strip() for item in value.split(",") if item.strip()]
        keys.put(state.content, key, items or None)
    elif key[-1] in _MONEY:
        keys.put(state.content, key, keys.typed(_THOUSANDS.sub("", value)))
    else:
        keys.put(state.content, key, keys.typed(value) if kind == "value" else value or None)


@_of_the_state
def model(state: State, kind: str, value: str) -> None:
    """Models share names such as shape, with other meanings, so only the levels carry over."""
    wanted, given = forms.parameters_of(value), section_of(state.content, "types").get(kind)
    of_a_model = {name for m in forms.MODEL_NAMES for name in forms.parameters_of(m)} | {"ranges"}
    kept = {"threshold", "initial", "gauge_sd", "speed_cv"} & {*wanted}
    rest = {
        key: item
        for key, item in (given.items() if isinstance(given, dict) else ())
        if key not in of_a_model - kept
    }
    keys.put(state.content, ["types", kind], rest | {"model": value})


@_of_the_state
def add_resource(state: State, name: str, count: str) -> None:
    if not name.strip() or not count.strip():
        raise refusal("A trade needs a name and a number.", "Fill in both.")
    state.content = with_resources_open(state.content)
    keys.put(state.content, ["resources", name.strip(), "count"], keys.typed(count))


@_of_the_desk
def holds(desk: Desk, file: str, sheet: str | None, was: str | None, value: str) -> None:
    def change(state: State) -> None:
        if was:
            keys.put(state.content, ["tables", was], None)
        if value in TABLES:
            sheets.assign(state.content, desk.study.sources(), sheets.Sheet(file, sheet), value)

    desk.edit(change)


@_of_the_state
def column(state: State, table: str, heading: str, value: str) -> None:
    entry = sheets.open_entry(state.content, table)
    ignored = entry.get("ignore")
    others = [h for h in (ignored if isinstance(ignored, list) else ()) if h != heading]
    mapped = {
        name: own
        for name, own in section_of(entry, "columns").items()
        if folded(str(own)) != folded(heading) and folded(name) != folded(value)
    }
    ticked = {name: own for name, own in section_of(entry, "needs").items() if own != heading}
    # In a wide sheet or among criteria, a column that is none of the known ones is still read.
    is_set_aside = not (value or entry.get("wide") or table == "criteria")
    if value.startswith("needs "):
        ticked[value.removeprefix("needs ")] = heading
    elif value:
        mapped[value] = heading
    for key, part in (
        ("columns", mapped),
        ("needs", ticked),
        ("ignore", others + [heading] * is_set_aside),
    ):
        keys.put(entry, [key], part or None)
    keys.put(state.content, ["tables", table], entry or None)
    if value == "parent":
        sheets.use_hierarchy_if_free(state.content)


@_of_the_desk
def remove_file(desk: Desk, file: str) -> None:
    def change(state: State) -> None:
        for table in TABLES:
            if sheets.entry_of(state.content, table).get("file") == file:
                keys.put(state.content, ["tables", table], None)
        state.files_version += 1

    path = desk.study.path_of(file)
    desk.edit(change)
    path.unlink(missing_ok=True)


@_of_the_outline
def use_hierarchy(outline: Outline) -> None:
    """Writing it is all that there is to do."""


@_of_the_outline
def accept_strays(outline: Outline) -> None:
    outline.accept_strays()


@_of_the_outline
def group(outline: Outline, name: str, logic: str, ticked: Sequence[str] = ()) -> None:
    outline.group(ticked, name.strip(), logic)


@_of_the_outline
def move(outline: Outline, parent: str, ticked: Sequence[str] = ()) -> None:
    outline.move(ticked, parent or None)


@_of_the_outline
def dissolve(outline: Outline, id: str) -> None:
    outline.dissolve(id)


@_of_the_outline
def raise_up(outline: Outline, id: str) -> None:
    outline.raise_up(id)


@_of_the_outline
def logic(outline: Outline, id: str, value: str) -> None:
    node = outline.named(id)
    node.logic = value + ON_DEMAND * node.logic.endswith(ON_DEMAND)


@_of_the_outline
def on_demand(outline: Outline, id: str, value: bool) -> None:
    node = outline.named(id)
    node.logic = node.rule + ON_DEMAND * value


@_of_the_state
def force(state: State, id: str, way: what_ifs.Way, action: str | None = None) -> None:
    what_ifs.force(state.content, id, way, action)


@_of_the_state
def force_chosen(state: State, job: tuple[str, str]) -> None:
    what_ifs.force(state.content, job[0], "must", job[1])


@_of_the_state
def release_all(state: State) -> None:
    keys.put(state.content, [what_ifs.FORCED], None)


@_of_the_desk
def pin(desk: Desk, name: str) -> None:
    reading = desk.read()
    search = reading.scenario and desk.search(reading.scenario)
    if not search or not search.finished(within=5) or not search.plan:
        raise refusal("There is no plan to pin yet.", "Wait for the search, or stop it.")
    case = pins.case_of(reading, search.plan)
    desk.edit(lambda state: pins.add(state, case, name.strip()))


@_of_the_state
def unpin(state: State, name: str) -> None:
    state.pins = [case for case in state.pins if case["name"] != name]


@_of_the_state
def return_to(state: State, name: str) -> None:
    for case in state.pins:
        if case["name"] == name:
            state.content = copy.deepcopy(case["content"])


@_of_the_desk
def stop(desk: Desk) -> None:
    desk.stop()


@_of_the_desk
def search_again(desk: Desk) -> None:
    if scenario := desk.read().scenario:
        desk.search(scenario, again=True)


@_of_the_desk
def undo(desk: Desk) -> None:
    desk.undo()
