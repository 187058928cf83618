"""What `fit` is to fit: the types of a scenario, or of a bare table."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from maintopt.common.errors import Place, refusal
from maintopt.condition.catalogue import AUTO, FIXED, GRADES, degrades
from maintopt.condition.models.declaration import TERMS
from maintopt.reading.cell_values import is_blank
from maintopt.reading.description.bare_tables import of_its_kind
from maintopt.reading.description.components.models import Fitter, left_out, request_for
from maintopt.reading.description.components.register import Register, read_register
from maintopt.reading.description.components.rows import given_parameters
from maintopt.reading.description.components.types import read_types
from maintopt.reading.description.scenario import ScenarioReader
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.tables.table import Record
from maintopt.scenario.evidence import Evidence, FittedModel

_SETTINGS_OF_A_TABLE = ("files", "time_unit", "values")


class Fitted(NamedTuple):
    name: str
    time_unit: str
    fits: list[FittedModel]
    warnings: tuple[str, ...]


def fit_table(
    table: Document,
    model: str | None,
    columns: Mapping[str, str],
    settings: Mapping[str, Any],
    wide: str | None = None,
) -> Fitted:
    """`table` has the rows as `lifetimes`, of whichever kind. `settings` may fix parameters."""
    own = {k: v for k, v in settings.items() if k.partition(".")[0] in _SETTINGS_OF_A_TABLE}
    given = {key: value for key, value in settings.items() if key not in own}
    own = {f"files.{k}" if k.startswith("values") else k: v for k, v in own.items()}
    document = of_its_kind(replace(table, bare_type=given).overridden(own), columns, wide)
    reader = ScenarioReader(document)
    tables = Tables(document, reader.findings)
    defaults = read_types({"all": given}, Place(), tables)["all"]
    reader.findings.problems[:] = [
        replace(p, place=Place(column=(p.place.column or "").removeprefix("types.all.")))
        for p in reader.findings.problems
    ]
    if "time_unit" not in document.content:
        message = "The table does not give its unit of time, so that is taken to be h."
        reader.findings.warn(
            Place(document.file), message, "Give another with --set time_unit=day."
        )
    with reader.findings.collecting():
        _fill_types_down(tables)
    register = read_register(document, tables, reader.calendar(), defaults)
    reader.finish()
    for kind, evidence in register.evidence.items():
        known = defaults.get("initial")
        histories = tuple(history._replace(initial=known) for history in evidence.histories)
        register.evidence[kind] = evidence._replace(histories=histories)
    records = [(kind, defaults) for kind in register.evidence]
    return _fit_all(reader, tables, register, records, model)


def fit_scenario(document: Document, model: str | None) -> Fitted:
    """Only the tables and types are read, so the rest of the scenario may be unfinished."""
    reader = ScenarioReader(document)
    tables = Tables(document, reader.findings)
    register = read_register(document, tables, reader.calendar())
    reader.finish()
    listed = (register.listed or {}).values()
    records = [(entry.component.kind, entry.record) for entry in listed]
    in_use = {kind for kind, _ in records}
    records += [(k, register.types.get(k, {})) for k in register.evidence if k not in in_use]
    return _fit_all(reader, tables, register, records, model)


def _fill_types_down(tables: Tables) -> None:
    """A type is often written only on the first row of its group."""
    (name,) = tables.document.content["tables"]
    table = tables.open(name)
    if not table or "type" not in table.cells:
        return
    cells = [*table.cells["type"]]
    gaps = [row for row, cell in enumerate(cells) if is_blank(cell)]
    if not 0 < len(gaps) < table.rows:
        return
    if gaps[0] == 0:
        table.report(gaps, "type", "The row has no type, though others have.", "Fill it in.")
        return
    for row in gaps:
        cells[row] = cells[row - 1]
    message = "The row has no type, so it takes that of the row above."
    table.warn(gaps, "type", message, "If that is wrong, fill it in.")
    tables.substitute(name, replace(table, cells={**table.cells, "type": cells}))


def _fit_all(
    reader: ScenarioReader,
    tables: Tables,
    register: Register,
    records: list[tuple[str, Record]],
    model: str | None,
) -> Fitted:
    """A type that cannot be fitted does not keep the others from being reported."""
    fitter, bare = Fitter(tables), tables.document.is_bare_table
    fits: dict[FittedModel, FittedModel] = {}
    for kind, record in records:
        evidence = register.evidence.get(kind, Evidence())
        own = record.get("model", AUTO)
        chosen = own if (own, model) == (GRADES, AUTO) else model or own
        if evidence.is_empty or chosen == FIXED:
            continue
        given = _held(chosen, record, keeps_own=bare or chosen == own)
        if bare and "initial" not in record:
            given.pop("initial", None)
        if "threshold" not in given and evidence.lifetimes and not degrades(chosen):
            evidence = evidence._replace(histories=())
        request = request_for(kind, chosen, given, record)
        if bare and (idle := set(given) - {"threshold", "initial", *request.given}):
            message = f"{', '.join(sorted(idle))} means nothing to {chosen}."
            raise refusal(message, "Name the model that it belongs to with --model.")
        if fit := fitter.fit(request, evidence):
            fits.setdefault(fit, _with_its_levels(fit, given))
    findings = tables.findings
    if not fits:
        reader.finish()
        remedy = "Add a lifetimes or an inspections table, with rows."
        raise refusal("There is no data to fit.", remedy, Place(tables.document.file))
    findings.warnings.extend(map(str, findings.problems))
    return Fitted(reader.name, reader.labels.time_unit, [*fits.values()], reader.warnings)


def _held(model: str, record: Record, keeps_own: bool) -> dict[str, float]:
    """The parameters that stay as given. A model given whole is fitted afresh, to compare."""
    general = {k: v for k, v in record.items() if k in ("threshold", "initial", "power", *TERMS)}
    given = given_parameters(model, record if keeps_own else general)
    if model != AUTO and not set(left_out(model, given)) - {"threshold"}:
        return given_parameters(model, general)
    return given


def _with_its_levels(fit: FittedModel, given: dict[str, float]) -> FittedModel:
    """With the threshold and the level when new, where known, to make a whole model."""
    if not degrades(fit.model):
        return fit
    levels = {name: value for name, value in given.items() if name in ("initial", "threshold")}
    when_new = [h.level[0] for h in fit.evidence.histories if h.age_is_known and h.age[0] == 0]
    if when_new and "initial" not in levels:
        levels["initial"] = float(np.median(when_new))
    return replace(fit, parameters={**fit.parameters, **levels})
