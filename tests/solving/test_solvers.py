"""Both back ends give the same verdict on a program."""

import math

import pytest

from maintopt.solving import with_ortools, with_pulp
from maintopt.solving.clock import Clock
from maintopt.solving.program import Program, Terms


@pytest.mark.parametrize("backend", [with_ortools.BACKEND, with_pulp.BACKEND], ids=lambda b: b.name)
def test_a_program_with_only_fractional_solutions_is_proven_infeasible(backend):
    program = Program()
    first, second = program.add_variables(2)
    program.objective[first] = 1.0
    program.add_row([first, second], [1, 1], 1, exact=True)
    program.add_row([first], [13], 8.8)
    program.add_row([second], [2], 1)
    assert backend.solve(program, Terms(), Clock(60)).bound == math.inf


@pytest.mark.parametrize("backend", [with_ortools.BACKEND, with_pulp.BACKEND], ids=lambda b: b.name)
def test_a_relaxation_gives_the_price_of_each_row(backend):
    program = Program()
    both = program.add_variables(2)
    program.objective = [-6.0, -2.0]
    program.add_row(both, [300, 200], 400)
    solution = backend.solve(program, Terms(relaxed=True), Clock(60))
    assert [*solution.values, *solution.prices] == pytest.approx([1, 0.5, -0.01])
