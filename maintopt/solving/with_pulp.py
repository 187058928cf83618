"""Solves a program with PuLP and the CBC solver that it bundles.

CBC is started here, not by `LpProblem.solve`, which cannot be stopped and can call a run that
timed out optimal. The status and the bound come from CBC's own report.
"""

import math
import os
import re
import signal
import subprocess
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pulp

from maintopt.errors import refusal
from maintopt.solving.clock import Clock
from maintopt.solving.program import Backend, Program, Row, Solution, Terms

# CBC's preprocessing is known to drop feasible solutions, which would make a false proof.
_CBC_SETTINGS = "-preprocess off -integerTolerance 1e-9 -primalTolerance 1e-8 -ratioGap 0"
_ANSWER = "-printingOptions all -solution answer"
_SECONDS_TO_STOP = 0.7


def _solve(program: Program, terms: Terms, clock: Clock) -> Solution:
    cbc = pulp.COIN_CMD(path=pulp.PULP_CBC_CMD.pulp_cbc_path)
    if not cbc.available():
        raise refusal("PuLP's CBC solver does not run on this machine.", "Use --solver ortools.")
    problem, variables = _as_problem(program)
    with TemporaryDirectory() as folder:
        listed, variable_names, row_names, _ = problem.writeMPS(f"{folder}/program.mps", rename=1)
        log, answer = _run(cbc.path, terms, Path(folder), clock, _ANSWER), Path(folder, "answer")
        if log is None or not answer.exists():
            # CBC crashes when it writes the answer to a program that bounds alone rule out.
            log = None if clock.out_of_time else _run(cbc.path, terms, Path(folder), clock, "")
            return Solution(bound=math.inf if "Problem is infeasible" in (log or "") else -math.inf)
        verdict = answer.read_text().partition("\n")[0]
        _, found, _, prices, *_ = cbc.readsol_MPS(
            answer, problem, listed, variable_names, row_names
        )

    in_time = not clock.out_of_time and "Stopped on" not in log
    if verdict.startswith(("Infeasible", "Integer infeasible")):
        return Solution(bound=math.inf if in_time else -math.inf)
    values = np.array([found[variable.name] for variable in variables])
    if terms.relaxed:
        scaled = [prices[f"r{number}"] * _scale(row) for number, row in enumerate(program.rows)]
        return Solution(values, prices=np.array(scaled))
    if verdict.startswith("Optimal") and in_time:
        return Solution(values, float(verdict.split()[-1]) - terms.gap)
    # The log rounds its bound to three decimals.
    reported = re.search(r"^Lower bound:\s+(\S+)", log, re.MULTILINE)
    bound = float(reported[1]) - terms.gap - 1e-3 if reported else -math.inf
    return Solution(None if "no integer solution" in verdict else values, bound)


def _as_problem(program: Program) -> tuple[Any, list[Any]]:
    problem = pulp.LpProblem("plan", pulp.LpMinimize)
    variables = [
        problem.add_variable(f"x{number}", 0, upper, pulp.LpInteger if whole else pulp.LpContinuous)
        for number, (_, upper, whole) in enumerate(program.variables())
    ]
    problem += pulp.LpAffineExpression(list(zip(variables, program.objective, strict=True)))
    for number, row in enumerate(program.rows):
        pairs, scale = zip(row.variables, row.weights, strict=True), _scale(row)
        total = pulp.LpAffineExpression([(variables[at], scale * weight) for at, weight in pairs])
        limit = scale * row.limit
        problem += (total == limit if row.exact else total <= limit), f"r{number}"
    return problem, variables


def _scale(row: Row) -> float:
    """A power of two that brings the row's weights to at most 1.

    With larger ones CBC can take a point for whole, find that rounding it breaks the row, and then
    drop its whole branch: a false proof wherever a plan lies a hair beyond a limit.
    """
    return 2.0 ** -math.ceil(math.log2(max(map(abs, row.weights), default=0.0) or 1.0))


def _run(executable: str, terms: Terms, folder: Path, clock: Clock, output: str) -> str | None:
    """CBC's log, or None if it failed or had to be killed."""
    search = f"{_CBC_SETTINGS} -allowableGap {terms.gap / 2} -increment {terms.gap / 2}"
    search += f" -maxNodes {terms.most_nodes}" if terms.most_nodes else ""
    arguments = (
        f"program.mps -timeMode elapsed -seconds {min(clock.left, 1e9):.3f} "
        f"{'-initialSolve' if terms.relaxed else search + ' -solve'} {output}"
    )
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(
            [executable, *arguments.split()],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        ) as process,
    ):
        try:
            while process.poll() is None and not clock.out_of_time:
                _wait(process, 0.05)
            if os.name == "posix":
                process.send_signal(signal.SIGINT)  # CBC then writes out the best it has
            _wait(process, _SECONDS_TO_STOP)
        finally:
            process.kill()
    return (folder / "log").read_text() if process.returncode == 0 else None


def _wait(process: "subprocess.Popen[bytes]", seconds: float) -> None:
    with suppress(subprocess.TimeoutExpired):
        process.wait(seconds)


BACKEND = Backend("PuLP (CBC)", _solve)
