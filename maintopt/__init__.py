"""maintopt: from component condition to a proven best maintenance plan.

The names in `__all__` are the public API. Everything else is internal, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from maintopt.common.version import __version__ as __version__

if TYPE_CHECKING:
    from maintopt.api.planning import assess, check, frontier, groups, plan
    from maintopt.api.fleets import fleet
    from maintopt.api.importances import importance
    from maintopt.api.reports import report
    from maintopt.api.scenarios import Scenario, load
    from maintopt.api.tables import fit, rank
    from maintopt.api.uncertainty import inspect, simulate
    from maintopt.common.errors import InputError

__all__ = [
    "InputError",
    "Scenario",
    "assess",
    "check",
    "fit",
    "fleet",
    "frontier",
    "groups",
    "importance",
    "inspect",
    "load",
    "plan",
    "rank",
    "report",
    "simulate",
]

_HOMES = {
    "InputError": "errors",
    "Scenario": "api.scenarios",
    "load": "api.scenarios",
    "fit": "api.tables",
    "rank": "api.tables",
    "fleet": "api.fleets",
    "report": "api.reports",
    "inspect": "api.uncertainty",
    "simulate": "api.uncertainty",
    "importance": "api.importances",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `maintopt --help` does not wait for NumPy and SciPy.
    if name not in __all__:
        raise AttributeError(f"module 'maintopt' has no attribute {name!r}")
    return getattr(import_module(f"maintopt.{_HOMES.get(name, 'api.planning')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
