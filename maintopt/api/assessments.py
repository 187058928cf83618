"""The assess command."""

from collections.abc import Mapping
from typing import Any

from maintopt.analyses import assessment
from maintopt.analyses.assessment import Assessment
from maintopt.api.scenarios import (
    PathLike,
    Scenario,
    overrides,
    system_of,
)


def assess(
    scenario: Scenario | PathLike,
    *,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Assessment:
    """The mission reliability of the system and of each component, if nothing is done."""
    return assessment.assess(system_of(scenario, overrides(duration, budget, window, crews, set)))
