"""The check command."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from maintopt.analyses import checking
from maintopt.analyses.checking import Check
from maintopt.api.scenarios import (
    PathLike,
    Scenario,
    document_of,
    overrides,
    scenario_of,
)
from maintopt.api.what_ifs import with_forcing
from maintopt.common.errors import FleetGivenError, InputError
from maintopt.reading.description.fleet import FleetReader
from maintopt.reading.description.ranking.criteria import CriteriaReader
from maintopt.reading.documents.document import Document


def check(
    scenario: Scenario | PathLike,
    *,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Check:
    """Lists every problem in a scenario or a fleet, instead of raising InputError."""
    settings = overrides(duration, budget, window, crews, set)
    try:
        document = document_of(scenario)
    except InputError as error:
        return checking.failed(error)
    result = _checked(scenario if isinstance(scenario, Scenario) else document, settings)
    tables = [table for part in (document, *document.parts) for table in part.sources.readings()]
    return replace(result, tables=tuple(dict.fromkeys(tables)))


def _checked(scenario: Scenario | Document, settings: Mapping[str, Any]) -> Check:
    try:
        try:
            loaded = scenario_of(scenario, settings)
        except FleetGivenError:
            fleet = FleetReader(document_of(scenario), settings).read()
            return checking.passed(
                [asset.system for asset in fleet.assets], fleet.name, fleet.warnings
            )
        if loaded._document.sets_up_a_ranking:
            CriteriaReader(loaded._document).of_a_scenario(loaded._system())
        system = loaded._system()
        with_forcing(system, None, None)
        warnings = system.description.warnings + system.description.work_warnings
        return checking.passed([system], loaded.name, warnings)
    except InputError as error:
        return checking.failed(error)
