"""The measures that follow from Birnbaum's, per row. NaN stands for undefined."""

import numpy as np

from maintopt.analyses.importance.rows import Rows
from maintopt.common.chances import Floats
from maintopt.system import System


def classical_measures(system: System, rows: Rows) -> dict[str, Floats]:
    now, overall = system.now, system.circuit.evaluate(system.now)
    risk, slopes = overall.fails, system.circuit.birnbaum(now)
    birnbaum, potential = rows.summed(slopes), rows.summed(slopes * now.fails)
    if_failed, if_perfect = risk + rows.summed(slopes * now.works), risk - potential
    failed, perfect = (rows.in_mission(rows.compound, state) for state in (True, False))
    if_failed[rows.compound], if_perfect[rows.compound] = failed.fails, perfect.fails
    birnbaum[rows.compound] = perfect.gain_over(failed)
    potential[rows.compound] = perfect.gain_over(overall)
    for risks, state in ((if_failed, True), (if_perfect, False)):
        # Where the sum cancels it is taken afresh.
        cancelled = np.flatnonzero(risks < 1e-4 * risk).tolist()
        risks[cancelled] = rows.in_mission(cancelled, state).fails
    chance = rows.summed(now.fails)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        chance[rows.compound] = np.nan_to_num(potential / birnbaum)[rows.compound]
        chance[: len(system.alone.fails)] = system.alone.fails
        return {
            "failure_probability": chance,
            "birnbaum": birnbaum,
            "structural": rows.structural(),
            "improvement_potential": potential,
            "criticality": potential / risk,
            "raw": if_failed / risk,
            "rrw": risk / if_perfect,
        }
