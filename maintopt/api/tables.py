"""The commands that take a bare table as well as a scenario."""

from collections.abc import Mapping, Sequence
from typing import Any

from maintopt.analyses.fits import Fits, fit_of
from maintopt.analyses.ranking.ranks import Method, Ranking, rank_rows
from maintopt.api.arguments import assignments, listed, require_choice
from maintopt.api.scenarios import Scenario, open_source, overrides, scenario_of
from maintopt.common.errors import FleetGivenError, did_you_mean, refusal
from maintopt.common.names import folded
from maintopt.condition.catalogue import AUTO, GRADES, MODELS
from maintopt.reading.description.fit_requests import Fitted, fit_scenario, fit_table
from maintopt.reading.description.fleet import FleetReader
from maintopt.reading.description.ranking.criteria import CriteriaReader
from maintopt.reading.description.scenario import ScenarioReader
from maintopt.reading.documents.document import Document
from maintopt.reading.tables.wide.header import Layout


def fit(
    scenario: Any,
    *,
    model: str | None = None,
    column: Mapping[str, str] | Sequence[str] | None = None,
    sheet: str | None = None,
    wide: Layout | None = None,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Fits:
    """Fits each type of a scenario, or of a table of lifetimes or inspections, to its data.

    For a table, `column` maps known names to its headings, and `set` holds parameters fixed.
    `wide` says what a wide sheet of readings has a column for: "times" or "components".
    """
    if wide is not None:
        require_choice("wide", wide, Layout)
    name, mapped = (
        None if model is None else _model_name(model),
        assignments("column", column, "time=hours"),
    )
    document = open_source(scenario, "lifetimes", sheet)
    if document.is_bare_table:
        fitted = fit_table(document, name, mapped, set or {}, wide)
    elif wide:
        remedy = f'Write it in the scenario: inspections = {{ file = "...", wide = "{wide}" }}.'
        raise refusal("--wide is for a bare table, and this is a scenario.", remedy)
    elif mapped:
        remedy = (
            'Write it in the scenario: lifetimes = { file = "...", columns = { time = "hours" } }.'
        )
        raise refusal("--column is for a bare table, and this is a scenario.", remedy)
    else:
        settings = overrides(duration, budget, window, crews, set)
        try:
            fitted = fit_scenario(document.overridden(settings), name)
        except FleetGivenError:
            fitted = _of_a_fleet(document, settings, name)
    return Fits(
        scenario=fitted.name,
        time_unit=fitted.time_unit,
        fits=tuple(map(fit_of, fitted.fits)),
        warnings=fitted.warnings,
    )


def _of_a_fleet(document: Document, settings: Mapping[str, Any], model: str | None) -> Fitted:
    if model:
        raise refusal("--model is not for a fleet.", "Use --set types.NAME.model=M instead.")
    reader = FleetReader(document, settings)
    fleet = reader.read()
    if not reader.fits:
        raise refusal("No model in the fleet is fitted.", "Leave out the parameters to be fitted.")
    return Fitted(
        fleet.name, fleet.assets[0].system.description.time_unit, [*reader.fits], fleet.warnings
    )


def rank(
    scenario: Any,
    *,
    criterion: str | Sequence[str] | None = None,
    method: Method = "peg",
    less: str | Sequence[str] | None = None,
    weight: Mapping[str, float] | Sequence[str] | None = None,
    id: str | None = None,
    row_numbers: bool = False,
    literal: bool = False,
    matrix: bool = False,
    sheet: str | None = None,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Ranking:
    """Ranks a scenario's components, or a table's rows, on several criteria at once.

    `less` names the criteria on which less is more important, and `weight` gives AHP's weights.
    A table's first column holds its ids, unless `id` names another or `row_numbers` is set.
    """
    require_choice("method", method, Method)
    flags = {
        "ranking.criteria": listed(criterion),
        "ranking.less_is_more": listed(less),
        "ranking.weights": assignments("weight", weight, "safety=0.4"),
    }
    settings = overrides(duration, budget, window, crews, set)
    settings |= {key: value for key, value in flags.items() if value}
    document = open_source(scenario, "criteria", sheet).overridden(settings)
    if document.is_bare_table:
        ScenarioReader(document).finish()
        criteria = CriteriaReader(document).of_a_table(id, row_numbers)
    elif id or row_numbers:
        remedy = 'Write it in the scenario: criteria = { file = "...", columns = { id = "Tag" } }.'
        raise refusal(
            "--id and --row-numbers are for a bare table, and this is a scenario.", remedy
        )
    else:
        system = scenario_of(
            scenario if isinstance(scenario, Scenario) else document, settings
        )._system()
        criteria = CriteriaReader(document).of_a_scenario(system, is_asked_for=True)
    return rank_rows(criteria, method, literal, matrix)


def _model_name(model: str) -> str:
    names = [*MODELS, GRADES, AUTO]
    for name in names:
        if folded(str(model)) in (folded(name), name.removesuffix("_process")):
            return name
    remedy = did_you_mean(str(model), names, f"Use one of: {', '.join(names)}.")
    raise refusal(f"model is {model!r}.", remedy)
