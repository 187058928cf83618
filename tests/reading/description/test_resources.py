"""Resources, tasks, and what work needs and waits for, as they are read."""

import datetime
import json
import shutil
from pathlib import Path

import openpyxl
import pytest

import maintopt
from maintopt.cli.template import as_workbook
from maintopt.fleets.cache import fingerprint
from maintopt.reading.description.asset_tables import inventories
from maintopt.reading.description.scenario import ScenarioReader
from maintopt.reading.documents.document import Document
from maintopt.reading.files.sources import Sources
from tests.reading.description.plants import content, formula, read, refusal, said

START = datetime.datetime(2027, 6, 14, 6)
DAYS = {"count": 1, "shifts": [[7, 19]]}
SITE = {"resources": {"fitter": 4, "crane": DAYS, "50 t crane": 1}, "limits": {"start": START}}


def logistics(description):
    return description.components[0].replacement.logistics


@pytest.mark.parametrize(
    "needs",
    [
        *("2 fitter, crane", "2 Fitters + 1 crane", "2x fitter; CRANE", "fitter x2\ncrane"),
        *("fitter (2), crane", "Fitter[200%],Crane", "two fitters and a crane", "fitter: 2, crane"),
        *("fitter, fitter, crane", "['2 fitter', 'crane']", ["2 fitter", "crane"]),
        {"fitter": 2, "crane": 1, "50 t crane": 0},
    ],
)
def test_the_spellings_of_needs(needs):
    assert logistics(read({"A": {"needs": needs}}, **SITE)).needs == (("fitter", 2), ("crane", 1))


def test_a_number_in_a_name_is_no_count():
    assert logistics(read({"A": {"needs": "50 t crane"}}, **SITE)).needs == (("50 t crane", 1),)


@pytest.mark.parametrize(
    ("shifts", "expected"),
    [
        *((s, ((7, 19),)) for s in ([7, 19], "7-19", "07:00 – 19:00", "7am to 7pm", "0700-1900")),
        ([[datetime.time(19), datetime.time(6, 30)]], ((19, 6.5),)),
        ("13-17; 7.30-12", ((7.5, 12), (13, 17))),
        ("16:00-00:00", ((16, 24),)),
        ("24/7", ()),
    ],
)
def test_the_spellings_of_shifts(shifts, expected):
    site = SITE | {"resources": [{"name": "crane", "count": 1, "shifts": shifts}]}
    assert read("A", **site).limits.resources["crane"].shifts == expected


@pytest.mark.parametrize(
    "start", ["2027-06-14T06:00:00+02:00", "14.06.2027 06:00", "14 June 2027 at 6am", 46552.25]
)
def test_the_spellings_of_the_start(start):
    assert read("A", limits={"start": start}).limits.start == START


NIGHTS = {"resources": {"crane": DAYS, "welder": {"count": 1, "shifts": [[19, 7]]}}}


@pytest.mark.parametrize(
    ("own", "settings", "words"),
    [
        ({"needs": "2 fiter"}, {}, "'fiter' in '2 fiter' is unknown. Did you mean 'fitter'?"),
        ({"needs": "5 fitter"}, {}, "row 1, column needs: It needs 5 fitter, but the count"),
        ({"needs": "0.5 fitter"}, {}, "whole number"),
        ({"needs": "crane, welder"}, NIGHTS, "welder (19:00-07:00), whose shifts never overlap"),
        ({"after": "Z"}, {}, "column after: The id 'Z' is unknown"),
        ({"requires": "B"}, {}, "only a task can be required"),
        ({"after": "B"}, {}, "circle: A is after B, B is after A"),
        ({"requires": "T"}, {"tasks": [{"id": "T", "after": "B"}]}, "A requires T, T is after B"),
        ({}, {"tasks": [{"id": "A"}]}, "both a task and a component"),
        ({}, {"tasks": [{"id": "T"}, {"id": "T"}]}, "duplicate of row 1"),
        ({}, {"time_unit": "km"}, "'km' is not a unit of time"),
        ({}, {"limits": {}}, "the break has no start"),
        ({}, {"limits": {"start": "06:00"}}, "Write the date and the time"),
        ({}, {"resources": {"fitter": 1.5}}, "whole number"),
        ({}, {"resources": {"fitter": {"shifts": [7, 19]}}}, "has no count"),
        ({}, {"resources": {"fitter": {"count": 1, "shifts": [[7, 25]]}}}, "from 0 to 24"),
        ({}, {"resources": {"fitter": 1, "Fitter": 2}}, "given twice"),
    ],
)
def test_refusals(own, settings, words):
    assert words in refusal({"A": own, "B": {"after": "A"}}, **(SITE | settings))


