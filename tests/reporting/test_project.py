"""Microsoft Project XML, as MPXJ reads it and schedules it again."""

import json
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import pytest

import maintopt
from maintopt.reporting import exports
from tests.reporting.turnaround import START, turnaround

OWN = {f"mine {n}": f"cell {n}" for n in range(30)}


@pytest.fixture(scope="module")
def read_back(worked_plan, tmp_path_factory):
    """Three plans, each with what MPXJ found in its file."""
    if not (find_spec("mpxj") and find_spec("jpype") and shutil.which("java")):
        pytest.skip("it needs mpxj, JPype and Java")
    row = {"model": "fixed", "failure_probability": 0.1, "cost": 1, "rule": "must"}
    rows = [{**row, "id": f"C{n}", "duration": n / 4} for n in range(1, 6)]
    content = {"time_unit": "day", "mission": {"duration": 1}, "components": rows}
    crews = maintopt.Scenario.from_dict({**content, "limits": {"start": START, "crews": 2}})
    wide = turnaround(components=[{**row, "id": "A", **OWN}], tasks=[])
    plans = [worked_plan[1], maintopt.plan(crews), maintopt.plan(wide)]
    paths = [tmp_path_factory.mktemp("project") / "plan.xml" for _ in plans]
    for plan, path in zip(plans, paths, strict=True):
        exports.export(plan, path)
    script = Path(__file__).with_name("read_with_mpxj.py")
    printed = subprocess.check_output([sys.executable, script, *paths], text=True, timeout=120)
    return list(zip(plans, json.loads(printed.splitlines()[-1]), strict=True))


def test_the_dates_and_links_are_the_plans_even_once_scheduled_again(read_back):
    for plan, found in read_back:
        work = (*plan.actions, *plan.tasks)
        dates = {piece.id: [piece.starts_at, piece.ends_at] for piece in work}
        assert dates and found["dates"] == found["rescheduled"] == dates
        links = {piece.id: dict.fromkeys(piece.follows, "FS 0.0h") for piece in work}
        assert {name: task["follows"] for name, task in found["tasks"].items()} == links
        assert found["cost"] == plan.cost
        assert len(found["in_order"]) > 20 and all(found["in_order"])


def test_it_holds_the_resources_and_the_users_columns(read_back):
    (_, found), (_, crews), (_, wide) = read_back
    lift = found["tasks"]["LIFT"]
    assert found["dates"]["restore"] == ["2027-06-15T22:00:00", "2027-06-16T23:00:00"]
    assert found["resources"] == {"fitter": 200, "crane": 100, "guard": 100}
    assert lift["holds"] == {"fitter": 200, "crane": 100} and [*lift["follows"]] == ["isolate"]
    assert (lift["duration"], lift["work"]) == ("10.0h", "30.0h")
    assert (lift["fields"]["Order"], lift["fields"]["Critical chain"]) == ("=41", "True")
    assert found["tasks"]["V<1>"]["name"] == "Replace V<1>: 밸브 & co"
    # Only the second of the two jobs that share the fitters is held back by a date.
    assert [t["constraint"] for t in found["tasks"].values()].count("START_NO_EARLIER_THAN") == 1
    assert crews["resources"] == {"Crew 1": 100, "Crew 2": 100}
    assert dict([*OWN.items()][:28]).items() <= wide["tasks"]["A"]["fields"].items()
    assert wide["tasks"]["A"]["notes"] == "mine 28: cell 28; mine 29: cell 29"


def test_the_command_writes_it_once_the_break_has_a_start(cli, five, tmp_path):
    path = tmp_path / "plan.xml"
    refused = cli("plan", five, "-o", path)
    assert refused.exit_code == 2 and not refused.stdout and not path.exists()
    assert "--set limits.start=2027-06-14T06:00" in refused.stderr
    assert cli("plan", five, "-o", path, "--set", "limits.start=2027-06-14T06:00").exit_code == 0
    maintopt.plan(five, output=tmp_path / "same.xml", set={"limits.start": START})
    assert path.read_bytes() == (tmp_path / "same.xml").read_bytes()
    assert ElementTree.parse(path).findtext("{*}StartDate") == START
    assert cli("groups", five, "-o", path).exit_code == 2


def test_with_no_plan_the_file_holds_the_reason(five, tmp_path):
    path = tmp_path / "plan.xml"
    plan = maintopt.plan(five, output=path, target=0.9, set={"limits.start": START})
    (summary,) = ElementTree.parse(path).findall("{*}Tasks/{*}Task")
    assert plan.cause and summary.findtext("{*}Notes") == plan.cause


def test_more_spells_than_project_allows_are_refused(tmp_path):
    shifts = [[hour, hour + 3] for hour in range(0, 24, 4)]
    scenario = turnaround(
        resources={"fitter": 2, "guard": 1, "crane": {"count": 1, "shifts": shifts}}
    )
    with pytest.raises(maintopt.InputError, match="crane make 6 spells"):
        maintopt.plan(scenario, output=tmp_path / "plan.xml")
