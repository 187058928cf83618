"""What a plan for several stops takes for granted."""

from maintopt.behaviour.standby import Standby
from maintopt.common.errors import some_of
from maintopt.condition.catalogue import FIXED
from maintopt.horizons.stops import Stops


def assumptions(stops: Stops) -> tuple[str, ...]:
    system = stops.systems[0]
    description = system.description
    if len(stops) == 1:
        return ("The scenario has no later stops, so this is the plan for the first stop alone.",)
    found = [
        "The jobs at every stop are fixed today. What fails in one mission is taken to be "
        "minimally repaired by the next, outside these budgets.",
        "Unused budget and spares do not carry over.",
        "Nothing is credited for life that is left at the end, so the last stops do too little. "
        "Plan further ahead than the decision that you have to make.",
    ]
    if stops.loss is not None and not description.costs.discount_rate:
        found.append("No discount rate is given, so later money counts in full.")
    if any(isinstance(block.rule, Standby) for block in system.layout.blocks):
        found.append("A standby unit starts each mission older by the whole of the one before.")
    if fixed := [component.id for component in description.components if component.model == FIXED]:
        found.append(
            f"The fixed failure probability of {some_of(fixed)} holds for each mission, whatever "
            "its length, and does not grow with age."
        )
    if always := [task.id for task in description.tasks if task.must]:
        found.append(f"The tasks that are always done ({some_of(always)}) are done at every stop.")
    return tuple(found)
