"""Mission reliability as text."""

from collections.abc import Iterator

from maintopt.analyses.assessment import AssessedComponent, Assessment
from maintopt.common.errors import some_of
from maintopt.reporting.formats import amount, plural, reliability, small, table

_MOST_COMPONENTS = 60


def assessment_lines(result: Assessment) -> Iterator[str]:
    yield f"{result.scenario}: a mission of {amount(result.mission_duration, result.time_unit)}"
    yield ""
    figures = [
        ["Mission reliability", reliability(result.reliability)],
        ["Failure probability", small(result.failure_probability)],
    ]
    yield from table(["", ""], figures, "<<")
    yield ""
    shown = list(result.components)
    if len(shown) > _MOST_COMPONENTS:
        shown = sorted(shown, key=lambda c: -c.failure_probability)[:_MOST_COMPONENTS]
        yield f"The {len(shown)} least reliable of {len(result.components):,}; -o FILE lists all."
    yield from table(
        [
            "Component",
            "Name",
            "Model",
            "Condition",
            "Reliability",
            "Failure prob.",
            "10% life",
            "Median life",
        ],
        [
            [
                c.id,
                c.name or "",
                c.model + " (fitted)" * (c.model_source == "fitted"),
                _condition(c, result.time_unit),
                reliability(c.reliability),
                small(c.failure_probability),
                *(
                    "" if t is None else small(t)
                    for t in (c.remaining_life_10, c.remaining_life_median)
                ),
            ]
            for c in shown
        ],
        "<<<<>>>>",
    )
    yield ""
    yield from _estimates([c for c in shown if c._is_inferred or c.points])
    if any(c.remaining_life_median is not None for c in shown):
        yield (
            f"A life is the time from now, in {plural(result.time_unit)}, by which the chance of "
            "failure reaches 10% or 50%."
        )
    if result.in_blocks:
        yield (
            f"The figures for {some_of(result.in_blocks)} are those of running for the whole "
            "mission, untested. The system's figure allows for standby and proof tests."
        )
    for fit in result.fits:
        yield f"{fit.type}: {fit.model}, fitted to {fit.basis}."


def _estimates(components: list[AssessedComponent]) -> Iterator[str]:
    rows = [
        [
            c.id,
            f"{c.points[0].point} ({len(c.points)} measured)" if c.points else "",
            f"{c.level_estimate:.4g}",
            "{:.3g} to {:.3g}".format(*c.level_interval or ()),
            f"{c.relative_speed:.2f} times its type's speed",
        ]
        for c in components
    ]
    if rows:
        header = [
            "Component",
            "Worst point",
            "Level today",
            "95% interval",
            "Wears at",
        ]
        yield from (*table(header, rows, "<<><<"), "")


def _condition(component: AssessedComponent, time_unit: str) -> str:
    if component.information != "measured":
        return component.information
    since = component.time_since_reading or 0.0
    found = f"grade {component.grade}" if component.grade else f"level {component.level:.4g}"
    elapsed = amount(float(f"{since:.2g}" if since < 10 else f"{since:.0f}"), time_unit)
    when = f"{elapsed} ago" if since else "today"
    return f"{found} when {'seen' if component.grade else 'measured'} {when}"
