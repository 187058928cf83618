"""The diagram of a plant with standby, pooled and tested blocks, common causes and parts."""

import math
import re

import pytest

import maintopt
from maintopt.reporting.formats import chance
from maintopt.reporting.pages.diagram import draw_system
from tests.reporting.pages import Page


def plant(structure, ids, causes=(), demand=None, **more):
    """Each keyword that is an id adds to that component's row."""
    rows = [
        {"id": n, "model": "weibull", "shape": 2, "scale": 100, "age": 50, **more.pop(n, {})}
        for n in ids
    ]
    content = {
        "mission": {"duration": 20, **({"demand": demand} if demand else {})},
        "structure": structure,
        "components": [{"cost": 1, **row} for row in rows],
        "common_causes": [{"name": name, "members": [*m], "beta": 0.1} for name, m in causes],
        "limits": {"budget": sum(row.get("rule") == "must" for row in rows)},
    }
    return maintopt.Scenario.from_dict(content | more)


def drawn(scenario):
    return draw_system(scenario._system(), maintopt.plan(scenario))


def words(html):
    """All that the picture says, in order, without the chances."""
    text = " ".join(re.sub("<[^>]*>", " ", html.split("</p>\n<div", 1)[1]).split())
    return re.sub(r"(?<!start:) [\d.]+%( → [\d.]+%)?", "", text)


def tagged(html):
    pieces = html.split('data-component="')[1:]
    found = ((p.split('"')[0], re.findall(r"CC\d+", p.split('class="causes"')[0])) for p in pieces)
    return {name: tags for name, tags in found if tags}


def test_a_standby_says_who_runs_and_who_waits_in_what_order():
    unsure = {"start_failure": 0.02}
    text = words(drawn(plant({"rbd": "standby(C, A, B)"}, "ABC", A=unsure, C=unsure)))
    assert "standby 1 of 3 runs runs C waits 1st A no start: 2% waits 2nd B" in text
    text = words(drawn(plant({"rbd": "standby(2, A, B, C)"}, "ABC")))
    assert "2 of 3 run runs A runs B waits C" in text


def test_on_demand_shows_the_tests_and_nothing_waits_there():
    scenario = plant({"rbd": "on_demand(standby(2, A, B, C))"}, "ABC", A={"test_interval": 5})
    assert "on demand A test: 5 h B never tested C never tested 2 of 3" in words(drawn(scenario))


def test_a_pool_shows_its_capacities_and_the_hierarchys_names():
    locations = [
        {"id": "23", "name": "<i>Gas</i>", "logic": "pooled"},
        {"id": "T", "name": "Train", "parent": "23", "capacity": 60},
    ]
    parents = {"A": {"parent": "T"}, "B": {"parent": "T"}, "C": {"parent": "23", "capacity": 45}}
    demand = [[40, 0.25], [100, 0.75]]
    scenario = plant({"hierarchy": True}, "ABC", (), demand, hierarchy=locations, **parents)
    expected = "23 · &lt;i&gt;Gas&lt;/i&gt; pooled demand 40 to 100 60 T · Train A B 45 C"
    assert expected in words(drawn(scenario))


@pytest.mark.parametrize(
    "structure",
    [
        {"rbd": "series(parallel(A, B), parallel(C, D))"},
        {"cut_sets": [["A", "B"], ["C", "D"]]},
        {
            "network": {
                "source": "s",
                "target": "t",
                "links": [["s", "m", "A"], ["s", "m", "B"], ["m", "t", "C"], ["m", "t", "D"]],
            }
        },
    ],
)
def test_causes_and_parts_are_drawn_in_every_form(structure):
    causes = [("flood", "AD"), ("fire", "BD")]
    html = drawn(plant(structure, "ABCDP", causes, P={"part_of": "C"}, C={"rule": "must"}))
    assert tagged(html) == {"A": ["CC1"], "B": ["CC2"], "D": ["CC1", "CC2"]}
    assert "flood: one cause can fail A, D together (beta 0.1)" in Page(html).text
    # The part is renewed with its whole, but has no job of its own.
    classes, after = re.search(r'"([^"]*)" data-component="P".*?→ (.*?)<', html).groups()
    assert "job" not in classes and after == chance(1 - math.exp(-(0.2**2)))


def test_a_network_too_large_to_lay_out_is_still_drawn_by_component():
    ids = [f"L{n}" for n in range(80)]
    links = [[f"n{n // 2}", f"n{n // 2 + 1}", name] for n, name in enumerate(ids)]
    structure = {"network": {"source": "n0", "target": "n40", "links": links}}
    html = drawn(plant(structure, [*ids, "P"], [("ice", ["L0", "L79"])], P={"part_of": "L5"}))
    assert sorted(re.findall('data-component="(.*?)"', html)) == sorted([*ids, "P"])
    assert tagged(html) == {"L0": ["CC1"], "L79": ["CC1"]}


def test_folding_keeps_a_pools_total_capacity():
    ids = [f"C{n}" for n in range(140)]
    structure = {"rbd": f"pooled({', '.join(ids)})", "capacity": dict.fromkeys(ids, 2)}
    html = drawn(plant(structure, ids, demand=278))
    gauges = re.findall(r'role capacity"[^>]*>(\d+)<', html)
    assert len(gauges) < 140 and sum(map(int, gauges)) == 280


def test_the_report_states_the_given_figures():
    scenario = plant(
        {
            "rbd": "series(standby(A, B), on_demand(C), pooled(D, E))",
            "capacity": {"D": 50, "E": 70},
        },
        "ABCDE",
        [("fouling", "DE")],
        [[50, 0.3], [100, 0.7]],
        B={"start_failure": 0.0125},
        C={"test_interval": 5},
    )
    text = Page(maintopt.report(scenario, points=2).to_html()).text
    for said in (
        "apart from the common causes",
        "makes one demand",
        "The test interval is 5 h for C.",
        "when called is 1.25% for B.",
        "50 with a chance of 30%, or 100 with a chance of 70%",
        "Beta is 0.1 for fouling.",
        "D: 50; E: 70 120",
    ):
        assert said in text
