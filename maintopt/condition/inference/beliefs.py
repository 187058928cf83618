"""Gives each point what its whole history says of its true level and its own speed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Floats
from maintopt.common.ragged import Ragged
from maintopt.condition.catalogue import MODELS
from maintopt.condition.conditioning import process_time
from maintopt.condition.inference.blurring import log_normal
from maintopt.condition.inference.filtering import Filter, Filtered
from maintopt.condition.inference.lattice import OFFSETS, SPACING
from maintopt.condition.inference.noise import NoisySteps
from maintopt.condition.inference.states import weighted_states
from maintopt.condition.models.declaration import GAUGE_SD, SPEED_CV, Process
from maintopt.condition.state import has_terms
from maintopt.scenario.components import Belief, Component
from maintopt.scenario.evidence import History

_POINTS_AT_ONCE = 250
# A gauge that is this fine, as a share of the way to the threshold, is as good as exact.
_EXACT = 1e-7


class Track(NamedTuple):
    """A history from its start, as wear toward the threshold, with each level's error variance."""

    parameters: Mapping[str, float]
    age: Floats
    worn: Floats
    noise: Floats

    @classmethod
    def of(cls, history: History, parameters: Mapping[str, float]) -> "Track":
        initial, gauge_sd = parameters["initial"], parameters.get(GAUGE_SD, 0.0)
        way = parameters["threshold"] - initial
        age, worn = history.age, np.sign(way) * (history.level - initial)
        noise = np.full(len(age), gauge_sd**2 * (gauge_sd > _EXACT * abs(way)))
        noise = noise if history.repeats is None else noise / history.repeats
        # A unit starts at initial, unless a reading when it was new says otherwise.
        if not history.age_is_known or (age[0] == 0 and worn[0] ** 2 > 9 * noise[0]):
            return cls(parameters, age, worn, noise)
        columns = (np.concatenate([[0.0], own[int(age[0] == 0) :]]) for own in (age, worn, noise))
        return cls(parameters, *columns)

    @property
    def limit(self) -> float:
        """What the true wear is known to be short of. A reading past the threshold sets none."""
        span = abs(self.parameters["threshold"] - self.parameters["initial"])
        return span if self.worn[-1] < span else np.inf

    def levels(self, worn: Floats) -> Floats:
        initial = self.parameters["initial"]
        return initial + np.sign(self.parameters["threshold"] - initial) * worn


def with_beliefs(components: Iterable[Component]) -> list[Component]:
    """To be called again whenever parameters change."""
    listed = list(components)
    tracks: dict[str, dict[tuple[int, int], Track]] = defaultdict(dict)
    for row, component in enumerate(listed):
        for number, point in enumerate(component.points if has_terms(component) else ()):
            if point.reading and point.history:
                tracks[component.model][row, number] = Track.of(point.history, component.parameters)
    beliefs: dict[tuple[int, int], Belief] = {}
    for name, alike in tracks.items():
        model = MODELS[name]
        assert isinstance(model, Process)
        beliefs |= {
            key: _exact(model, track) for key, track in alike.items() if not track.noise[-1]
        }
        noisy = [key for key in alike if key not in beliefs]
        for first in range(0, len(noisy), _POINTS_AT_ONCE):
            keys = noisy[first : first + _POINTS_AT_ONCE]
            with np.errstate(all="ignore"):
                for has_steps in (True, False):
                    if own := [key for key in keys if (len(alike[key].age) > 1) == has_steps]:
                        beliefs |= zip(own, _noisy(model, [alike[key] for key in own]), strict=True)
    for row, component in enumerate(listed):
        if any(p.belief or (row, n) in beliefs for n, p in enumerate(component.points)):
            points = (
                replace(p, belief=beliefs.get((row, n))) for n, p in enumerate(component.points)
            )
            listed[row] = replace(component, points=tuple(points))
    return listed


def _exact(model: Process, track: Track) -> Belief:
    time = process_time(track.age[0], track.age[-1] - track.age[0], track.parameters["power"])
    worn, wear = track.worn[-1:], track.worn[-1:] - track.worn[0]
    wear = np.maximum(wear, 0.0) if model.never_steps_back else wear
    return Belief(np.ones(1), worn, wear, float(time), track.levels(track.worn))


def _noisy(model: Process, tracks: Sequence[Track]) -> Iterator[Belief]:
    limit = np.array([track.limit for track in tracks])
    parameters = [np.array([t.parameters[name] for t in tracks]) for name in model.parameters]
    if len(tracks[0].age) > 1:
        speed_cv = np.array([track.parameters.get(SPEED_CV, 0.0) for track in tracks])
        found = Filter(model, *_steps(tracks), parameters, speed_cv, limit).run()
    else:
        found = _from_one_reading(model, tracks, parameters)
    groups, worn, weight = weighted_states(found, limit)
    wear = found.base[groups.owner] + found.slope[groups.owner] * worn
    wear = np.maximum(wear, 0.0) if model.never_steps_back else wear
    paths = np.split(found.path, np.cumsum([max(len(t.age) - 1, 1) for t in tracks])[:-1])
    for track, first, last, time, path in zip(
        tracks, groups.firsts, groups.lasts, found.time.tolist(), paths, strict=True
    ):
        own = np.s_[first : last + 1]
        path = np.concatenate([track.worn[:1], path[:-1], [weight[own] @ worn[own]]])
        path = track.levels(path[-len(track.age) :])
        yield Belief(weight[own], worn[own], wear[own], time, path)


def _steps(tracks: Sequence[Track]) -> tuple[NoisySteps, Floats]:
    """And the reading that ends each."""
    units = Ragged.of([len(track.age) - 1 for track in tracks])
    whole = np.hstack([[track.age, track.worn, track.noise] for track in tracks])
    ends = np.arange(len(units.owner)) + units.owner + 1
    (start, before, first_noise), (end, after, last_noise) = whole[:, ends - 1], whole[:, ends]
    power = np.array([track.parameters["power"] for track in tracks])[units.owner]
    time = process_time(start, end - start, power)
    return NoisySteps(time, after - before, first_noise, last_noise, units), after


def _from_one_reading(
    model: Process, tracks: Sequence[Track], parameters: Sequence[Floats]
) -> Filtered:
    """With no start to go by, the level is the reading give or take its error."""
    seen, noise = np.hstack([[track.worn, track.noise] for track in tracks])
    errors, nothing = SPACING * np.sqrt(noise)[:, None] * OFFSETS, np.zeros(len(tracks))
    mean, variance = model.step_moments(1.0, *parameters)
    logs = log_normal(errors, noise[:, None])
    return Filtered(
        seen[:, None] + errors, logs, nothing, nothing, nothing, nothing, variance / mean, seen
    )
