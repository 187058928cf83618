"""Of jobs that are proven to take too long together, a few that are enough for that."""

from maintopt.economics.scheduling.shortest import Timing
from maintopt.solving.clock import Clock

_MOST_TRIALS = 60


def colliding(timing: Timing, late: int, effort: float, clock: Clock) -> list[int]:
    """No schedule of the jobs that it returns ends before `late`, as none of `timing` does."""
    site, kept = timing.site, set(timing.jobs)
    lightest = sorted(kept, key=lambda job: (len(site.holds[job]), site.lengths[job]))
    batches = [lightest] if lightest else []
    for _ in range(_MOST_TRIALS):
        if not batches or clock.out_of_time:
            break
        batch = batches.pop()
        trial = Timing(site, kept.difference(batch), deadline=late - 1)
        if trial.bound < late:
            trial.follow(timing.starts)
            trial.shorten(late - 1, effort, clock)
        if trial.bound >= late:
            kept.difference_update(batch)
        elif len(batch) > 1:
            batches += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
    return sorted(kept)
