"""What a plan for several stops takes for granted."""

from collections import defaultdict
from collections.abc import Iterator

from maintopt.behaviour.standby import Standby
from maintopt.common.errors import some_of
from maintopt.condition.catalogue import FIXED
from maintopt.horizons.stops import Stops
from maintopt.scenario.description import Description

_INHERITED = {
    "duration": "the mission's length",
    "budget": "the budget",
    "window": "the window",
    "crews": "the crews",
    "spares": "some stocks of spares",
}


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
    found += _defaults(description)
    if rate := description.costs.discount_rate:
        found.append(f"Later money is discounted at {100 * rate:.6g}% a year.")
    elif stops.loss is not None:
        found.append("No discount rate is given, so later money counts in full.")
    if any(isinstance(block.rule, Standby) for block in system.layout.blocks):
        found.append("A standby unit starts each mission older by the whole of the one before.")
    if fixed := [component.id for component in description.components if component.model == FIXED]:
        found.append(
            f"The fixed failure probability of {some_of(fixed)} holds for each mission, whatever "
            "its length, and does not grow with age."
        )
    if always := [task.id for task in stops.systems[1].description.tasks if task.must]:
        found.append(f"The tasks that are always done ({some_of(always)}) are done at every stop.")
    return tuple(found)


def _defaults(description: Description) -> Iterator[str]:
    """What the later stops take from the first."""
    named = [*zip(description.stop_names[1:], description.later_stops, strict=True)]
    takers = defaultdict(list)
    for key, words in _INHERITED.items():
        takers[tuple(name for name, stop in named if key in stop.inherited)].append(words)
    for names, taken in takers.items():
        if names:
            where = "any later stop" if len(names) == len(named) else some_of(names)
            yield f"Not given for {where}, and so the first stop's in this run: {', '.join(taken)}."
    if dated := [name for name, stop in named if "start" in stop.inherited]:
        yield (
            f"No start is given for {some_of(dated)}. Each starts at the first stop's time of day, "
            "on the date that the windows and missions before it lead to."
        )
    if description.limits.resources:
        yield "Every stop has the same resources and shifts."