def test_a_required_task_may_come_last():
    tasks = [{"id": "restore", "after": "A", "duration": 1, "Order": 7}, {"id": "spare"}]
    description = read({"A": {"requires": "restore"}}, tasks=tasks)
    assert logistics(description).requires == ("restore",)
    assert description.tasks[0].other_columns == {"Order": 7}
    assert "restore: the task has no cost" in said(description)
    assert "spare: no job requires the task" in said(description)


def test_a_table_that_cannot_be_read_is_the_only_problem():
    tables = {"resources": "gone.csv", "tasks": "lost.csv"}
    problems = refusal({"A": {"needs": "crane", "requires": "T"}}, tables=tables).splitlines()
    assert [("gone.csv" in line, "lost.csv" in line) for line in problems] == [(1, 0), (0, 1)]


def test_an_action_takes_what_it_leaves_blank_from_its_row():
    rows = {"A": {"needs": "crane", "after": "B", "requires": "T"}, "B": {}}
    action = {"component": "A", "action": "oil", "restores": 0.5, "cost": 1}
    actions = [action | {"needs": "fitter", "after": "none"}]
    (oil,) = read(rows, actions=actions, tasks=[{"id": "T"}], **SITE).components[0].alternatives
    own = oil.logistics
    assert (own.needs, own.after, own.requires) == ((("fitter", 1),), (), ("T",))


def test_the_columns_are_read_only_with_resources_or_tasks():
    description = read({"A": {"needs": "paint", "after": 2020}})
    assert logistics(description).needs == logistics(description).after == ()
    assert "column needs: This column is not used" in said(description)


def test_a_registers_own_columns_are_suggested_and_then_mapped():
    own = {"Work centre": "Fitter", "No. of persons": 3, "Crane": "Y", "Predecessor": "T, B"}
    given = content({"A": own, "B": {"Crane": "N"}}, tasks=[{"id": "T"}], **SITE)
    tables = maintopt.check(maintopt.Scenario.from_dict(given)).tables
    hints = [hint.split(" = ") for table in tables for hint in table.suggestions]
    settings = {key: json.loads(heading) for key, heading in hints}
    document = Document(given, Sources(Path())).overridden(settings)
    first, second = maintopt.Scenario(document)._description.components
    work = first.replacement.logistics
    assert (work.needs, work.after, work.requires) == (
        (("fitter", 3), ("crane", 1)),
        ("T", "B"),
        ("T",),
    )
    assert second.replacement.logistics.needs == ()
    assert first.other_columns["Work centre"] == "Fitter"


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    """One scenario as JSON, with its resources as rows too, and as a workbook."""
    rows = {
        "A": {"parent": "L", "needs": "2 fitter, crane", "requires": ["T, 1"]},
        "B": {"parent": "L", "start_failure": 0.1, "capacity": 60, "after": "A"},
    }
    given = content(
        rows,
        structure={"hierarchy": True, "capacity": {"A": 50}},
        mission={"duration": 9, "demand": [[50, 0.5], [100, 0.5]]},
        hierarchy=[{"id": "L", "logic": "pooled"}],
        common_causes=[{"name": "flood", "members": ["A", "B"], "beta": 0.1}],
        tasks=[{"id": "T, 1", "duration": 2, "needs": "fitter"}],
        resources={"fitter": 4, "crane": DAYS},
        limits={"start": "2027-06-14 06:00"},
    )
    folder = tmp_path_factory.mktemp("plant")
    (folder / "section.json").write_text(json.dumps(given))
    listed = [{"name": "fitter", "count": 4}, {"name": "crane", **DAYS}]
    (folder / "rows.json").write_text(json.dumps(given | {"resources": listed}))
    (folder / "book.xlsx").write_bytes(as_workbook(Document(given, Sources(folder))))
    return folder


def test_a_workbook_holds_all_of_it(plant):
    def essence(file):
        d = maintopt.load(plant / file)._description
        work = [(c.replacement, c.start_failure, c.other_columns) for c in d.components]
        return formula(d), d.mission, d.limits, d.common_causes, d.tasks, work

    assert essence("book.xlsx") == essence("section.json")


