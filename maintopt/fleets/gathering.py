"""Gets each asset's front: from the cache, from an asset just like it, or from a worker."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor

from maintopt.common.workers import each_done
from maintopt.fleets.assets import Asset, FleetGoal
from maintopt.fleets.cache import Cache, fingerprint
from maintopt.fleets.fronts import Front, Task, explore
from maintopt.system import System


class Gatherer:
    def __init__(
        self,
        assets: Sequence[Asset],
        goal: FleetGoal,
        cache: Cache,
        workers: int | None,
        executor: Executor | None,
    ) -> None:
        self._goal, self._cache, self._workers, self._executor = goal, cache, workers, executor
        self._keys = [fingerprint(asset.system) for asset in assets]
        # Of assets that are alike, the first stands for all.
        self._systems: dict[str, System] = {}
        for key, asset in zip(self._keys, assets, strict=True):
            self._systems.setdefault(key, asset.system)
        cached = {key: front for key in self._systems if (front := cache.get(key))}
        # A search that ran out of time is worth repeating only with more of it.
        self._fronts = {
            k: f for k, f in cached.items() if f.rushed_at is None or f.rushed_at >= goal.seconds
        }
        self.reused = sum(key in self._fronts for key in self._keys)

    @property
    def fronts(self) -> list[Front]:
        return [self._fronts[key] for key in self._keys]

    def explore(self, budgets: Mapping[int, Sequence[float]]) -> None:
        """Makes the fronts that are missing, and tries these budgets on those that have gaps."""
        wanted: dict[str, set[float]] = {}
        for position, listed in budgets.items():
            wanted.setdefault(self._keys[position], set()).update(listed)
        tasks = {}
        for key, system in self._systems.items():
            front, tried = self._fronts.get(key), wanted.get(key, set())
            tried = tried - {budget for budget, _ in front.floors} if front else tried
            if front is None or (not front.complete and (tried or self._lacks_the_target(front))):
                tasks[key] = Task(
                    system.description, system.tree, self._goal, front, tuple(sorted(tried))
                )
        keys = list(tasks)
        for index, front in each_done(
            explore, [*tasks.values()], "assets", self._workers, self._executor
        ):
            self._fronts[keys[index]] = front
            self._cache.put(keys[index], front)

    def _lacks_the_target(self, front: Front) -> bool:
        return self._goal.target is not None and self._goal.target not in dict(front.prices)
