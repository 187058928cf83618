"""The commands, as a user or another program meets them."""

import csv
import dataclasses
import json
import subprocess
import sys

import openpyxl
import pytest

import maintopt
from maintopt.common.examples import bundled_examples

ANALYSES = [
    "check",
    "assess",
    "groups",
    "plan",
    "frontier",
    "importance",
    "rank",
    "inspect",
    "simulate",
]


@pytest.mark.parametrize("command", ANALYSES)
def test_json_is_what_the_function_returns(cli, five, command):
    result, run = getattr(maintopt, command)(five), cli(command, five, "--json")
    assert (run.exit_code, run.json) == (0, result.to_dict())
    assert run.json["format"] == 1 and run.json["warnings"] == []
    assert list(result.to_frame().columns)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.warnings = ()


@pytest.mark.parametrize("example", bundled_examples())
def test_every_example_works_with_every_command(cli, tmp_path, example):
    next_step = cli("init", tmp_path / "new", "--example", example).stdout.splitlines()[-1]
    for command in ["fleet"] if "maintopt fleet" in next_step else ANALYSES:
        flags = {"frontier": ["--points", 3], "simulate": ["--no-plan", "--runs", 1000]}
        limit = ["--time-limit", 1] * (command in ("plan", "frontier", "inspect"))
        run = cli(command, tmp_path / "new", *flags.get(command, []), *limit)
        assert run.exit_code == 0 and run.stdout


def test_init_never_overwrites(cli, tmp_path):
    (tmp_path / "components.csv").write_text("mine")
    assert cli("init", tmp_path).exit_code == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_plan_reads_as_a_work_list(cli, five):
    text = cli("plan", five).stdout
    for words in (
        "C1 ",
        "0.204839 before, 0.610667 after",
        "275 = jobs 220 + set-up 15 + downtime 40",
        "Proven best",
    ):
        assert words in text


def test_flags_override_the_scenario(cli, five):
    flags = ["--duration", 20, "--budget", 1000, "--window", 3, "--crews", 1]
    plan = cli("plan", five, *flags, "--set", "costs.downtime_rate=0", "--json").json
    assert round(plan["reliability_before"], 6) == 0.861852
    assert plan["duration"] <= 3 and plan["downtime_cost"] == 0
    assert {action["crew"] for action in plan["actions"]} == {1}


def test_no_plan_exits_with_1(cli, five):
    run = cli("plan", five, "--objective", "cost", "--target", 0.9, "--json")
    assert (run.exit_code, run.json["status"]) == (1, "infeasible")
    assert run.json["nearest"]["cost"] == 275


def test_simulate_exits_with_1_when_no_plan_fits(cli, five, tmp_path):
    flags, saved = ["--objective", "cost", "--target", 0.9], tmp_path / "none.json"
    cli("plan", five, *flags, "-o", saved)
    for run in (cli("simulate", five, *flags), cli("simulate", five, "--plan", saved)):
        assert run.exit_code == 1 and "no plan to simulate" in run.stderr


@pytest.mark.parametrize("arguments", [["plan"], ["plan", "x", "--budget"], ["plann"]])
def test_bad_usage_exits_with_2(cli, arguments):
    run = cli(*arguments)
    assert run.exit_code == 2 and "Error" in run.stderr


@pytest.mark.parametrize("command", ANALYSES)
@pytest.mark.parametrize(
    "flags", [["--budget", -1], ["--set", "limits"], ["--set", "name.x=1"], ["-o", "x.pdf"]]
)
def test_bad_input_exits_with_2(cli, five, command, flags):
    run = cli(command, five, *flags, "--json")
    assert run.exit_code == 2 and run.json["problems"][0]["remedy"]


HOSTILE = ["=1+1", "@x", "[bold]x[/]", "a\x1b[2Jb"]


@pytest.fixture
def hostile(tmp_path):
    rows = [
        {"id": name, "model": "fixed", "failure_probability": 0.1, "cost": 0} for name in HOSTILE
    ]
    path = tmp_path / "s.json"
    path.write_text(
        json.dumps(
            {"mission": {"duration": 1}, "costs": {"mission_failure": 1}, "components": rows}
        )
    )
    return path


def test_infinite_and_undefined_values_are_strict_json(cli, hostile, five):
    assert cli("groups", hostile, "--json").json["groups"][0]["rim_c"] == "inf"
    assert (
        cli("groups", five.with_name("double-bridge.toml"), "--json").json["groups"][0]["rim_c"]
        is None
    )


def test_users_text_stays_text(cli, hostile, tmp_path):
    run = cli("plan", hostile, "-o", tmp_path / "plan.xlsx")
    assert "[bold]x[/]" in run.stdout and "\x1b" not in run.stdout
    cell = openpyxl.load_workbook(tmp_path / "plan.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    cli("plan", hostile, "-o", tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        assert [row["component"] for row in csv.DictReader(file)][:2] == ["'=1+1", "'@x"]


def test_help_imports_no_heavy_library():
    code = "import sys, maintopt.cli.main; print({'numpy', 'pydantic', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
