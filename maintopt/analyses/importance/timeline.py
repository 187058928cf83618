"""A system as time passes, with nothing repaired. A fixed chance stays as it is throughout."""

import numpy as np

from maintopt.common.chances import Chances, Floats
from maintopt.condition.outlook import Outlook
from maintopt.condition.state import restored
from maintopt.system import System

# The span over which a hazard rate is taken, as a share of the time.
_INSTANT = 1e-5


def renewed(system: System) -> System:
    return system.with_components(restored(c, 1.0) for c in system.description.components)


class Timeline:
    """Each method gives a row per component and a column per time from now."""

    def __init__(self, system: System) -> None:
        self.outlook, self._circuit = Outlook(system.description.components), system.circuit

    def chances(self, times: Floats) -> Chances:
        return self.outlook.over_time(times)

    def birnbaum(self, times: Floats) -> Floats:
        return self.birnbaum_at(self.chances(times))

    def birnbaum_at(self, chances: Chances) -> Floats:
        return np.hstack([*map(self._circuit.birnbaum, self._circuit.batches(chances))])

    def cii(self, times: Floats) -> Floats:
        """Birnbaum's measure times the failure density. NaN for a fixed chance."""
        chances, instants = self.chances(times), times * _INSTANT
        rows = np.repeat(np.arange(len(self.outlook)), len(times))
        length, after = (np.tile(t, len(self.outlook)) for t in (instants, times - instants / 2))
        rate = self.outlook.hazard(length, rows, after).reshape(-1, len(times)) / instants
        gone = (chances.works == 0) & ~self.outlook.is_fixed[:, None]
        return self.birnbaum_at(chances) * np.where(gone, 0.0, rate) * chances.works