@pytest.mark.parametrize("file", ["section.json", "rows.json", "book.xlsx"])
def test_a_setting_changes_only_what_it_gives(plant, file):
    def resources(settings):
        read = maintopt.load(plant / file, set=settings)._description.limits.resources
        return {name: (held.count, held.shifts) for name, held in read.items()}

    expected = {"fitter": (7, ()), "crane": (2, ((7, 19),))}
    assert resources({"resources.fitter": 7, "resources.crane.count": 2}) == expected
    assert resources({"resources.fitter.count": 7, "resources.Crane": 2}) == expected
    assert resources({"resources.crane.shifts": None})["crane"] == (1, ())


def test_a_sheet_of_the_users_own_is_no_table(tmp_path):
    (tmp_path / "old.xlsx").write_bytes(as_workbook(Document(content("A"), Sources(tmp_path))))
    book = openpyxl.load_workbook(tmp_path / "old.xlsx")
    book.remove(book["tasks"])
    notes = book.create_sheet("Tasks")
    for row in (["Task", "Duration"], ["Order the seals", "a while"]):
        notes.append(row)
    book.save(tmp_path / "old.xlsx")
    description = maintopt.load(tmp_path / "old.xlsx")._description
    assert description.tasks == () and "The sheet 'Tasks' is ignored" in said(description)


def test_each_asset_of_a_fleet_has_its_own_rows():
    given = content("AB", structure={"hierarchy": True}, tasks=[{"id": "T", "after": "A"}])
    given["components"] = [
        row | {"asset": asset, "parent": "L", "requires": "T"}
        for asset in ("north", "south")
        for row in given["components"]
    ]
    given["hierarchy"] = [{"id": "L", "asset": "north", "logic": "any"}]
    document = Document(given, Sources(Path()))
    north, south = (ScenarioReader(document).describe(i) for i in inventories(document)[0].values())
    assert (formula(north), formula(south)) == ("all(A, B)", "any(A, B)")
    assert north.tasks == south.tasks and north.tasks[0].logistics.after == ("A",)


def test_a_fleets_cache_tells_the_work_apart():
    def key(own, duration=1):
        tasks = [{"id": "T", "duration": duration}]
        given = content({"A": {"requires": "T"} | own, "B": {}}, tasks=tasks, **SITE)
        return fingerprint(maintopt.Scenario.from_dict(given)._system())

    assert len({key({}), key({}), key({}, 2), key({"after": "B"}), key({"needs": "crane"})}) == 4


PLATFORM = """
[structure]
hierarchy = true
[resources]
MECH = 8
"E&I" = 2
ELEC = 2
crane = { count = 1, shifts = [[7, 19]] }
"""


def test_the_platform_is_read_from_its_own_columns(shared, tmp_path):
    shutil.copy(shared / "faults/platform/worklist.xlsx", tmp_path)
    old = (shared / "faults/platform/scenario.toml").read_text()
    start, end = old.index("[structure]"), old.index("[tables]")
    mapped = 'trade="Work centre",headcount="No. of persons",predecessors="Predecessor"'
    tables = old[end:].replace('"Statutory"}', f'"Statutory",{mapped}}},needs={{crane="Crane"}}')
    rows = [f'[[tasks]]\nid="ISO-{unit}"\nduration=4\n' for unit in (20, 21, 23, 50, 80)]
    rows += [f'[[hierarchy]]\nid="ALB-21-{mark}"\nparent="ALB-21"\n' for mark in "AB"]
    rows += ['[[hierarchy]]\nid="ALB-21"\nlogic="standby"\n']
    text = old[:start] + "start=2027-06-14T06:00:00" + PLATFORM + tables + "".join(rows)
    (tmp_path / "scenario.toml").write_text(text)
    description = maintopt.load(tmp_path)._description
    vessel, transmitter = (c.replacement.logistics for c in description.components[:2])
    assert (vessel.needs, vessel.requires) == ((("MECH", 4), ("crane", 1)), ("ISO-20",))
    assert transmitter.needs == (("E&I", 1),)
    assert "standby1(any(21-PA-001A, 21-EM-001A, 21-SE-001A), any(21-PA-001B" in formula(
        description
    )
