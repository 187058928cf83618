"""Calendars, floors, packing and the check of a schedule, against counting slot by slot."""

import datetime
import math
import random
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maintopt
from maintopt.economics.scheduling.checking import faults
from maintopt.economics.scheduling.collisions import colliding, colliding_kinds
from maintopt.economics.scheduling.floors import Floors
from maintopt.economics.scheduling.packing import packed
from maintopt.economics.scheduling.shortest import Timing
from maintopt.economics.scheduling.site import site_of
from maintopt.economics.shifts import Calendar
from maintopt.solving.clock import Clock
from tests.oracles.scenarios import SEEDS
from tests.oracles.turnarounds import random_turnaround

spans = st.lists(st.tuples(st.integers(-30, 30), st.integers(1, 9)), min_size=1, max_size=3)
fewer = settings(max_examples=settings().max_examples // 2)


@given(spans=spans, start=st.integers(0, 50), length=st.integers(1, 30))
def test_a_calendar_counts_working_time_as_a_clock_would(spans, start, length):
    calendar = Calendar.of(12, [(begin, begin + size) for begin, size in spans])
    working = [t for t in range(500) if any((t - begin) % 12 < size for begin, size in spans)]
    ahead = [t for t in working if t >= start]
    assert calendar.resumes(start) == ahead[0]
    assert calendar.finish(start, length) == ahead[length - 1] + 1
    assert calendar.worked(start) == len(working) - len(ahead)
    assert [t for a, b in calendar.between(start, 100) for t in range(a, b)] == [
        t for t in ahead if t < 100
    ]
    assert list(calendar.mirrored(100).between(0, 100))[::-1] == [
        (100 - b, 100 - a) for a, b in calendar.between(0, 100)
    ]


def all_sets(seed):
    """A site, and for each set of its replacements the shortest schedule, in ticks."""
    scenario, listing = random_turnaround("nested", seed, most_components=5)
    system = scenario._system()
    site = site_of(system.jobs.work, system.description.limits)
    ids = list(listing.rows)
    ends = {
        tuple(system.job_named[name, "replace"] for name in names): site.in_ticks(
            listing.outcome(dict.fromkeys(names, "replace")).duration
        )
        for size in range(len(ids) + 1)
        for names in combinations(ids, size)
    }
    return site, ends


@given(seed=SEEDS)
@fewer
def test_no_floor_or_cut_is_above_any_shortest_schedule(seed):
    site, ends = all_sets(seed)
    everything, clock = max(ends, key=len), Clock(60)
    floors = Floors.of(site.work, site.limits, everything)
    for jobs in random.Random(seed).sample(sorted(ends), 3):
        timing = Timing(site, jobs, math.inf)
        timing.shorten(0, 1.0, clock)
        assert timing.bound == timing.end == ends[jobs]
        if ends[jobs]:
            few = colliding(timing, ends[jobs], 1.0, clock)
            assert ends[tuple(few)] == ends[jobs]
            floors = floors.plus(floors.missed(jobs, beyond=0))
            if quotas := colliding_kinds(timing, ends[jobs], 1.0, clock):
                floors = floors.with_cover(quotas, ends[jobs])
                assert floors.end(jobs) == ends[jobs]
    for jobs, end in ends.items():
        assert floors.end(jobs) <= end
        totals = (row.total(floors.pieces(jobs)) for row in floors.rows)
        within = all(total <= most for total, most in zip(totals, floors.supplies, strict=True))
        assert within or end > site.deadline


@given(seed=SEEDS)
@fewer
def test_what_is_packed_can_be_worked_by_the_deadline(seed):
    site, ends = all_sets(seed)
    everything = max(ends, key=len)
    timing = Timing(site, everything, deadline=ends[everything] * 3 // 4)
    timing.shorten(0, 0.0, Clock(60))
    if timing.end and (kept := packed(timing, dict.fromkeys(everything, 1.0), 0.05, Clock(60))):
        assert ends[tuple(kept.jobs)] <= kept.end <= timing.deadline
        assert not [*faults(site.work, site.limits, kept.schedule().times(kept.jobs))]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({}, None),
        ({"B": (3, 27)}, "more of crane is in use than there is"),
        ({"B": (5, 13)}, "B does not get its duration on shift"),
        ({"A": (1, 4)}, "A starts before what it waits for has ended"),
        ({"isolate": None}, "A lacks a task that it requires"),
        ({"permit": None}, "a task that must be done is missing"),
        ({"C": (2, 3)}, "more jobs are under way than there are crews"),
    ],
)
def test_the_check_finds_each_broken_rule(change, fault):
    job = {"model": "fixed", "failure_probability": 0.1, "cost": 1}
    system = maintopt.Scenario.from_dict(
        {
            "mission": {"duration": 1},
            "structure": {"rbd": "series(A, B, C)"},
            "limits": {"start": datetime.datetime(2027, 6, 14, 6), "crews": 1},
            "resources": {"crane": {"count": 1, "shifts": [[7, 16]]}},
            "components": [
                {"id": "A", "duration": 3, "needs": "crane", "requires": "isolate", **job},
                {"id": "B", "duration": 9, "needs": "crane", **job},
                {"id": "C", "duration": 1, "needs": "none", **job},
            ],
            "tasks": [{"id": "isolate", "duration": 2}, {"id": "permit", "rule": "must"}],
        }
    )._system()
    times = {"A": (2, 5), "B": (5, 29), "C": (0, 1), "isolate": (0, 2), "permit": (0, 0)} | change
    work = system.jobs.work
    numbered = {work.ids.index(name): own for name, own in times.items() if own}
    found = [*faults(work, system.description.limits, numbered)]
    assert fault in found if fault else not found
