"""The lifetimes command."""

from collections.abc import Mapping
from typing import Any

from maintopt.analyses.lives import Lives, lives_of
from maintopt.api.scenarios import PathLike, Scenario, document_of, overrides
from maintopt.common.errors import FleetGivenError, refusal
from maintopt.reading.description.asset_tables import join_ids
from maintopt.reading.description.components.register import read_register
from maintopt.reading.description.scenario import ScenarioReader
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.table_sources import Tables


def lifetimes(
    scenario: Scenario | PathLike,
    *,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Lives:
    """The lives that a scenario's work orders give, and the orders that were left out.

    Nothing is fitted, so it also answers where a fit fails.
    """
    document = document_of(scenario).overridden(overrides(duration, budget, window, crews, set))
    if document.is_bare_table:
        message = (
            "Work orders give lives only with a register and a date, so this needs a scenario."
        )
        raise refusal(message, "Name the file in one, as work_orders under [tables].")
    try:
        return _lives(document, has_assets=False)
    except FleetGivenError:
        return _lives(document, has_assets=True)


def _lives(document: Document, has_assets: bool) -> Lives:
    reader = ScenarioReader(document)
    tables = Tables(document, reader.findings)
    if has_assets:
        join_ids(tables)
    service = read_register(document, tables, reader.calendar()).service
    reader.finish()
    if service is None:
        remedy = 'Name an export under [tables]: work_orders = "orders.csv".'
        raise refusal("There are no work orders.", remedy, document.key("tables"))
    return lives_of(service, reader.name, reader.labels.time_unit, reader.warnings)
