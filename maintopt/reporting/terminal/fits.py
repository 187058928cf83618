"""Fitted models as text, and as a [types] block to paste into a scenario."""

import json
import re
from collections.abc import Iterator

from maintopt.analyses.fits import Estimate, Fit, Fits
from maintopt.reporting.formats import printable, table
from maintopt.scenario.evidence import Candidate


def fits_lines(result: Fits) -> Iterator[str]:
    for number, fit in enumerate(result.fits):
        if number:
            yield ""
        yield f"{fit.type}: {fit.model}, fitted to {fit.basis}"
        yield ""
        rows = [[each.name, f"{each.value:.6g}", _interval(each)] for each in fit._estimates()]
        yield from table(["Parameter", "Value", "95% interval"], rows, "<><")
        yield ""
        yield f"  The unit of time is {result.time_unit}."
        yield f"  Log-likelihood {fit.log_likelihood:.4f}, AIC {fit.aic:.2f}."
        if fit.reason:
            yield from (f"  {fit.reason}", "")
            tried = [
                [
                    _named(candidate),
                    "cannot be fitted" if candidate.aic is None else f"{candidate.aic:.2f}",
                ]
                for candidate in fit.candidates
            ]
            yield from table(["Model tried", "AIC"], tried, "<>")


def _named(candidate: Candidate) -> str:
    extras = [*["power"] * candidate.power_fitted, *candidate.terms]
    return candidate.model + f" with {', '.join(extras)}" * bool(extras)


def _interval(estimate: Estimate) -> str:
    if estimate.interval:
        return "{:.4g} to {:.4g}".format(*estimate.interval)
    return "none" if estimate.is_fitted else "not fitted"


def _parameter_lines(fit: Fit) -> list[str]:
    values = [
        (each.name, repr(each.value), f"  # 95%: {_interval(each)}" * bool(each.interval))
        for each in fit._estimates()
    ]
    if not fit.grades:
        return [f"{name} = {value}{note}" for name, value, note in values]
    stays = [f"  {value},{note}" for _, value, note in values]
    return [f"grades = [{', '.join(map(_quoted, fit.grades))}]", "sojourn = [", *stays, "]"]


def types_block(result: Fits) -> str:
    """TOML. Where a type has several fits, the later ones are comments, as it can hold only one."""
    lines, seen = [], set()
    for fit in result.fits:
        key = fit.type if re.fullmatch(r"[A-Za-z0-9_-]+", fit.type) else _quoted(fit.type)
        block = [f"[types.{key}]  # fitted to {fit.basis}", f'model = "{fit.model}"']
        block.append(f"time_unit = {_quoted(result.time_unit)}  # of these parameters")
        block += _parameter_lines(fit)
        if fit.direction and (
            unknown := [n for n in ("initial", "threshold") if n not in fit.parameters]
        ):
            block.append(f"# Add {' and '.join(unknown)}. The level is {fit.direction}.")
        block += [f"# {printable(warning)}" for warning in fit.warnings]
        lines += [*(f"# {line}" if fit.type in seen else line for line in block), ""]
        seen.add(fit.type)
    return "\n".join(lines)


def _quoted(name: str) -> str:
    return json.dumps(name, ensure_ascii=False).replace("\x7f", "\\u007f")
