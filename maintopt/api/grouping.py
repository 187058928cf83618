"""The groups command."""

from collections.abc import Mapping
from typing import Any

from maintopt.analyses.groups.groups import Groups, score_groups
from maintopt.analyses.groups.leaders import Measure
from maintopt.api.arguments import require_choice, require_count
from maintopt.api.scenarios import (
    PathLike,
    Scenario,
    overrides,
    system_of,
)


def groups(
    scenario: Scenario | PathLike,
    *,
    max_size: int = 2,
    top: int = 20,
    by: Measure = "rim",
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Groups:
    """Scores every group of up to `max_size` replacements, and keeps the `top`; 0 keeps all."""
    require_count("max_size", max_size, least=1)
    require_count("top", top, least=0)
    require_choice("by", by, Measure)
    system = system_of(scenario, overrides(duration, budget, window, crews, set))
    return score_groups(system, max_size, top, by)
