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
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from maintopt.common.errors import InputError, refusal
from maintopt.common.files import scratch_folder
from maintopt.solving.clock import Clock
from maintopt.solving.program import Backend, Program, Row, Solution, Terms

# CBC's preprocessing is known to drop feasible solutions, which would make a false proof.
_CBC_SETTINGS = "-preprocess off -integerTolerance 1e-9 -primalTolerance 1e-8 -ratioGap 0"
_ANSWER = "-printingOptions all -solution answer"
_SECONDS_TO_STOP = 2.0
# How a shell or the loader says that a program, or a library that it needs, cannot be run.
_NOT_STARTED = (126, 127)


class _CrashError(Exception):
    """CBC ended with no verdict, and not for want of time."""


def _solve(program: Program, terms: Terms, clock: Clock) -> Solution:
    """A program that CBC crashes on goes to OR-Tools, or a longer run could end with less."""
    try:
        return _by_cbc(program, terms, clock)
    except _CrashError as crash:
        message = f"PuLP's CBC solver crashed ({crash})"
    try:
        from maintopt.solving import with_ortools
    except ImportError:
        raise refusal(f"{message}.", "Use --solver ortools.") from None
    clock.mishaps[f"{message}, so OR-Tools took its place. Use --solver ortools."] = None
    return with_ortools.BACKEND.solve(program, terms, clock)


def _by_cbc(program: Program, terms: Terms, clock: Clock) -> Solution:
    cbc = pulp.COIN_CMD(path=pulp.PULP_CBC_CMD.pulp_cbc_path)
    problem, variables = _as_problem(program)
    with scratch_folder() as folder:
        listed, variable_names, row_names, _ = problem.writeMPS(f"{folder}/program.mps", rename=1)
        (status, log), answer = _run(cbc.path, terms, folder, clock, _ANSWER), folder / "answer"
        if status or not answer.exists():
            if clock.out_of_time:
                return Solution()
            # CBC crashes when it writes the answer to a program that bounds alone rule out.
            again, log = _run(cbc.path, replace(terms, most_nodes=1), folder, clock, "")
            if not again and "Problem is infeasible" in log:
                return Solution(bound=math.inf)
            if clock.out_of_time:
                return Solution()
            raise _CrashError(_ending(status))
        if not (verdict := answer.read_text().partition("\n")[0]):
            raise _CrashError(_ending(status))
        try:
            _, found, _, prices, *_ = cbc.readsol_MPS(
                answer, problem, listed, variable_names, row_names
            )
        except (IndexError, ValueError):
            raise _CrashError("its answer is cut short") from None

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


def _run(executable: str, terms: Terms, folder: Path, clock: Clock, output: str) -> tuple[int, str]:
    """CBC's exit status and its log."""
    search = f"{_CBC_SETTINGS} -allowableGap {terms.gap / 2} -increment {terms.gap / 2}"
    search += f" -maxNodes {terms.most_nodes}" if terms.most_nodes else ""
    arguments = (
        f"program.mps -timeMode elapsed -seconds {min(clock.left, 1e9):.3f} "
        f"{'-initialSolve' if terms.relaxed else search + ' -solve'} {output}"
    )
    with (folder / "log").open("w") as log:
        try:
            process = subprocess.Popen(
                [executable, *arguments.split()],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        except OSError as error:
            raise _cannot_start(f"{executable}: {error.strerror}") from None
    with process:
        try:
            while process.poll() is None and not clock.out_of_time:
                _wait(process, 0.05)
            if os.name == "posix":
                process.send_signal(signal.SIGINT)  # CBC then writes out the best it has
            _wait(process, _SECONDS_TO_STOP)
        finally:
            process.kill()
    said = (folder / "log").read_text(errors="replace")
    if process.returncode in _NOT_STARTED:
        raise _cannot_start(said.strip()[-200:] or _ending(process.returncode))
    return process.returncode, said


def _cannot_start(reason: str) -> InputError:
    remedy = "Use --solver ortools, or install pulp again."
    return refusal(f"PuLP's CBC solver cannot start on this machine ({reason}).", remedy)


def _ending(status: int) -> str:
    if status < 0:
        return signal.strsignal(-status) or f"signal {-status}"
    return f"exit status {status}" if status else "it wrote no answer"


def _wait(process: "subprocess.Popen[bytes]", seconds: float) -> None:
    with suppress(subprocess.TimeoutExpired):
        process.wait(seconds)


BACKEND = Backend("PuLP (CBC)", _solve)
