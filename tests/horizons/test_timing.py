"""What moving a job would change, against the moved plan worked through again from the start."""

import math

import pytest

import maintopt
from maintopt.horizons.plant import Plant
from maintopt.horizons.stops import Stops
from maintopt.horizons.timing import Timing
from maintopt.selection.question.outcome import evaluate
from maintopt.solving.clock import Clock
from tests.horizons.cases import FORMS, random_jobs, with_later_stops


def worked_through(stops, jobs):
    def work_at(stop, system):
        return evaluate(system, system.description.limits, sorted(jobs[stop]), 5)

    return stops.follow(work_at)


def moved(jobs, job, origin, to):
    return [
        own - {job} if at == origin else own | {job} if at == to else own
        for at, own in enumerate(jobs)
    ]


def risk(hazards):
    return -math.expm1(-hazards.sum())


def broken(system, outcome):
    limits = system.description.limits
    names = ["budget"] * (limits.budget is not None and outcome.cost > limits.budget * (1 + 1e-9))
    too_long = limits.window is not None and outcome.schedule.duration > limits.window * (1 + 1e-9)
    used = [
        system.description.components[system.jobs.component[job]].type
        for job in outcome.jobs
        if system.jobs.actions[job].name == "replace"
    ]
    short = [f"spares.{kind}" for kind, held in limits.spares.items() if used.count(kind) > held]
    return {*names, *["window"] * too_long, *short}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", FORMS)
def test_each_shift_is_that_of_the_moved_plan(form, seed):
    system = with_later_stops(form, seed)._system()
    stops, jobs = Stops(system, "reliability"), random_jobs(system, seed)
    course = worked_through(stops, jobs)
    timed = Timing(Plant(stops), course, Clock(1000)).jobs()
    assert len(timed) == sum(map(len, jobs))
    for job in timed:
        number, stop = system.job_named[job.component, job.action], job.stop - 1
        for shift, to in ((job.earlier, stop - 1), (job.later, stop + 1)):
            if shift:
                other = worked_through(stops, moved(jobs, number, stop, to))
                changes = shift.failure_probability_change, shift.cost_change
                scale = 1e-9 * (1 + course.costs.sum())
                assert changes[0] == pytest.approx(
                    risk(other.hazards) - risk(course.hazards), abs=1e-9
                )
                assert changes[1] == pytest.approx(
                    other.costs.sum() - course.costs.sum(), abs=scale
                )
                after, before = (stops.total_cost(c.costs, c.hazards) for c in (other, course))
                assert shift.total_cost_change == pytest.approx(after - before, abs=scale + 1e-5)
                now, then = ([*map(broken, c.systems, c.outcomes)] for c in (course, other))
                newly = (then[at] - (set() if at == to else now[at]) for at in range(len(stops)))
                # These random plans may break limits even before the move.
                assert set().union(*newly) <= {*shift.broken_limits} <= set().union(*then)
        if job.risk_meanwhile is not None:
            early = worked_through(stops, moved(jobs, number, stop, 0))
            saved = risk(course.hazards[:stop]) - risk(early.hazards[:stop])
            assert job.risk_meanwhile == pytest.approx(saved, abs=1e-9)


def test_one_weibull_unit_by_hand():
    """Only the second stop has money. Its hazard from age a to b is (b² − a²)/100."""
    unit = {"id": "P", "model": "weibull", "shape": 2, "scale": 10, "age": 4, "cost": 30}
    content = {
        "time_unit": "year",
        "mission": {"duration": 1},
        "costs": {"mission_failure": 1000, "discount_rate": 0.25},
        "limits": {"budget": 0},
        "components": [unit],
        "later_stops": [{"budget": 30, "duration": 2}, {}],
    }
    (job,) = maintopt.horizon(maintopt.Scenario.from_dict(content)).jobs

    def total(stop, *hazards):
        losses = (1000 * -math.expm1(-h) / 1.25**t for h, t in zip(hazards, (0, 1, 3), strict=True))
        return 30 / 1.25 ** (0, 1, 3)[stop] + sum(losses)

    assert (job.stop, job.later.to_stop, job.later.broken_limits) == (2, 3, ("budget",))
    assert job.later.failure_probability_change == pytest.approx(math.exp(-0.18) - math.exp(-0.34))
    missions = math.exp(-0.04) - math.exp(-0.24) + math.exp(-0.05) - math.exp(-0.01)
    assert job.later.expected_failures_change == pytest.approx(missions)
    assert job.earlier.total_cost_change == pytest.approx(
        total(0, 0.01, 0.08, 0.07) - total(1, 0.09, 0.04, 0.05)
    )
    assert job.risk_meanwhile == pytest.approx(math.exp(-0.01) - math.exp(-0.09))
    assert job.expected_failures_meanwhile == pytest.approx(job.risk_meanwhile)
