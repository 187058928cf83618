"""Says where readings do not start from `initial`, which a fit would otherwise blame on age."""

from collections.abc import Sequence

import numpy as np

from maintopt.common.errors import some_of
from maintopt.condition.fitting.requests import FitError
from maintopt.scenario.evidence import History

# So many of the units must show it, and by this share of the change in their readings.
_MOST_UNITS, _SIZEABLE = 0.8, 0.1
_FEWEST_STEPS, _ENOUGH_UNITS = 3, 2_000


def wrong_start(histories: Sequence[History], falling: bool | None) -> FitError | None:
    """It is an error only if the fit fails, as a few noisy readings can look like this."""
    known = [h for h in histories[:_ENOUGH_UNITS] if h.age_is_known and h.initial is not None]
    if falling is None or not known:
        return None
    initial, first, last = np.array([(h.initial, h.level[0], h.level[-1]) for h in known]).T
    toward = -1 if falling else 1
    start, since = toward * (first - initial), toward * (last - first)
    followed = np.array([len(history.age) > 1 for history in known])
    if sum(len(history.age) - 1 for history in known) < _FEWEST_STEPS:
        return None
    remedy = "Set initial to the level of a new one"
    recedes = (since < -_SIZEABLE * np.abs(start) / 2) & (start > 0)
    if recedes[followed].mean() >= _MOST_UNITS:
        moves, other = ("rise", "fall") if falling else ("fall", "rise")
        one = known[recedes.argmax()]
        default = ", which is its default," * (one.initial == 0)
        return FitError(
            f"The readings {moves} with age, but initial is {one.initial:g}{default or ','} so the "
            f"level is taken to {other} from there to the threshold.",
            f"{remedy}, and check the threshold.",
            int(one.row[0]) or None,
        )
    better = start < 0
    is_sizeable = -np.median(start) > _SIZEABLE * np.median(np.abs(since[followed]))
    if better.mean() >= _MOST_UNITS and is_sizeable:
        own = [known[n] for n in np.flatnonzero(better)]
        return FitError(
            f"The first readings of {some_of([h.label for h in own], 3)} are better than initial, "
            f"the level when new: {own[0].level[0]:g} against {own[0].initial:g}. That distorts "
            "the fit.",
            f"{remedy} as measured, which may not be the nominal one.",
            int(own[0].row[0]) or None,
        )
    return None
