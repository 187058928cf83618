"""The commands that take a bare table as well as a scenario."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from maintopt.api.scenarios import Scenario, overrides
from maintopt.condition.catalogue import AUTO, MODELS
from maintopt.errors import did_you_mean, refusal
from maintopt.fits import Fits, fit_of
from maintopt.reading.columns import folded
from maintopt.reading.document import Document, open_bare_table, open_document
from maintopt.reading.fit_requests import fit_scenario, fit_table
from maintopt.reading.table_sources import is_frame


def fit(
    scenario: Any,
    *,
    model: str | None = None,
    column: Mapping[str, str] | Sequence[str] | None = None,
    sheet: str | None = None,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Fits:
    """Fits each type of a scenario, or of a table of lifetimes or inspections, to its data.

    For a table, `column` maps known names to its headings, and `set` holds parameters fixed.
    """
    name, mapped = None if model is None else _model_name(model), _assignments("column", column)
    document = open_source(scenario, "lifetimes", sheet)
    if document.is_bare_table:
        fitted = fit_table(document, name, mapped, set or {})
    elif mapped:
        remedy = (
            'Write it in the scenario: lifetimes = { file = "...", columns = { time = "hours" } }.'
        )
        raise refusal("--column is for a bare table, and this is a scenario.", remedy)
    else:
        fitted = fit_scenario(
            document.overridden(overrides(duration, budget, window, crews, set)), name
        )
    return Fits(
        scenario=fitted.name,
        time_unit=fitted.time_unit,
        fits=tuple(map(fit_of, fitted.fits)),
        warnings=fitted.warnings,
    )


def open_source(source: Any, table: str, sheet: str | None) -> Document:
    """From a scenario, a path or a DataFrame. A bare table gets the name `table`."""
    if isinstance(source, Document):
        return source
    if isinstance(source, Scenario):
        return source._document
    if not isinstance(source, str | os.PathLike) and not is_frame(source):
        message = f"A {type(source).__name__} is neither a scenario nor a table."
        raise refusal(message, "Pass a path, a Scenario or a DataFrame.")
    return open_bare_table(source, table, sheet) or open_document(Path(source))


def _model_name(model: str) -> str:
    names = [*MODELS, AUTO]
    for name in names:
        if folded(str(model)) in (folded(name), name.removesuffix("_process")):
            return name
    remedy = did_you_mean(str(model), names, f"Use one of: {', '.join(names)}.")
    raise refusal(f"model is {model!r}.", remedy)


def _assignments(flag: str, given: Mapping[str, str] | Sequence[str] | None) -> dict[str, str]:
    if isinstance(given, Mapping):
        return dict(given)
    pairs = [
        str(text).partition("=") for text in ([given] if isinstance(given, str) else given or ())
    ]
    for name, _, value in pairs:
        if not name.strip() or not value.strip():
            raise refusal(f"--{flag} {name!r} is not NAME=VALUE.", "Write it as in time=hours.")
    return {name.strip(): value.strip() for name, _, value in pairs}
