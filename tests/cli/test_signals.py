"""Ctrl-C and SIGTERM, sent at chosen moments."""

import os
import select
import signal
import subprocess
import sys
import time

import psutil
import pytest

import maintopt
from maintopt.api import report_stages, searching
from maintopt.reporting import exports

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

WHILE_IMPORTING = """
class Interrupting:
    def find_spec(self, name, *_):
        if name == {name!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise {error}
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupting())
"""


@pytest.mark.parametrize(("name", "error"), [("typer", ""), ("numpy", "ImportError")])
def test_ctrl_c_while_a_library_loads(program, five, name, error):
    run = program("assess", five, before=WHILE_IMPORTING.format(name=name, error=error))
    assert (run.returncode, run.stderr.strip()) == (130, "Interrupted.")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_writing_leaves_the_earlier_output(program, five, tmp_path, number):
    (output := tmp_path / "out.csv").write_text("earlier")
    before = "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    before += f"import shutil; shutil.copymode = lambda *_: signal.raise_signal({number:d})"
    assert program("assess", five, "-o", output, before=before).returncode == 128 + number
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("module", "step"),
    [
        (searching, "make_plan"),
        (report_stages, "frontier_of"),
        (report_stages, "score_groups"),
        (report_stages, "measure_importance"),
        (exports, "export"),
    ],
)
def test_ctrl_c_in_a_report_keeps_the_plan(five, tmp_path, monkeypatch, module, step):
    real, best = getattr(module, step), maintopt.plan(five)

    def interrupted(*arguments):
        monkeypatch.setattr(module, step, real)
        result = real(*arguments)
        signal.raise_signal(signal.SIGINT)
        return result

    monkeypatch.setattr(module, step, interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        report = maintopt.report(five, points=2, output=tmp_path / "r.html")
    except KeyboardInterrupt:
        pytest.fail("The plan was lost.")
    finally:
        signal.signal(signal.SIGINT, previous)
    assert report.cases[0].plan.actions == best.actions
    assert ("was interrupted" in (tmp_path / "r.html").read_text()) == (step != "export")


ENDLESS_SOLVES = """
import sys
from maintopt.common.workers import each_done

def solve(paths):
    import maintopt, pulp
    pulp.PULP_CBC_CMD.pulp_cbc_path = paths[0]
    maintopt.plan(paths[1], solver="pulp")

list(each_done(solve, [sys.argv[2:]] * 2, "tasks", int(sys.argv[1])))
"""


@pytest.mark.parametrize(("workers", "ending"), [(1, "terminate"), (2, "terminate"), (2, "kill")])
def test_no_worker_or_solver_outlives_the_run(five, tmp_path, workers, ending):
    os.mkfifo(started := tmp_path / "started")
    (scratch := tmp_path / "scratch").mkdir()
    (cbc := tmp_path / "cbc").write_text(f"#!/bin/sh\necho > '{started}'\nexec sleep 100\n")
    cbc.chmod(0o755)
    command = [sys.executable, "-c", ENDLESS_SOLVES, str(workers), cbc, five]
    environment = {**os.environ, "TMPDIR": str(scratch)}
    with subprocess.Popen(command, env=environment, cwd=five.parents[1]) as parent:
        listening = os.open(started, os.O_RDONLY | os.O_NONBLOCK)
        assert select.select([listening], [], [], 60)[0]
        family = psutil.Process(parent.pid).children(recursive=True)
        getattr(parent, ending)()
    os.close(listening)
    for _ in range(300):
        if not (left := [*filter(is_alive, family)]):
            break
        time.sleep(0.1)
    assert family and not left
    assert ending == "kill" or not [*scratch.iterdir()]


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
