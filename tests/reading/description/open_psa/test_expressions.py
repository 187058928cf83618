"""Expressions, against closed forms, published values and a Markov chain solved another way."""

import math

import numpy as np
import pytest
from scipy import linalg, stats

import maintopt
from maintopt.uncertainty.draws import draws
from tests.reading.description.open_psa.pieces import (
    MISSION,
    event,
    events,
    gate,
    group,
    of,
    parameter,
    use,
    write_tree,
)

TRUE, FALSE = '<bool value="true"/>', '<bool value="false"/>'
BINS = of("histogram", 100, of("bin", 170, 0.1), of("bin", 200, 0.3))


@pytest.fixture
def alone(tmp_path):
    """A tree of one event."""
    return lambda expression, data="": write_tree(
        tmp_path / "t.xml", gate("top", events("A")) + event("A", expression) + data
    )


def chance(path, duration=1000):
    return maintopt.assess(path, duration=duration).failure_probability


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (of("div", "<pi/>", 4), 0.7853981634),
        (of("abs", -0.2), 0.2),
        (of("add", of("sin", 0.5), of("neg", of("tan", 0.25))), 0.4794255386 - 0.2553419212),
        (of("mul", of("cos", 1), of("acos", 0.5)), 0.5403023059 * math.pi / 3),
        (of("sub", of("atan", 1), of("asin", 0.5)), math.pi / 12),
        (of("sub", of("cosh", 2), of("sinh", 2)), 0.1353352832),
        (of("tanh", of("log", 2)), 0.6),
        (of("sqrt", of("log10", of("pow", 10, 0.25))), 0.5),
        (of("div", of("floor", 1.7), of("ceil", 3.2), of("mod", 17, 5)), 0.125),
        (of("mean", of("min", 0.3, 0.1, 0.2), of("max", 0.3, 0.7), 0.1), 0.3),
        (of("ite", of("and", TRUE, of("not", FALSE)), 0.1, 0.2), 0.1),
        (of("ite", of("or", FALSE, of("df", 1, 1)), of("div", 1, 0), 0.2), 0.2),
        (of("mean", *(of(test, 1, 1) for test in ("eq", "leq", "geq", "lt", "gt"))), 0.6),
        (of("switch", of("case", of("gt", 1, 2), 0.1), of("case", of("lt", 1, 2), 0.2), 0.3), 0.2),
        (of("switch", of("case", of("lt", MISSION, 500), 0.1), 0.3), 0.3),
        (of("Weibull", 2000, 2, 500, MISSION), 1 - math.exp(-1 / 16)),
        (of("Weibull", 2000, 2, 1500, MISSION), 0),
        (of("GLM", 0.1, 1e-3, 3e-3, MISSION), 0.25 - 0.15 * math.exp(-4)),
        (of("exponential", 0.1, 0, 0, MISSION), 0.1),
        (of("periodic-test", 1e-3, 300, 50, MISSION), 1 - math.exp(-0.05)),
        (of("periodic-test", 1e-3, 250, 0, MISSION), 1 - math.exp(-0.25)),
        (of("periodic-test", 1, 0.1, 0, 0.3), 1 - math.exp(-0.1)),
        (of("periodic-test", 1e-3, 300, 2000, MISSION), 1 - math.exp(-1)),
        (of("periodic-test", 1e-3, 1e9, 300, 50, MISSION), 1 - math.exp(-0.05)),
        (of("periodic-test", 1e-3, 0, 300, 50, MISSION), 1 - math.exp(-1)),
        (of("uniform-deviate", 0.1, 0.4), 0.25),
        (of("normal-deviate", 0.1, 0.01), 0.1),
        (of("lognormal-deviate", 0.01, 3, 0.95), 0.01),
        (of("lognormal-deviate", -3, 1), math.exp(-2.5)),
        (of("gamma-deviate", 3, 0.1), 0.3),
        (of("beta-deviate", 1, 3), 0.25),
        (BINS, 0.16),
    ],
)
def test_values(alone, expression, expected):
    assert chance(alone(expression)) == pytest.approx(expected)


@pytest.mark.parametrize("repair", [4e-4, 7e-4, 0.05])
def test_a_periodic_test_with_repair_follows_its_markov_chain(alone, repair):
    rates = np.array([[-7e-4, 7e-4, 0], [0, 0, 0], [repair, 0, -repair]])
    found_out, state = np.array([[1, 0, 0], [0, 0, 1], [0, 0, 1]]), np.array([1, 0, 0])
    for span in (100, 400, 400):
        state = state @ linalg.expm(rates * span) @ found_out
    expected = 1 - (state @ linalg.expm(rates * 100))[0]
    law = of("periodic-test", 7e-4, repair, 400, 100, MISSION)
    assert chance(alone(law)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("available", "time", "by_scram"),
    [(1, 8760, 0.668316), (0, 8760, 0.668316), (0, 4750, 1), (0, 4870, 0.996715)],
)
def test_the_whole_periodic_test(alone, available, time, by_scram):
    law = of("periodic-test", 7e-4, 6e-4, 4e-4, 120, 4740, 0.01, 20, available, 0.9, 0.01, MISSION)
    assert chance(alone(law), time) == pytest.approx(by_scram, abs=1e-6)


