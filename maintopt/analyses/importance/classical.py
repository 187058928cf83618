"""The measures that follow from Birnbaum's. NaN stands for undefined."""

import numpy as np

from maintopt.common.chances import Chances, Floats
from maintopt.system import System


def classical_measures(system: System) -> dict[str, Floats]:
    circuit, now = system.circuit, system.now
    risk, birnbaum = circuit.evaluate(now).fails, circuit.birnbaum(now)
    even = np.full(len(birnbaum), 0.5)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return {
            "birnbaum": birnbaum,
            "structural": circuit.birnbaum(Chances(even, even)),
            "improvement_potential": birnbaum * now.fails,
            "criticality": birnbaum * now.fails / risk,
            "raw": _risk_with(system, True, risk, birnbaum * now.works) / risk,
            "rrw": risk / _risk_with(system, False, risk, -birnbaum * now.fails),
        }


def _risk_with(system: System, failed: bool, risk: Floats, change: Floats) -> Floats:
    """With each component in turn failed, or perfect. Where the sum cancels it is taken afresh."""
    risks, circuit = risk + change, system.circuit
    (cancelled,) = np.nonzero(risks < 1e-4 * risk)
    for start in range(0, len(cancelled), circuit.batch):
        rows = cancelled[start : start + circuit.batch]
        cases = system.now.repeated(len(rows))
        cases.put((rows, np.arange(len(rows))), Chances.certain(np.array(failed)))
        risks[rows] = circuit.evaluate(cases).fails
    return risks
