"""Closed forms, published values, and what is refused."""

import math

import mpmath
import pytest

import maintopt
from tests.behaviour.plants import alike, cause, plant


def risk(*arguments, **settings):
    return maintopt.assess(plant(*arguments, **settings)).failure_probability


@pytest.mark.parametrize(("block", "reliability"), [("standby", 0.821186), ("parallel", 0.600424)])
def test_two_new_weibull_units(block, reliability):
    rows = alike("AB", model="weibull", shape=1.5, scale=1000)
    assert 1 - risk(f"{block}(A, B)", rows) == pytest.approx(reliability, abs=5e-7)


@pytest.mark.parametrize("hazard", [1e-5, 0.3, 8])
@pytest.mark.parametrize(("running", "waiting"), [(1, 1), (1, 4), (3, 1)])
def test_like_exponential_units_fail_as_a_poisson_count(running, waiting, hazard):
    names = "ABCDE"[: running + waiting]
    rows = alike(names, model="exponential", rate=hazard / 1000)
    expected = mpmath.gammainc(waiting + 1, 0, running * hazard, regularized=True)
    found = risk(f"standby({running}, {', '.join(names)})", rows)
    assert found == pytest.approx(float(expected), rel=1e-6)


@pytest.mark.parametrize("shape", [0.3, 9])
def test_a_steep_or_sharp_life_against_high_precision_quadrature(shape):
    def fails(time):
        return -mpmath.expm1(-((time / 700) ** shape))

    # Over the first unit's chance of having failed, which takes away the infinite density.
    def second_fails_too(chance):
        return fails(abs(1000 - 700 * (-mpmath.log1p(-chance)) ** (1 / mpmath.mpf(shape))))

    expected = mpmath.quad(second_fails_too, mpmath.linspace(0, fails(mpmath.mpf(1000)), 9))
    rows = alike("AB", model="weibull", shape=shape, scale=700)
    assert risk("standby(A, B)", rows) == pytest.approx(float(expected), rel=1e-6)


@pytest.mark.parametrize("rbd", ["standby(A, B)", "standby(B, A)", "standby(C, A, B)"])
def test_a_unit_at_the_brink_of_failure_adds_next_to_nothing(rbd):
    brink = {"model": "wiener_process", "drift": 1e-3, "sigma": 0.01, "threshold": 1}
    rows = {name: {"age": 2000} for name in "BC" if name in rbd}
    without = risk(rbd.replace("A, ", "").replace(", A", ""), rows)
    found = risk(rbd, rows | {"A": brink | {"age": 900, "level": 1 - 1e-6}})
    assert without * (1 - 1e-4) < found < without


@pytest.mark.parametrize(
    ("inside", "beta", "expected"),
    [
        ("A", 0, 1.0871e-2),
        ("parallel(A, B)", 0.02, 3.7001e-4),
        ("parallel(A, B)", 0.1, 1.2216e-3),
        ("parallel(A, B)", 0.2, 2.2875e-3),
        ("kofn(2, A, B, C)", 0.02, 6.6728e-4),
        ("kofn(2, A, B, C)", 0.1, 1.4726e-3),
        ("kofn(2, A, B, C)", 0.2, 2.4861e-3),
    ],
)
def test_the_cases_of_iec_61508_6_table_b3(inside, beta, expected):
    names = [name for name in "ABC" if name in inside]
    rows = alike(names, model="exponential", rate=2.5e-6, test_interval=8760)
    causes = cause(names, beta) if beta else []
    found = risk(f"on_demand({inside})", rows, duration=5 * 8760, common_causes=causes)
    assert found == pytest.approx(expected, rel=5e-5)


def test_fixed_chances_in_blocks():
    rows, hazard = alike("AB", model="fixed", failure_probability=0.1), -math.log(0.9)
    assert risk("standby(A, B)", rows) == pytest.approx(1 - 0.9 * (1 + hazard), rel=1e-6)
    assert risk("on_demand(parallel(A, B))", rows) == pytest.approx(0.01)


@pytest.mark.parametrize(
    "structure",
    [
        {"cut_sets": [["A", "B"], ["C"]]},
        {"path_sets": [["A", "C"], ["B", "C"]]},
        {"edges": [["in", "A"], ["in", "B"], ["A", "C"], ["B", "C"], ["C", "out"]]},
        {"network": {"source": 1, "target": 3, "links": [[1, 2, "A"], [1, 2, "B"], [2, 3, "C"]]}},
    ],
)
def test_causes_and_parts_work_with_every_form_of_structure(structure):
    rows = alike("ABC", model="exponential", rate=2e-4)
    rows["D"] = {"model": "exponential", "rate": 1e-4, "part_of": "A"}
    own, shock = math.exp(-0.2 * 0.75), math.exp(-0.2 * 0.25)
    works = shock * (1 - (1 - own * math.exp(-0.1)) * (1 - own)) * math.exp(-0.2)
    found = risk("", rows, structure=structure, common_causes=cause("AB", 0.25))
    assert found == pytest.approx(1 - works, rel=1e-12)


@pytest.mark.parametrize(
    ("rbd", "causes", "words"),
    [
        ("standby(2, A, B, C, D)", [], "Write kofn(2, ...)"),
        ("standby(A, on_demand(B))", [], "Put on_demand round the whole"),
        ("parallel(standby(A, B), series(A, C))", [], "put it in series"),
        ("standby(series(S, A), series(S, B))", [], "series(S, standby(A, B))"),
        ("series(on_demand(A), B)", cause("AB", 0.1), "only partly inside"),
    ],
)
def test_check_refuses_with_the_nearest_way_to_say_it(rbd, causes, words):
    with pytest.raises(maintopt.InputError) as refusal:
        maintopt.assess(plant(rbd, common_causes=causes))
    assert words in str(refusal.value)
    (problem,) = maintopt.check(plant(rbd, common_causes=causes)).problems
    assert words in f"{problem.message} {problem.remedy}"
