"""A solver that cannot be loaded, cannot start or crashes."""

import json
import os

import pulp
import pytest

import maintopt

pytestmark = pytest.mark.skipif(os.name != "posix", reason="stands a shell script in for CBC")


@pytest.fixture
def cbc(tmp_path, monkeypatch):
    def install(text, mode=0o755):
        (path := tmp_path / "cbc").write_text(text)
        path.chmod(mode)
        monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(path))

    return install


@pytest.mark.parametrize(
    ("text", "mode"), [("not a program", 0o755), ("", 0o644), ("#!/bin/sh\nexit 127", 0o755)]
)
def test_a_cbc_that_cannot_start_is_named(cbc, five, text, mode):
    cbc(text, mode)
    with pytest.raises(maintopt.InputError, match="CBC solver cannot start"):
        maintopt.plan(five, solver="pulp")


@pytest.mark.parametrize("script", ["kill -KILL $$", "exit 3", "exit 0", ": > answer"])
def test_a_cbc_that_crashes_is_named_and_costs_no_reliability(cbc, five, script):
    cbc(f"#!/bin/sh\n{script}")
    plan = maintopt.plan(five, solver="pulp")
    assert (plan.status, plan.actions) == ("optimal", maintopt.plan(five).actions)
    (warning,) = plan.warnings
    assert "CBC solver crashed" in warning


def test_a_fleet_names_the_crash_too(cbc, five):
    cbc("#!/bin/sh\nexit 3")
    fleet = maintopt.fleet(five.with_name("pumping-stations"), solver="pulp", workers=1)
    assert any("CBC solver crashed" in warning for warning in fleet.warnings)


# As the real libraries do: once highspy is loaded, OR-Tools cannot be.
CLASH = """
class Clash:
    def find_spec(self, name, *_):
        if name.startswith("ortools") and "HIGHS_LOADED" in os.environ:
            raise ImportError("undefined symbol")
sys.meta_path.insert(0, Clash())
sys.path.insert(0, {folder!r})
"""
HIGHSPY = """
import os, unittest.mock
os.environ["HIGHS_LOADED"] = "1"
__getattr__ = unittest.mock.MagicMock().__getattr__
"""
HOURS = [8.663, 17.238, 12.359, 18.91, 19.52, 3.835, 2.369, 25.449, 9.262, 8.561, 29.878, 15.167]
HOURS += [25.421, 15.338, 19.894, 6.217]


@pytest.mark.parametrize(("first", "solver"), [("", "pulp"), ("import highspy", "auto")])
def test_highspy_does_not_stop_a_plan(program, tmp_path, first, solver):
    (tmp_path / "highspy.py").write_text(HIGHSPY)
    job = {"model": "fixed", "failure_probability": 0.01, "cost": 10}
    rows = [{"id": f"P{n}", "duration": hours, **job} for n, hours in enumerate(HOURS)]
    content = {"mission": {"duration": 1}, "limits": {"crews": 5, "budget": 155}}
    (path := tmp_path / "s.json").write_text(json.dumps({**content, "components": rows}))
    before = CLASH.format(folder=str(tmp_path)) + first
    plan = json.loads(program("plan", path, "--solver", solver, "--json", before=before).stdout)
    assert plan["reliability"] == pytest.approx(0.99) and "CBC" in plan["method"]
