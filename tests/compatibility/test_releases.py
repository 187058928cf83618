"""The two promises: a program written for a release keeps working, and its files still open.

Each folder here holds what one release answered. Every key must stay, and every figure. Only
wording, `method`, gaps, equally good plans or weights, and the results listed in corrections.py may
change.
"""

import gzip
import json
import shlex
from fnmatch import fnmatchcase
from pathlib import Path

import pytest

from tests.compatibility.corrections import CORRECTED
from tests.compatibility.record import flags_in, signatures

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/answers.json.gz"))
ANSWERS = [
    pytest.param(release, command, saved, id=f"{release.name}: {command}")
    for release in RELEASES
    for command, saved in json.loads(
        gzip.decompress((release / "answers.json.gz").read_bytes())
    ).items()
]
WORDING = {
    *("warnings", "method", "message", "remedy", "cause", "reason", "summary", "rule", "basis"),
    *("condition_source", "differences", "version"),
}
# Sections whose every value is a sentence.
EXPLANATIONS = {"reasons", "left_out"}
GAPS = {"gap", "value_bound"}
# A schedule of the same length is as good, and so is the number of crews that it happens to use.
SCHEDULE = {"crew", "start", "end"}
PROOF = 1e-6
OBJECTIVE_KEYS = {
    "reliability": "failure_probability",
    "cost": "cost",
    "total-cost": "total_cost",
    "rim-c": "rim_c",
}


def differences(old, new, path=""):
    """The paths at which `new` breaks a promise that `old` made."""
    key, parent = path.rpartition("/")[2], path.rpartition("/")[0].rpartition("/")[2]
    if key in WORDING | GAPS | SCHEDULE or parent in EXPLANATIONS or _rests_on_ties(key, parent):
        if old is not None and isinstance(old, str | list) and type(new) is not type(old):
            yield f"{path}: {type(old).__name__} became {new!r}"
    elif isinstance(old, dict) and isinstance(new, dict):
        yield from (f"{path}/{name}: it is gone" for name in old.keys() - new.keys())
        old, new = _with_jobs_in_order(old), _with_jobs_in_order(new)
        for name in _figures_to_keep(old, new):
            yield from differences(old[name], new[name], f"{path}/{name}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}/{number}")
    elif isinstance(old, float) and not isinstance(new, bool):
        if new != pytest.approx(old, rel=2 * PROOF, abs=1e-300 if old else 1e-12):
            yield f"{path}: {old!r} became {new!r}"
    elif old != new:
        yield f"{path}: {str(old)[:80]} became {str(new)[:80]}"


def _rests_on_ties(key, parent):
    """Where several weights give a row its score, rounding picks one, and not alike everywhere."""
    return key == "drivers" or parent == "influence"


def _jobs(plan):
    return [(job["component"], job["action"]) for job in plan["actions"]]


def _with_jobs_in_order(section):
    if "actions" not in section:
        return section
    return {**section, "actions": sorted(section["actions"], key=lambda job: job["component"])}


def _figures_to_keep(old, new):
    shared = [name for name in old if name in new]
    if "raised_to" in old:
        unproven = max(old["gap"] or 0, new.get("gap") or 0) > PROOF
        free = {"reliability", "cost", "improvement"} if unproven else set()
        return [
            name
            for name in shared
            if name not in free | ({"used"} if old["limit"] == "crews" else set())
        ]
    if "actions" in old and "actions" in new and _jobs(old) != _jobs(new):
        return ["status", OBJECTIVE_KEYS[old["objective"]]]
    return shared


@pytest.mark.parametrize(("release", "command", "saved"), ANSWERS)
def test_a_command_gives_the_answer_that_it_gave(release, command, saved, cli, monkeypatch):
    monkeypatch.chdir(release)
    run = cli(*shlex.split(command), "--json")
    broken = [
        difference
        for difference in differences(saved["json"], run.json)
        if not any(
            fnmatchcase(command, commands) and fnmatchcase(difference.partition(":")[0], paths)
            for commands, paths, _reason in CORRECTED
        )
        or difference.endswith("it is gone")
    ]
    assert (run.exit_code, broken[:20]) == (saved["exit"], [])


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_every_function_takes_the_arguments_that_it_took(release):
    saved, now = json.loads((release / "interface.json").read_text())["signatures"], signatures()
    for name, parameters in saved.items():
        by_position = [p for p in parameters if p[1] != "KEYWORD_ONLY"]
        assert now[name][: len(by_position)] == by_position, name
        assert [p for p in parameters if p not in now[name]] == [], name
        assert [p for p in now[name] if p not in parameters and p[2] == "required"] == [], name


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_every_command_takes_the_flags_that_it_took(release, cli):
    for command, flags in json.loads((release / "interface.json").read_text())["flags"].items():
        assert flags and set(flags) <= set(flags_in(cli(command, "--help").stdout)), command


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        ({"cost": 5.0, "gap": 0.5, "more": 1}, []),
        ({"cost": 5.001, "gap": 0.0}, ["/cost: 5.0 became 5.001"]),
        ({"cost": 5.0}, ["/gap: it is gone"]),
    ],
)
def test_the_comparison_notices_a_broken_promise(new, broken):
    assert list(differences({"cost": 5.0, "gap": 0.0}, new)) == broken
