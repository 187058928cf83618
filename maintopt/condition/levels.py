"""Where a degrading point's level may be, and how fast it wears, some time after it was last read.

The doubt about the state at that reading and about the wear since then are added in quadrature.
That is exact where both are normal, or where either is nil.
"""

from typing import NamedTuple

import numpy as np

from maintopt.common import special
from maintopt.common.chances import Floats, Ints
from maintopt.common.roots import roots
from maintopt.condition.conditioning import process_time
from maintopt.condition.wear import States, Wear


class Band(NamedTuple):
    """The median, between the ends of an interval."""

    low: Floats
    middle: Floats
    high: Floats


class Forecast:
    """For each of `points` at its age in `ages`. The bands hold the share `held` of the chance.

    If `still_working`, the level is known not to have reached the threshold by then.
    """

    def __init__(
        self, wear: Wear, points: Ints, ages: Floats, held: float, still_working: bool
    ) -> None:
        self._wear, self._points, self._ages, self._tail = wear, points, ages, (1 - held) / 2
        read_at = wear.read_at[points]
        time = process_time(read_at, ages - read_at, wear.power[points])
        sound, usual, worn = (s.pick(points) for s in _typical_states(wear, self._tail))

        def later(states: States, share: float, rows: Ints) -> States:
            own, sizes = states.pick(rows), np.zeros(len(points))
            hazards = np.full(len(rows), -np.log(share))
            sizes[rows] = step_quantiles(wear, time[rows], own, hazards, still_working)
            return States(points, states.distance - sizes, states.time + time, states.wear + sizes)

        (moved,) = np.nonzero(time > 0)
        slow, self._middle, fast = (
            later(usual, s, moved) for s in (self._tail, 0.5, 1 - self._tail)
        )
        is_vague = sound.distance != worn.distance
        sound, worn = (
            States(*(np.where(is_vague, *pair) for pair in zip(own, self._middle, strict=True)))
            for own in (later(end, 0.5, moved[is_vague[moved]]) for end in (sound, worn))
        )
        self._lower, self._higher = [sound, slow], [worn, fast]
        self._is_short = still_working & (self._middle.distance > 0)

    def level(self) -> Band:
        wear, points = self._wear, self._points
        sides = ([-states.distance for states in side] for side in (self._lower, self._higher))
        low, middle, high = _band(-self._middle.distance, *sides)
        high = np.where(self._is_short, np.minimum(high, 0.0), high)
        low, middle, high = (
            wear.threshold[points] + wear.sign[points] * x for x in (low, middle, high)
        )
        return Band(np.minimum(low, high), middle, np.maximum(low, high))

    def relative_speed(self) -> Band:
        """As a multiple of the type's speed."""
        wear = self._wear
        into, back = (np.log, np.exp) if wear.model.never_steps_back else (np.positive, np.positive)

        def speed(states: States, share: float = 0.5) -> Floats:
            return into(wear.speed_quantile(share, states))

        lower = [*map(speed, self._lower), speed(self._middle, self._tail)]
        higher = [*map(speed, self._higher), speed(self._middle, 1 - self._tail)]
        return Band(*map(back, _band(speed(self._middle), lower, higher)))

    def speed_of_the_type(self) -> Floats:
        """Its mean wear per unit of time, at these ages."""
        wear, power = self._wear, self._wear.power[self._points]
        mean, _ = wear.model.step_moments(1.0, *(p[self._points] for p in wear.parameters))
        with np.errstate(divide="ignore"):
            return mean * power * self._ages ** (power - 1)


def step_quantiles(
    wear: Wear, time: Floats, states: States, hazards: Floats, still_working: bool
) -> Floats:
    """Each is asked for by its hazard: −ln of the chance that the step is less than that."""
    span, cv = wear.span[states.point], wear.speed_cv[states.point]
    mean, variance = wear.model.step_moments(time, *(p[states.point] for p in wear.parameters))
    least = -(span + 10 * (np.sqrt(variance) + cv * mean)) * (not wear.model.never_steps_back)
    most = 10 * span + 10 * mean
    if still_working:
        # The margin keeps a level from being rounded onto the threshold.
        most = np.maximum(
            states.distance - 1e-13 * (np.abs(wear.threshold[states.point]) + span), 0
        )
        hazards = hazards + wear.step_hazard(time, states.distance, states, still_working)

    def excess(size: Floats, rows: Ints) -> Floats:
        found = wear.step_hazard(time[rows], size * span[rows], states.pick(rows), still_working)
        with np.errstate(all="ignore"):
            return np.nan_to_num(np.arcsinh(np.log(hazards[rows] / found)), posinf=9, neginf=-9)

    return np.clip(span * roots(excess, least / span, most / span), least, most)


def _typical_states(wear: Wear, tail: float) -> list[States]:
    """For each point: a sound, the median and a worn state at its last reading."""
    groups, states, weight = wear.of_points, wear.states, wear.weights_today()

    def centred(values: Floats) -> tuple[Floats, Floats]:
        mean = groups.sum(weight * values)
        return mean, values - mean[groups.owner]

    (distance, further), (mean_wear, more) = centred(states.distance), centred(states.wear)
    spread = np.sqrt(groups.sum(weight * further**2))
    scores = further / np.where(spread > 0, spread, 1.0)[groups.owner]
    skew, follows = (
        np.clip(groups.sum(weight * scores**3), -2, 2),
        groups.sum(weight * scores * more),
    )
    nearest, typical = groups.least(states.distance), []
    for normal in -special.ndtri([tail, 0.5, 1 - tail]):
        # Wilson and Hilferty's quantile of a skewed distribution, multiplied out.
        bent = normal - skew / 6
        score = bent + skew * bent**2 / 6 + skew**2 * bent**3 / 108
        left, worn = np.maximum(distance + spread * score, nearest), mean_wear + follows * score
        worn = np.maximum(worn, 0.0) if wear.model.never_steps_back else worn
        typical.append(States(np.arange(len(left)), left, states.time[groups.firsts], worn))
    return typical


def _band(middle: Floats, lower: list[Floats], higher: list[Floats]) -> Band:
    down, up = (np.linalg.norm(np.array(side) - middle, axis=0) for side in (lower, higher))
    return Band(middle - down, middle, middle + up)
