"""The shortest schedule, against trying every assignment."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from maintopt.economics import crews as scheduling
from tests.oracles.enumeration import shortest_schedule

durations = st.integers(0, 40).map(float) | st.integers(1, 9999).map(lambda n: n / 100)


def assert_valid(timetable, lengths, crews):
    jobs = list(zip(timetable.crew, timetable.start, timetable.end, strict=True))
    assert [end - start for _, start, end in jobs] == pytest.approx(lengths)
    assert all(0 <= crew < crews and start >= 0 for crew, start, _ in jobs)
    for first, second in combinations(jobs, 2):
        assert first[0] != second[0] or first[2] <= second[1] or second[2] <= first[1]


@pytest.mark.parametrize("few_jobs", [14, 0], ids=["direct search", "CP-SAT"])
@given(lengths=st.lists(durations, max_size=9), crews=st.integers(1, 4))
def test_the_schedule_is_valid_and_the_shortest(few_jobs, lengths, crews):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scheduling, "_FEW_JOBS", few_jobs)
        patch.setattr(scheduling, "_settled", {})
        timetable = scheduling.schedule(lengths, crews)
    assert_valid(timetable, lengths, crews)
    assert (
        timetable.duration
        == timetable.bound
        == pytest.approx(shortest_schedule(tuple(lengths), crews))
    )


@given(lengths=st.lists(durations, min_size=1, max_size=6), crews=st.none() | st.integers(1, 4))
def test_groups_get_the_same_duration_as_plans(lengths, crews):
    (duration,) = scheduling.least_durations(np.array([lengths]), crews)
    assert duration == pytest.approx(shortest_schedule(tuple(lengths), crews))


def test_many_jobs_where_longest_first_is_not_the_best():
    # Graham's worst case: longest-first takes 4m − 1, and the optimum is 3m.
    m = 9
    lengths = [float(n) for n in [*range(m, 2 * m), *range(m, 2 * m), m]]
    timetable = scheduling.schedule(lengths, m)
    assert_valid(timetable, lengths, m)
    assert timetable.duration == 3 * m


def test_decimal_durations_add_up_exactly():
    assert scheduling.schedule([0.1, 0.2], 1).duration == 0.3
