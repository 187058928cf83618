"""The Gantt chart and the loads, against a schedule worked out by hand."""

import re
from itertools import pairwise

import pytest

import maintopt
from maintopt.reporting.pages.gantt import draw_schedule
from tests.reporting.pages import Page
from tests.reporting.turnaround import turnaround


@pytest.fixture(scope="module")
def chart(worked_plan):
    scenario, plan = worked_plan
    return draw_schedule(scenario._system(), plan)


def drawn(scenario, **options):
    return draw_schedule(scenario._system(), maintopt.plan(scenario, **options))


def in_hours(percents):
    return [round(72 * float(percent) / 100, 1) for percent in percents]


def test_a_bar_lies_at_its_times_and_pauses_off_shift(chart):
    row = next(line for line in chart.splitlines() if 'data-component="LIFT"' in line)
    assert in_hours(re.search(r"left:([\d.]+)%;width:([\d.]+)%", row).groups()) == [2, 26]
    # It works for 7 of its 26 hours before the pause, and for 3 after it.
    assert '<u style="left:26.9%;right:11.5%">' in row and "row critical" in row
    assert "Mon 14 Jun 08:00 to Tue 15 Jun 10:00 · 2 fitter, crane" in row
    shade = re.search(r"--shade\d+", row)[0]
    edges = re.findall(r"([\d.]+)%", re.search(f'{shade}:[^;"]*', chart)[0])
    assert in_hours(edges) == [0, 1, 9, 25, 33, 49, 57, 72]
    assert re.findall('data-task="(.*?)"', chart) == ["isolate", "restore", "sign"]


def test_the_axis_is_in_dates(chart):
    ticks = re.findall(r'left:([\d.]+)%;width:[\d.]+%"><small>(\w+) </small>([\w ]+)<', chart)
    assert [(*in_hours([at]), *words) for at, *words in ticks[:3]] == [
        (0, "Mon", "14 Jun"),
        (18, "Tue", "15 Jun"),
        (42, "Wed", "16 Jun"),
    ]
    assert "to Wed 16 Jun 2027 23:00, which is 65 h of the break’s 72." in Page(chart).text


def test_the_load_tells_working_from_held(chart):
    def resource_hours(kind):
        path = re.search(f'data-resource="fitter".*?"{kind}" d="(.*?)"', chart, re.S)[1]
        steps = [(float(x), -int(y)) for x, y in re.findall(r"H([\d.]+)V(-?\d+)", path)]
        return sum(0.72 * (b - a) * level for (a, level), (b, _) in pairwise(steps))

    assert resource_hours("working") == pytest.approx(2 * 10 + 3 + 2 * 2, abs=0.1)
    assert resource_hours("held") == pytest.approx(2 * 26 + 3 + 2 * 2, abs=0.1)
    assert "peak 2 of 2" in chart


def test_two_hundred_jobs_are_drawn_by_package_in_panels_that_fit_a_page():
    row = {"model": "fixed", "failure_probability": 0.01, "cost": 1, "rule": "must", "duration": 2}
    jobs = [{**row, "id": f"J{n % 8}-{n}", "requires": f"T{n % 8}"} for n in range(200)]
    tasks = [{"id": f"T{n}", "duration": 1, "requires": "stop"} for n in range(8)]
    html = drawn(turnaround(components=jobs, tasks=[*tasks, {"id": "stop", "duration": 1}]))
    panels = [re.findall('data-(?:component|task)="(.*?)"', p) for p in html.split('class="rows"')]
    assert max(map(len, panels)) <= 52
    first, *names = (name for panel in panels for name in panel)
    assert first == "stop" and [name[1] for name in names] == sorted(26 * "01234567")


def test_a_wait_for_a_resource_joins_the_critical_chain():
    row = {"model": "fixed", "failure_probability": 0.01, "cost": 1, "rule": "must", "duration": 18}
    html = drawn(
        turnaround(components=[{**row, "id": n, "needs": "2 fitter"} for n in "AB"], tasks=[])
    )
    # Half way along, from the middle of the first row to that of the second.
    assert (
        '<path class="waits" d="M50 0.5V1.5H50"/>' in html and html.count(' critical"><span>') == 2
    )


def test_with_no_start_the_axis_counts_from_the_start_of_the_break(five):
    html = drawn(maintopt.load(five))
    assert "Time into the break" in html and 'class="dates"' not in html
    assert sorted(re.findall('data-component="(.*?)"', html)) == ["C1", "C5"]


def test_the_report_has_the_tasks_the_chain_and_the_resources(worked_plan):
    text = Page(maintopt.report(worked_plan[0], points=2).to_html()).text
    for said in (
        "Do 3 jobs and 3 tasks",
        "3 jobs 31.5 3 tasks 3 Set-up 4 Downtime 0 Total 38.5 GBP",
        "LIFT replace mandatory 2 fitter, crane Mon 14 Jun 08:00 Tue 15 Jun 10:00",
        "LIFT, 10 h restore, 9 h waits for its shift",
        "crane, hours a day 8 no at 24: nothing; the same work in 42 h",
        "2 fitter, 1 crane (07:00-15:00), 1 guard (22:00-06:00)",
    ):
        assert said in text
    assert "in any order" not in text
