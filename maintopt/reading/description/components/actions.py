"""The actions table: alternatives to replacement, for one component or for a whole type."""

from dataclasses import replace

from maintopt.common.errors import did_you_mean
from maintopt.reading.description.work.logistics import LogisticsReader, inheriting
from maintopt.reading.tables.ids import KnownIds
from maintopt.reading.tables.table import FAULTY, Record, Table
from maintopt.scenario.components import REPLACE, Action, Component


def with_actions(
    components: list[Component], table: Table, default_type: str | None, logistics: LogisticsReader
) -> list[Component]:
    """A component's own action takes the place of its type's action of the same name."""
    known = {
        "component": {component.id for component in components},
        "type": {component.type for component in components if component.type},
    }
    offered: dict[tuple[str, str | None], dict[str, Action]] = {}
    ids = KnownIds(known["component"], table.findings)
    for row, record in enumerate(table.records()):
        if default_type and "component" not in record:
            record.setdefault("type", default_type)
        if not _is_complete(table, row, record):
            continue
        column = "component" if "component" in record else "type"
        owner, name = record[column], record["action"]
        if column == "component":
            owner = ids.resolved(owner, table.place(row, column))
        if owner not in known[column]:
            report = table.findings.error if column == "component" else table.findings.warn
            remedy = did_you_mean(owner, known[column], "Correct it, or remove the row.")
            report(table.place(row, column), f"There is no {column} {owner!r}.", remedy)
        actions = offered.setdefault((column, owner), {})
        if name in actions:
            message = f"{owner} has a duplicate action {name!r}."
            table.findings.error(table.place(row, "action"), message, "Rename or remove one.")
        prices = (record["cost"], record.get("setup_cost", 0.0), record.get("duration", 0.0))
        actions[name] = Action(
            name, record["restores"], *prices, logistics.read(table, row, record)
        )
    ids.report()

    def equipped(component: Component) -> Component:
        of_type = offered.get(("type", component.type), {})
        actions = of_type | offered.get(("component", component.id), {})
        if not actions or not component.replacement:
            return component
        row = component.replacement.logistics
        own = (replace(a, logistics=inheriting(a.logistics, row)) for a in actions.values())
        return replace(component, alternatives=tuple(own))

    return [equipped(component) for component in components]


def _is_complete(table: Table, row: int, record: Record) -> bool:
    faults = [
        (column, f"The action has no {wanted}.", "Fill it in.")
        for column, wanted in (("action", "name"), ("restores", "restores"), ("cost", "cost"))
        if column not in record
    ]
    if ("component" in record) == ("type" in record):
        count = "both a component and" if "type" in record else "neither a component nor"
        faults.append(("component", f"The action names {count} a type.", "Name one of them."))
    if str(record.get("action")).casefold() == REPLACE:
        remedy = "Give its cost in the components table, or call this action something else."
        faults.append(("action", f"{REPLACE!r} is built in.", remedy))
    for column, message, remedy in faults:
        table.findings.error(table.place(row, column), message, remedy)
    names = (record.get(column) for column in ("component", "type", "action"))
    return not faults and not any(name is FAULTY for name in names)
