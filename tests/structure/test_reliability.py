"""System reliability of every structure form, against enumeration and closed forms."""

import json
import math
import random
import sys
from fractions import Fraction

import pytest
from hypothesis import given

import maintopt
from maintopt.common import size_limits
from maintopt.structure import compiler, modules
from tests.oracles.enumeration import Enumeration
from tests.oracles.scenarios import SEEDS, loaded, random_case
from tests.oracles.structures import FORMS, random_structure


def uniform(structure, ids, fails=0.1):
    rows = [{"id": name, "model": "fixed", "failure_probability": fails} for name in ids]
    return maintopt.Scenario.from_dict(
        {"mission": {"duration": 1}, "structure": structure, "components": rows}
    )


@pytest.mark.parametrize("form", [*FORMS, "incoherent"])
@given(seed=SEEDS)
def test_reliability_agrees_with_enumeration(form, seed):
    scenario, listing = random_case(form, seed, most_components=10)
    result = maintopt.assess(scenario)
    assert result.reliability == pytest.approx(listing.before.works, rel=1e-10, abs=0)
    assert result.failure_probability == pytest.approx(listing.before.fails, rel=1e-10, abs=0)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("hazard", [1e-15, 1e-6, 12, 35])
@given(seed=SEEDS)
def test_chances_near_zero_keep_nine_digits(form, hazard, seed):
    draw, ids = random.Random(seed), list("ABCDEF")
    structure = random_structure(form, ids, draw)
    rows = [
        {"id": n, "model": "weibull", "shape": 1, "age": 0, "scale": draw.uniform(1, 2) / hazard}
        for n in ids
    ]
    content = {"mission": {"duration": 1}, "structure": structure.section, "components": rows}
    result, exact = (
        maintopt.assess(loaded(content, structure.files)),
        Enumeration(content, structure.works).before,
    )
    assert result.reliability == pytest.approx(exact.works, rel=1e-9, abs=0)
    assert result.failure_probability == pytest.approx(exact.fails, rel=1e-9, abs=0)


def test_a_large_vote_is_the_binomial_sum():
    ids = [f"C{n}" for n in range(300)]
    result = maintopt.assess(uniform({"rbd": f"kofn(200, {', '.join(ids)})"}, ids))
    q = Fraction(1, 10)
    exact = sum(math.comb(300, k) * q**k * (1 - q) ** (300 - k) for k in range(101, 301))
    assert result.failure_probability == pytest.approx(float(exact), rel=1e-10, abs=0)


def test_deep_nesting_needs_no_recursion():
    rbd, works = "C0", 0.9
    for depth in range(1, 3000):
        rbd = f"{'series' if depth % 2 else 'parallel'}(C{depth}, {rbd})"
        works = 0.9 * works if depth % 2 else 1 - 0.1 * (1 - works)
    result = maintopt.assess(uniform({"rbd": rbd}, [f"C{n}" for n in range(3000)]))
    assert result.reliability == pytest.approx(works)


@pytest.mark.parametrize("form", ["network", "edges"])
def test_a_long_chain_of_bridges_splits_into_one_module_each(form):
    links, edges, feeders = [], [], ["in"]
    for n in range(200):
        a, b, c, d, e = (f"{letter}{n}" for letter in "abcde")
        links += [
            [n, f"x{n}", a],
            [n, f"y{n}", b],
            [f"x{n}", n + 1, c],
            [f"y{n}", n + 1, d],
            [f"x{n}", f"y{n}", e],
        ]
        edges += [[feeder, first] for feeder in feeders for first in (a, b)]
        edges += [[a, c], [b, d], [a, e], [b, e], [e, c], [e, d]]
        feeders = [c, d]
    section = {
        "network": {"source": 0, "target": 200, "links": links},
        "edges": edges + [[f, "out"] for f in feeders],
    }
    scenario = uniform({form: section[form]}, [link[2] for link in links])
    p = 0.9
    assert maintopt.assess(scenario).reliability == pytest.approx(
        (2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5) ** 200
    )
    assert len(scenario._system().tree.blocks) == 200


