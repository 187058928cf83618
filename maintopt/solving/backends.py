"""The solvers by name. Each is slow to import, so only the one that is asked for is.

OR-Tools and highspy each bring their own libhighs, and a process can load only one of them.
"""

import sys
from importlib import import_module
from typing import Literal

from maintopt.common.errors import refusal
from maintopt.solving.program import Backend

SolverName = Literal["auto", "pulp", "ortools"]


def backend_named(solver: SolverName) -> Backend:
    if solver != "pulp":
        try:
            return import_module("maintopt.solving.with_ortools").BACKEND
        except ImportError as error:
            if "highspy" not in sys.modules:
                remedy = "Install ortools again, or use --solver pulp."
                raise refusal(f"OR-Tools cannot be loaded: {error}.", remedy) from None
            if solver == "ortools":
                remedy = "Use the solver pulp, or a session that has not imported highspy."
                raise refusal("OR-Tools cannot be loaded after highspy.", remedy) from None
    # PuLP would load highspy, and so keep out OR-Tools, which also schedules the crews.
    is_hidden = sys.modules.setdefault("highspy", None) is None  # type: ignore[arg-type]
    try:
        return import_module("maintopt.solving.with_pulp").BACKEND
    finally:
        if is_hidden:
            sys.modules.pop("highspy", None)
