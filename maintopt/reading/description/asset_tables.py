"""One scenario whose tables have an asset column, as an inventory for each asset.

The tables are read and fitted once, with each id joined to its asset's name, and then taken apart.
"""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from maintopt.common.errors import did_you_mean, refusal
from maintopt.reading.description.scenario import Inventory, ScenarioReader
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.features import uses_hierarchy
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.tables.columns import TABLES, Column
from maintopt.reading.tables.headings import Headings
from maintopt.reading.tables.ids import KnownIds, note_twins
from maintopt.reading.tables.lines import Line
from maintopt.reading.tables.table import Table
from maintopt.reading.tables.usual_headings import ALSO_CALLED

ASSET = Column("asset", "text", "The ship, plant or other system that the row is about.")
_JOINT = " › "


def inventories(document: Document) -> tuple[dict[str, Inventory], tuple[str, ...]]:
    """By asset; and the warnings that are about all of them."""
    reader = ScenarioReader(document)
    tables, owners = Tables(document, reader.findings), dict[str, tuple[str, str]]()
    with reader.findings.collecting():
        owners = join_ids(tables)
    reader.finish()
    whole = reader.inventory(tables)
    components, places = whole.components, whole.places
    reader.finish()
    split: dict[str, Inventory] = defaultdict(
        lambda: whole._replace(components=[], places={}, warnings=())
    )
    for component in components:
        asset, name = owners[component.id]
        own = split[asset]
        assert places is not None and own.places is not None
        own.components.append(replace(component, id=name))
        own.places[name] = places[component.id]
    register: dict[Any, list[Line]] = defaultdict(list)
    for line in whole.lines["components"]:
        register[line.record["asset"]].append(line)
    return {a: _narrowed(own, a, register[a]) for a, own in split.items()}, reader.warnings


def _narrowed(inventory: Inventory, asset: str, register: list[Line]) -> Inventory:
    """A task, a location or a common cause that names no asset is every asset's."""

    def is_own(line: Line) -> bool:
        return line.record.get("asset") in (None, asset)

    lines = {
        name: [*filter(is_own, inventory.lines[name])] for name in ("hierarchy", "common_causes")
    }
    tasks = [listed for listed in inventory.tasks or () if is_own(listed.line)]
    return inventory._replace(tasks=tasks, lines={**lines, "components": register})


def join_ids(tables: Tables) -> dict[str, tuple[str, str]]:
    """Returns the asset and the id that each joined id stands for."""
    opened = {
        name: tables.open_with(name, Headings([*TABLES[name], ASSET], {}, ALSO_CALLED[name]))
        for name in ("components", "inspections", "actions", "lifetimes", "work_orders")
    }
    tables.substitute("lifetimes", opened["lifetimes"])
    if not (register := opened["components"]) or not register.rows:
        raise refusal(
            "There are no components.",
            "Give the scenario a components table with an asset column.",
            tables.document.key("components"),
        )
    register.require("asset")
    assets, ids = register.values("asset"), register.values("id")
    register.report(
        (row for row, a in enumerate(assets) if a is None),
        "asset",
        "The row names no asset.",
        "Fill it in.",
    )
    note_twins(assets, "assets", register.heading("asset"), register.findings)
    shared = ["tasks", "common_causes", *["hierarchy"] * uses_hierarchy(tables.document.content)]
    for name in shared:
        table = tables.open_with(name, Headings([*TABLES[name], ASSET], {}, ALSO_CALLED[name]))
        tables.substitute(name, table)
        if table:
            _require_known(table, {*assets, None}, [None] * table.rows)
    joined = [*map(_joined, assets, ids)]
    tables.substitute("components", register.picked(range(register.rows), id=joined))
    for name in ("inspections", "work_orders"):
        if (table := opened[name]) and table.rows:
            table.require("asset")
            table.require("component")
            if name == "inspections":
                _require_known(table, {*assets}, retired=table.values("type"))
            units = [*map(_joined, table.values("asset"), _components_meant(table, register))]
            table = replace(table, cells={**table.cells, "component": units})
        tables.substitute(name, table)
    tables.substitute(
        "actions", opened["actions"] and _spelled_out(opened["actions"], register, joined)
    )
    return dict(zip(joined, zip(assets, ids, strict=True), strict=True))


def _joined(asset: Any, name: Any) -> Any:
    return f"{asset}{_JOINT}{name}" if isinstance(asset, str) and isinstance(name, str) else name


def _components_meant(table: Table, register: Table) -> list[Any]:
    """Each row's component, as the register spells it for the row's asset."""
    listed = defaultdict(set)
    for asset, name in zip(register.values("asset"), register.values("id"), strict=True):
        if isinstance(name, str):
            listed[asset].add(name)
            listed[None].add(name)
    known = {asset: KnownIds(ids, table.findings) for asset, ids in listed.items()}
    pairs = [*zip(table.values("asset"), table.values("component"), strict=True)]
    meant = {
        (asset, name): known[asset].resolved(name, table.place(row, "component"))
        for (asset, name), row in dict(zip(pairs, range(table.rows), strict=True)).items()
        if asset in known and isinstance(name, str)
    }
    for ids in known.values():
        ids.report()
    return [meant.get(pair, pair[1]) for pair in pairs]


def _require_known(table: Table, assets: set[Any], retired: list[Any]) -> None:
    """A row of an asset that the fleet no longer has may inform a fit, if it gives its type."""
    strangers = {
        a: row
        for row, a in enumerate(table.values("asset"))
        if a not in assets and not retired[row]
    }
    for asset, row in [*strangers.items()][:20]:
        message = "The row names no asset." if asset is None else f"There is no asset {asset!r}."
        table.report(
            [row],
            "asset",
            message,
            did_you_mean(str(asset), map(str, assets), "Use one that the components table has."),
        )


def _spelled_out(actions: Table, register: Table, joined: list[Any]) -> Table:
    """A row for each component that an action is for. With no asset, it is for every asset."""
    assets = register.values("asset")
    _require_known(actions, {*assets, None}, [None] * actions.rows)
    named = defaultdict(list)
    for column in ("id", "type"):
        for asset, value, name in zip(assets, register.values(column), joined, strict=True):
            named[column, asset, value].append(name)
            named[column, None, value].append(name)
    # The most specific row for an action stands: an asset's own component, then its type.
    chosen: dict[tuple[Any, Any], tuple[int, int]] = {}
    kept: list[tuple[int, Any, Any]] = []
    columns = [actions.values(column) for column in ("asset", "type", "action")]
    columns.append(_components_meant(actions, register))
    for row, (asset, kind, action, component) in enumerate(zip(*columns, strict=True)):
        key = ("id", asset, component) if component else ("type", asset, kind)
        if asset and kind and not component and not named[key]:
            message = f"{asset} has no component of type {kind!r}, so the row is not used."
            actions.findings.warn(actions.place(row, "type"), message)
        elif bool(component) == bool(kind) or not (asset or component) or not named[key]:
            kept.append((row, _joined(asset, component), kind))
        else:
            rank = bool(asset) + 2 * bool(component)
            for name in named[key]:
                if (held := chosen.get((name, action), (0, 0))[0]) == rank:
                    kept.append((row, name, None))  # to be reported as a duplicate
                elif held < rank:
                    chosen[name, action] = rank, row
    kept = sorted(
        [*((row, name, None) for (name, _), (_, row) in chosen.items()), *kept],
        key=lambda entry: entry[0],
    )
    return actions.picked(
        [e[0] for e in kept], component=[e[1] for e in kept], type=[e[2] for e in kept]
    )
