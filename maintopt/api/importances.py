"""The importance command."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from maintopt.analyses.importance.importance import Request, measure_importance
from maintopt.analyses.importance.results import MEASURES, FussellVesely, Importance
from maintopt.analyses.importance.spending import Spend
from maintopt.api.arguments import listed, require_between, require_choice, require_count
from maintopt.api.scenarios import PathLike, Scenario, overrides, system_of
from maintopt.common.errors import did_you_mean, refusal
from maintopt.common.names import folded


def importance(
    scenario: Scenario | PathLike,
    *,
    as_new: bool = False,
    measure: str | Sequence[str] | None = None,
    fussell_vesely: FussellVesely = "exact",
    spend: Spend = "equal",
    group: Mapping[str, Sequence[str]] | Sequence[str] | None = None,
    cut_sets: int | None = None,
    curves: bool = False,
    horizon: float | None = None,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Importance:
    """Every importance measure of every component. `measure` only picks the printed columns.

    `cut_sets` asks for their count and that many of the most probable. `curves` asks for
    importance over time, up to `horizon`, which is the mission's length by default.
    """
    require_choice("fussell_vesely", fussell_vesely, FussellVesely)
    require_choice("spend", spend, Spend)
    if cut_sets is not None:
        require_count("cut_sets", cut_sets, least=0, most=100_000)
    if horizon is not None:
        require_between("horizon", horizon, math.ulp(0), 1e100, "a time above 0")
    shown = _measures(listed(measure))
    system = system_of(scenario, overrides(duration, budget, window, crews, set))
    horizon = horizon or (system.description.mission.duration if curves else None)
    request = Request(bool(as_new), shown, fussell_vesely, spend, _groups(group), cut_sets, horizon)
    return measure_importance(system, request)


def _measures(asked: list[str]) -> tuple[str, ...]:
    known: dict[str, tuple[str, ...]] = {folded(name): (name,) for name in MEASURES}
    known |= {"all": ("birnbaum", *MEASURES)}
    words = [word for text in asked for word in text.split(",")]
    for word in words:
        if folded(word) not in known:
            remedy = did_you_mean(word, MEASURES, f"Use all, or any of: {', '.join(MEASURES)}.")
            raise refusal(f"There is no measure {word!r}.", remedy)
    return tuple(dict.fromkeys(name for word in words for name in known[folded(word)]))


def _groups(given: Mapping[str, Sequence[str]] | Sequence[str] | None) -> dict[str, list[str]]:
    """From a mapping, or from texts such as "pumps=P1,P2" and "P1,P2"."""
    if isinstance(given, Mapping):
        return {str(name): listed(members) for name, members in given.items()}
    parts = (text.partition("=") for text in listed(given))
    return {name: [m.strip() for m in (members or name).split(",")] for name, _, members in parts}
