"""The criteria for ranking that a scenario can work out for itself."""

from functools import cached_property

import numpy as np

from maintopt.analyses.importance.classical import classical_measures
from maintopt.analyses.importance.rows import Rows
from maintopt.analyses.importance.spending import replacement_measures
from maintopt.common.chances import Floats
from maintopt.system import System


class ComputedCriteria:
    """Each has a value per component, which is NaN where it does not apply."""

    usual = ("failure_probability", "birnbaum", "rim", "repair_time", "cost")
    names = (*usual, "age", "structural", "improvement_potential", "criticality", "raw", "rim_c")

    def __init__(self, system: System) -> None:
        self._system = system

    def __getitem__(self, name: str) -> Floats:
        return self._all[name]

    @cached_property
    def _all(self) -> dict[str, Floats]:
        jobs = [component.replacement for component in self._system.description.components]
        classical = classical_measures(self._system, Rows(self._system))
        return {
            "age": np.array([component.age for component in self._system.description.components]),
            "repair_time": np.array([job.duration if job else None for job in jobs], dtype=float),
            "cost": np.array([job.cost if job else None for job in jobs], dtype=float),
            **{name: values[: len(jobs)] for name, values in classical.items()},
            **replacement_measures(self._system),
        }
