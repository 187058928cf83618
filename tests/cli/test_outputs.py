"""No input is written over, and an output that cannot be written is reported."""

import os
import sys
from pathlib import Path

import pytest

import maintopt
from maintopt.api import planning

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and file limits")


@pytest.fixture
def plant(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("init", "plant")
    return Path("plant")


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(cli, *arguments):
    before, run = contents(), cli(*arguments)
    assert run.exit_code == 2 and "never overwritten" in run.stderr
    assert contents() == before


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("duration = 2000", "duration = 2,000"),
        ("[tables]", "[tabels]"),
        ('"components.csv"', '"componets.csv"'),
        ("format = 1", "format = 9"),
    ],
)
def test_a_faulty_scenario_keeps_its_tables(cli, plant, old, new):
    edit(plant / "scenario.toml", old, new)
    assert_refused(cli, "check", plant, "-o", plant / "components.csv")


@pytest.mark.parametrize("name", ["broken.json", "broken.xlsx", "fleet.toml", "missing.toml"])
def test_so_does_any_other_file_that_cannot_be_read(cli, plant, name):
    edit(plant / "scenario.toml", "[mission]", "[mission")
    if name != "missing.toml":
        Path(name).write_text('[[assets]]\nscenario = "plant"')
    assert_refused(cli, "check", name, "-o", plant / "actions.csv")


@pytest.mark.parametrize("ending", ["csv", "xlsx", "json"])
def test_a_list_of_problems_replaces_an_earlier_one(cli, plant, ending):
    edit(plant / "scenario.toml", "[mission]", "[mission")
    for _ in range(2):
        assert "Wrote" in cli("check", plant, "-o", plant / f"problems.{ending}").stderr


@pytest.mark.parametrize("command", ["check", "plan", "fit", "rank", "fleet"])
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_known_through_a_link(cli, plant, command, link):
    link(plant / "components.csv", "other.csv")
    assert_refused(cli, command, plant, "-o", plant / ".." / "other.csv")


def test_a_table_that_is_named_but_not_read_is_kept(cli, plant):
    edit(plant / "scenario.toml", "[tables]", '[tables]\ncriteria = "grades.csv"')
    assert_refused(cli, "assess", plant, "-o", plant / "grades.csv")
    without = ["--set", "tables.actions=none"]
    assert_refused(cli, "assess", plant, *without, "-o", plant / "actions.csv")


def test_a_workbook_beside_the_scenario_and_a_saved_plan_are_kept(cli, plant):
    cli("init", plant, "--excel")
    cli("plan", plant, "-o", "plan.json")
    assert_refused(cli, "report", plant, "-o", plant / "scenario.xlsx")
    assert_refused(cli, "simulate", plant, "--plan", "plan.json", "-o", "plan.json")


def test_a_report_knows_its_inputs_from_another_folder(plant, monkeypatch):
    edit(plant / "scenario.toml", "[tables]", '[tables]\ncriteria = "grades.json"')
    report = maintopt.report(plant, points=2, set={"tables.criteria": None})
    monkeypatch.chdir(plant)
    with pytest.raises(maintopt.InputError, match="never overwritten"):
        report.save("grades.json")


def test_init_keeps_a_link_that_leads_nowhere(cli, plant):
    Path("actions.csv").symlink_to("elsewhere.csv")
    assert_refused(cli, "init")


@pytest.mark.parametrize(
    "name", ["folder.csv", "locked.csv", "no/x.csv", "x" * 300 + ".csv"], ids=len
)
def test_an_unwritable_output_is_found_before_the_work(cli, plant, monkeypatch, name):
    Path("folder.csv").mkdir()
    Path("locked.csv").touch(0o444)
    monkeypatch.setattr(planning, "plan", lambda *_, **__: pytest.fail("The work was started."))
    run = cli("plan", plant, "-o", name)
    assert run.exit_code == 2 and name in run.stderr


def test_an_output_keeps_its_link_and_its_permissions(cli, plant):
    Path("real.csv").touch(0o600)
    Path("link.csv").symlink_to("real.csv")
    cli("assess", plant, "-o", "link.csv")
    assert "HX1" in Path("real.csv").read_text() and Path("real.csv").stat().st_mode & 0o77 == 0


@linux_only
@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("assess five-components.toml", "out.csv"),
        ("assess five-components.toml", "out.json"),
        ("assess plant-turnaround", "out.xlsx"),
        ("fit vessel/failures.csv", "out.toml"),
        ("report five-components.toml --points 2", "out.html"),
    ],
)
def test_a_full_disk_leaves_the_earlier_output(program, five, tmp_path, command, name):
    # Matplotlib may have to write its list of fonts first.
    full = "import matplotlib.font_manager\n" if name.endswith("html") else ""
    full += "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (60, 60))"
    full += "; sys.dont_write_bytecode = True"
    (output := tmp_path / name).write_text("# earlier")
    command, source, *flags = command.split()
    run = program(command, five.parent / source, *flags, "-o", output, before=full)
    assert run.returncode == 2 and "Free some space" in run.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["# earlier"]


@linux_only
@pytest.mark.parametrize("fault", ["No space", "Broken pipe"])
def test_the_file_is_written_though_standard_output_cannot_be(program, five, tmp_path, fault):
    reader, writer = os.pipe()
    os.close(reader)
    with Path("/dev/full").open("w") as full, os.fdopen(writer, "w") as closed:
        stdout = full if fault == "No space" else closed
        run = program("assess", five, "-o", tmp_path / "out.csv", stdout=stdout)
    assert run.returncode == 2 and f"standard output: It cannot be written: {fault}" in run.stderr
    assert "C1" in (tmp_path / "out.csv").read_text()


@pytest.mark.parametrize("name", ["skid.toml", "register.csv"])
def test_a_fit_of_a_bare_table_spares_the_scenario_beside_it(cli, tmp_path, name):
    files = {
        "skid.toml": '[mission]\nduration = 1\n[tables]\ncomponents = "register.csv"\n',
        "register.csv": "id\nP1\n",
        "lives.csv": "time,event\n5,1\n9,1\n",
    }
    for file, text in files.items():
        (tmp_path / file).write_text(text)
    fit = ("fit", tmp_path / "lives.csv", "--model", "exponential", "-o")
    assert "never overwritten" in cli(*fit, tmp_path / name).stderr
    assert (tmp_path / name).read_text() == files[name]
    assert [cli(*fit, tmp_path / "types.toml").exit_code for _ in range(2)] == [0, 0]
