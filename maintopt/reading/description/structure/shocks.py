"""Where a common cause's shock, a geometric mean of unlike hazards, would mislead."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from statistics import geometric_mean

from maintopt.common.errors import some_of
from maintopt.condition.catalogue import FIXED
from maintopt.condition.outlook import Outlook
from maintopt.condition.state import information, restored
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description
from maintopt.scenario.logic import CommonCause

# As ratios of hazards; and the hazard below which a whole group is of no account.
_FAR_APART, _NEXT_TO_NONE, _RISE, _TRIVIAL = 10.0, 1e-4, 1.05, 1e-9

_ALIKE = "Keep only like members in a cause, or write the shock as a component in series with them."
_FAILED = (
    "a failed member takes no part in the shock, and would raise it if it worked. So the risk "
    "may be understated, and the repair may look harmful.",
    f"{_ALIKE} To have it repaired, give it the rule must.",
)
_UNLIKE = (
    f"the members' hazards are more than {_FAR_APART:g} times apart, and the shock follows their "
    "geometric mean. So the risk may fall when the poorest fails.",
    _ALIKE,
)
_ERASED = (
    "a job would leave a member with next to no hazard, which takes away the whole group's "
    "shock. So that job looks better than it is."
)
_ERASED_FIXED = _ERASED, "Give it a new_failure_probability above 0."
_ERASED_WEAR = _ERASED, "Write the shock as a component in series with the members."


def odd_shocks(description: Description) -> Iterator[tuple[str, str]]:
    """Each message, with its remedy."""
    causes = [cause for cause in description.common_causes if cause.beta]
    if not causes:
        return
    listed = {m: _conditions(description, m) for cause in causes for m in cause.members}
    outlook = Outlook([condition for own in listed.values() for condition in own])
    found = iter(outlook.chances(description.mission.duration).hazard.tolist())
    hazards = {member: list(islice(found, len(own))) for member, own in listed.items()}
    about = defaultdict(list)
    for cause in causes:
        for remark, members in _oddities(description, cause, hazards).items():
            about[remark].append(f"{cause.name} ({description.named(members)})")
    for (message, remedy), names in about.items():
        yield f"{some_of(names)}: {message}", remedy


def _conditions(description: Description, member: int) -> list[Component]:
    """As it is today, as it would be if it had not failed, and as each job would leave it."""
    today, shares = description.components[member], set[float]()
    owner: int | None = member
    while owner is not None:
        worked_on = description.components[owner]
        shares |= {a.restores for a in worked_on.priced_actions if worked_on.rule != "never"}
        owner = description.position.get(worked_on.part_of or "")
    unfailed = restored(today, 0.0) if information(today) == "failed" else today
    return [today, unfailed, *(restored(today, share) for share in shares)]


def _oddities(
    description: Description, cause: CommonCause, hazards: dict[int, list[float]]
) -> dict[tuple[str, str], list[int]]:
    found: dict[tuple[str, str], list[int]] = defaultdict(list)
    working = {m: hazards[m][0] for m in cause.members if math.isfinite(hazards[m][0])}
    if max(working.values(), default=0) < _TRIVIAL:
        return found
    ranked = sorted(working, key=working.__getitem__)
    best, worst, now = ranked[0], ranked[-1], [*working.values()]
    if working[worst] > _FAR_APART * working[best]:
        found[_UNLIKE] = [best, worst]
    for member in cause.members:
        others = [working[other] for other in ranked[-2:] if other != member]
        least = _NEXT_TO_NONE * max(others, default=0)
        if min(hazards[member][2:], default=math.inf) < least <= hazards[member][0]:
            is_fixed = description.components[member].model == FIXED
            found[_ERASED_FIXED if is_fixed else _ERASED_WEAR].append(member)
        if member not in working and working[best]:
            back = max(filter(math.isfinite, hazards[member]), default=0)
            # One that is left alone has no shock, and fails the group by itself.
            before = cause.beta * geometric_mean(now) if len(now) > 1 else now[0]
            if back and cause.beta * geometric_mean([*now, back]) > _RISE * before:
                found[_FAILED].append(member)
    return found