@pytest.mark.parametrize(
    ("expression", "hazard", "power"),
    [
        (of("Weibull", 4000, 2, 0, of("mul", 2, MISSION)), 0.25, 2),
        (of("Weibull", use("years"), 3, 0, MISSION), (1000 / 4380) ** 3, 3),
        (of("GLM", 0, 1e-4, 0, MISSION), 0.1, 1),
        (of("sub", 1, of("exp", of("mul", of("neg", 1e-4), MISSION))), 0.1, 1),
        (of("ite", FALSE, 0.5, of("exponential", 1e-4, MISSION)), 0.1, 1),
    ],
)
def test_a_life_keeps_its_time_axis(alone, expression, hazard, power):
    path = alone(expression, parameter("years", 0.5, "years"))
    (found,) = maintopt.importance(path, duration=1000).components
    assert chance(path) == pytest.approx(-math.expm1(-hazard))
    assert found.cii == pytest.approx(power * hazard / 1000 * math.exp(-hazard))


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        (of("GLM", 0.1, 1e-3, 3e-3, MISSION), []),
        (of("periodic-test", 1e-3, 300, 50, MISSION), ["not the mean over the mission"]),
        (
            BINS,
            ["at their means", "mean is 0.16. SCRAM takes the second number for a weight", "fixed"],
        ),
    ],
)
def test_the_output_says_how_it_was_read(alone, expression, words):
    warnings = maintopt.assess(alone(expression), duration=1000).warnings
    assert all(said in warning for said, warning in zip(words, warnings, strict=True))


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        (of("periodic-test", 1, 2, 3), "4 or 5 or 11, not 3"),
        (of("Weibull", -1, 2, 0, MISSION), "The scale of this <Weibull> is -1"),
        (of("periodic-test", 1, 1, 1, 10, 0, 0, 11, 1, 1, 0, 5), "longer than the interval"),
        (of("lognormal-deviate", 0.1, 0.5, 0.95), "error factor"),
        (of("uniform-deviate", 0.2, 0.1), "lower bound is above"),
        (of("histogram", 2, of("bin", 1, 0.1)), "bounds must rise"),
        (of("histogram", of("bin", 1, 0.1)), "a lower bound"),
        (of("switch", of("case", TRUE, 0.1)), "a last value"),
        (of("ite", of("log", -1), 0.1, 0.2), "<log> does not give"),
        (of("pow", -1, 0.5), "<pow> does not give"),
        ('<bool value="maybe"/>', "<bool>"),
        ('<extern-function name="f"/>', "<extern-function> 'f' is not supported"),
        ('<test-initiating-event name="I"/>', "not supported"),
    ],
)
def test_what_has_no_value_is_refused(alone, expression, words):
    (problem,) = maintopt.check(alone(expression)).problems
    assert words in f"{problem.message} {problem.remedy}" and problem.row == 3


def drawn(path, count=600):
    return list(draws(maintopt.load(path)._description, count, seed=1))


SIGMA = math.log(3) / 1.6448536


@pytest.mark.parametrize(
    ("deviate", "law"),
    [
        (of("uniform-deviate", 1, 4), stats.uniform(1, 3)),
        (of("normal-deviate", 10, 2), stats.norm(10, 2)),
        (of("lognormal-deviate", 1, 0.5), stats.lognorm(0.5, scale=math.e)),
        (of("lognormal-deviate", 2, 3, 0.95), stats.lognorm(SIGMA, 0, 2 / math.exp(SIGMA**2 / 2))),
        (of("gamma-deviate", 3, 2), stats.gamma(3, scale=2)),
        (of("beta-deviate", 2, 5), stats.beta(2, 5)),
    ],
)
def test_a_deviate_is_drawn_from_its_law_in_its_unit(alone, deviate, law):
    path = alone(of("exponential", use("p"), MISSION), parameter("p", deviate, "fit"))
    rates = [draw.parameters[0]["rate"] * 1e9 for draw in drawn(path)]
    assert stats.kstest(rates, law.cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    "expression", [BINS, of("ite", of("lt", of("uniform-deviate", 0, 1), 0.7), 0.1, 0.3)]
)
def test_a_draw_takes_one_bin_or_one_branch(alone, expression):
    chances = [draw.parameters[0]["failure_probability"] for draw in drawn(alone(expression))]
    assert {*chances} == {0.1, 0.3} and chances.count(0.1) == pytest.approx(420, abs=40)


def test_a_shared_parameter_is_drawn_once_for_all_that_use_it(tmp_path):
    deviate = of("uniform-deviate", 0.1, 0.3)
    data = parameter("p", deviate) + parameter("hour", 1, "hours") + event("C", deviate)
    data += event("A", use("p")) + event("B", of("mul", use("p"), use("hour")))
    data += group("beta-factor", "DE", 0.1, use("p"))
    path = write_tree(tmp_path / "t.xml", gate("top", of("or", events("ABCDE"))) + data)
    for draw in drawn(path, 5):
        own, first, second = (given["failure_probability"] for given in draw.parameters.values())
        assert own != first == second
        assert draw.common_causes[0].shares == pytest.approx((1 - first, first))


def test_a_plan_is_tried_on_the_draws(alone):
    found = maintopt.plan(alone(of("uniform-deviate", 0.1, 0.3)), uncertainty=200, workers=1)
    assert found.uncertainty.failure_probability_interval == pytest.approx((0.105, 0.295), abs=0.01)
    assert found.uncertainty.uncertain_types == ("A",)
    assert not any("its range" in warning for warning in found.warnings)


@pytest.mark.parametrize("law", [lambda x: x, lambda x: of("exponential", x, MISSION)])
def test_a_draw_that_leaves_its_range_is_brought_back_and_counted(alone, law):
    found = maintopt.plan(alone(law(of("normal-deviate", 1e-5, 1e-4))), uncertainty=20, workers=1)
    assert found.uncertainty.failure_probability_interval[0] == 0
    assert any("its range" in warning for warning in found.warnings)