def test_the_double_bridge_of_alla_and_others(five):
    result = maintopt.assess(five.with_name("double-bridge.toml"))
    assert result.failure_probability == pytest.approx(2.0907156e-4, rel=1e-7)


def test_a_diagram_past_the_limit_is_refused_with_the_limit(monkeypatch):
    monkeypatch.setattr(size_limits, "DIAGRAM_NODES", 500)
    draw, ids = random.Random(1), [f"C{n}" for n in range(40)]
    cuts = [draw.sample(ids, 3) for _ in range(200)]
    with pytest.raises(maintopt.InputError, match="limit of 500 nodes"):
        maintopt.assess(uniform({"cut_sets": cuts}, ids))


def test_with_no_structure_all_is_in_series_and_the_output_says_so():
    result = maintopt.assess(uniform({}, "ABC"))
    assert result.reliability == pytest.approx(0.9**3)
    assert "in series" in result.warnings[0]


def grid(side):
    pairs = [(n, n + side) for n in range(side * (side - 1))]
    pairs += [(n, n + 1) for n in range(side * side) if (n + 1) % side]
    links = [[f"n{a}", f"n{b}", f"C{a}-{b}"] for a, b in pairs]
    network = {"source": "n0", "target": f"n{side * side - 1}", "links": links}
    return uniform({"network": network}, [name for _, _, name in links])


@pytest.mark.parametrize("form", ["network", "edges"])
def test_a_sweep_agrees_with_enumeration(form, monkeypatch):
    swept = []
    for seed in range(80):
        scenario, listing = random_case(form, seed, most_components=10)
        with monkeypatch.context() as patch:
            logic = scenario._description.logic
            if modules.from_network(logic).top >= 0 and (tree := modules._by_sweeping(logic)):
                swept += [module for module in tree.modules.values() if module.diagram]
                patch.setattr("maintopt.system.decompose", lambda _, tree=tree: tree)
                found = maintopt.assess(scenario).failure_probability
                assert found == pytest.approx(listing.before.fails, rel=1e-10, abs=0)
    assert len(swept) > 5


def test_a_wide_mesh_is_swept_to_the_answer_that_its_gates_give():
    assert maintopt.assess(grid(8)).failure_probability == pytest.approx(0.02433873551792807)


def test_a_hopeless_mesh_is_refused(monkeypatch):
    monkeypatch.setattr(size_limits, "DIAGRAM_NODES", 1 << 20)
    monkeypatch.setenv("MAINTOPT_COMPILE_SECONDS", "0")
    with pytest.raises(maintopt.InputError, match=r"too large.*MAINTOPT_COMPILE_SECONDS"):
        maintopt.assess(grid(14))


def test_only_a_diagram_that_is_nearly_done_may_finish_late(monkeypatch):
    expected = maintopt.assess(grid(4)).reliability
    monkeypatch.setattr(modules, "_NARROW_MESH_NODES", size_limits.DIAGRAM_NODES)
    monkeypatch.setattr(modules, "_by_sweeping", lambda _: None)
    monkeypatch.setattr(compiler, "_SMALL_ALLOWANCES", (100, 101))
    monkeypatch.setattr(size_limits, "COMPILING_SECONDS", 0)
    with pytest.raises(maintopt.InputError, match="far from complete"):
        maintopt.assess(grid(4))
    monkeypatch.setattr(compiler, "_NEARLY_DONE", 0.01)
    assert maintopt.assess(grid(4)).reliability == pytest.approx(expected)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_diagrams_are_built_under_a_limit_on_the_address_space(program, five):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_AS, (1_200_000 << 10,) * 2)"
    limit += "; os.environ.update(OPENBLAS_NUM_THREADS='1', MALLOC_ARENA_MAX='2')"
    bridge = five.with_name("double-bridge.toml")
    run = program("importance", bridge, "--cut-sets", 3, "--json", before=limit)
    assert json.loads(run.stdout) == maintopt.importance(bridge, cut_sets=3).to_dict()
