"""maintopt: from component condition to a proven best maintenance plan.

The names in `__all__` are the public API. Everything else is internal, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from maintopt.common.version import __version__ as __version__

__all__ = [
    "InputError",
    "Scenario",
    "assess",
    "check",
    "evaluate",
    "fit",
    "fleet",
    "frontier",
    "groups",
    "horizon",
    "importance",
    "inspect",
    "lifetimes",
    "load",
    "plan",
    "rank",
    "report",
    "serve",
    "simulate",
]

if TYPE_CHECKING:
    from maintopt.api.assessments import assess
    from maintopt.api.checks import check
    from maintopt.api.fleets import fleet
    from maintopt.api.grouping import groups
    from maintopt.api.horizons import horizon
    from maintopt.api.importances import importance
    from maintopt.api.lives import lifetimes
    from maintopt.api.planning import evaluate, frontier, plan
    from maintopt.api.reports import report
    from maintopt.api.scenarios import Scenario, load
    from maintopt.api.tables import fit, rank
    from maintopt.api.uncertainty import inspect, simulate
    from maintopt.common.errors import InputError
    from maintopt.workbench.serving import serve
else:
    # Each is imported on first use, so that a run waits only for the libraries that it needs.
    _HOMES = {
        "api.assessments": ["assess"],
        "api.checks": ["check"],
        "api.fleets": ["fleet"],
        "api.grouping": ["groups"],
        "api.horizons": ["horizon"],
        "api.importances": ["importance"],
        "api.lives": ["lifetimes"],
        "api.planning": ["evaluate", "frontier", "plan"],
        "api.reports": ["report"],
        "api.scenarios": ["Scenario", "load"],
        "api.tables": ["fit", "rank"],
        "api.uncertainty": ["inspect", "simulate"],
        "common.errors": ["InputError"],
        "workbench.serving": ["serve"],
    }

    def __getattr__(name):
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"maintopt.{home}"), name)
        raise AttributeError(f"module 'maintopt' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
