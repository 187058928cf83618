"""A system as time passes, with nothing repaired. A fixed chance stays as it is throughout."""

import numpy as np

from maintopt.behaviour.blocks import Block
from maintopt.common.chances import Chances, Floats
from maintopt.condition.state import restored
from maintopt.system import System

# The span over which a hazard rate is taken, as a share of the time.
_INSTANT = 1e-5


def renewed(system: System) -> System:
    return system.with_components(restored(c, 1.0) for c in system.description.components)


class Timeline:
    """Each method gives a row per event and a column per time from now."""

    def __init__(self, system: System) -> None:
        self.outlook, self._system = system.outlook, system

    def __len__(self) -> int:
        return self._system.tree.components

    def chances(self, times: Floats) -> Chances:
        return self._system.over_time(times)

    def birnbaum_at(self, chances: Chances) -> Floats:
        circuit = self._system.circuit
        return np.hstack([*map(circuit.birnbaum, circuit.batches(chances))])

    def cii(self, times: Floats) -> Floats:
        """Birnbaum's measure times the failure density. NaN for a fixed chance."""
        chances, instants, count = self.chances(times), times * _INSTANT, len(self.outlook)
        rows = np.repeat(np.arange(count), len(times))
        length, after = (np.tile(t, count) for t in (instants, times - instants / 2))
        rate = self.outlook.hazard(length, rows, after).reshape(-1, len(times)) / instants
        density, works = np.zeros(chances.fails.shape), chances.works[:count]
        density[:count] = np.where((works == 0) & ~self.outlook.is_fixed[:, None], 0, rate) * works
        for rule in self._system.layout.rules:
            if not isinstance(rule, Block) and len(rule.components) > 1:
                before, later = (
                    self._system.events.over_time(rule, times + side * instants, {})
                    for side in (-0.5, 0.5)
                )
                is_timed = not self.outlook.is_fixed[list(rule.components)].any()
                density[list(rule.events)] = (
                    before.gain_over(later) / instants if is_timed else np.nan
                )
        return self.birnbaum_at(chances) * density
