"""What goes into the workbench comes out meaning the same, and no edit is lost on the way."""

import io
import json
import shutil
import threading
import zipfile
from pathlib import Path

import pytest

import maintopt
from maintopt.workbench import keys, screens

SCENARIOS = Path(__file__).parents[2] / "scenarios"
REGISTER = (
    "id,parent,model,failure_probability,cost,capacity\n"
    "A,Pumps,fixed,0.1,1,60\nB,Pumps,fixed,0.2,1,60\nC,Pumps,fixed,0.3,1,40\nD,Plant,fixed,0.05,1,\n"
)
LOCATIONS = "id,parent,logic\nPlant,,all\nPumps,Plant,2oo3\n"


def unzipped(bench, study, folder):
    zipfile.ZipFile(io.BytesIO(bench.ask(f"{study}/download/scenario.zip").data)).extractall(folder)
    return folder


@pytest.mark.parametrize("name", ["boiler-house", "culverts", "double-bridge", "plant-turnaround"])
def test_an_example_is_downloaded_as_it_was(bench, tmp_path, name):
    study = bench.edit(bench.root, "example", name=name)
    for screen in ("data", "settings", "structure"):
        assert bench.ask(f"{study}/{screen}").status == 200
    paths = unzipped(bench, study, tmp_path), screens.examples()[name].path
    ours, theirs = (maintopt.load(path)._description for path in paths)
    for part in ("name", "mission", "costs", "limits", "logic", "tasks", "later_stops"):
        assert getattr(ours, part) == getattr(theirs, part)
    assert len({maintopt.assess(path).reliability for path in paths}) == 1


def test_edits_to_a_hierarchy_give_the_reliability_worked_out_by_hand(bench, tmp_path):
    study = bench.drop({"register.csv": REGISTER, "locations.csv": LOCATIONS}).study
    bench.edit(study, "setting", key=["mission", "duration"], value="10")

    def after(edit, **given):
        bench.edit(study, edit, **given)
        return maintopt.assess(unzipped(bench, study, tmp_path)).reliability

    two_of_three = 0.9 * 0.8 + 0.9 * 0.7 + 0.8 * 0.7 - 2 * 0.9 * 0.8 * 0.7
    assert after("use_hierarchy") == pytest.approx(0.95 * two_of_three)
    assert after("logic", id="Pumps", value="any") == pytest.approx(0.95 * 0.994)
    assert after("move", ticked=["C"], parent="") == pytest.approx(0.95 * 0.98 * 0.7)
    assert after("group", ticked=["C", "D"], name="G", logic="any") == pytest.approx(0.98 * 0.985)
    assert after("dissolve", id="Pumps") == pytest.approx(0.72 * 0.985)
    assert after("undo") == pytest.approx(0.98 * 0.985)
    bench.edit(study, "logic", id="Pumps", value="pooled")
    assert after("setting", key=["mission", "demand"], value="100") == pytest.approx(0.72 * 0.985)
    circle = json.dumps({"edit": "move", "ticked": ["Plant"], "parent": "Pumps"})
    assert "inside itself" in bench.ask(f"{study}/edit", circle).text


def test_a_renamed_component_is_pointed_out_until_it_is_placed(bench, tmp_path):
    register = "id,model,failure_probability\n" + "".join(f"{n},fixed,0.1\n" for n in "ABC")
    study = bench.drop({"register.csv": register}).study
    bench.edit(study, "setting", key=["mission", "duration"], value="10")
    bench.edit(study, "group", ticked=["A", "B"], name="Pair", logic="any")

    def said():
        return " ".join(bench.ask(f"{study}/plan").text.split())

    assert "no longer matches" not in said()
    bench.drop({"register.csv": register.replace("B,", "B2,") + "D,fixed,0.1\n"}, study)
    assert "in a group: B2, D. No longer there: B." in said()
    bench.edit(study, "move", ticked=["B2"], parent="Pair")
    assert "in a group: D. No longer there: B." in said()
    bench.edit(study, "accept_strays")
    assert "no longer matches" not in said()
    found = maintopt.assess(unzipped(bench, study, tmp_path))
    assert found.reliability == pytest.approx(0.99 * 0.81)
    assert not any("hierarchy" in warning for warning in found.warnings)


def test_a_test_interval_and_a_budget_can_be_typed_as_people_write_them(bench, tmp_path):
    study = bench.drop({"r.csv": "id,type,model,rate\nA,pump,exponential,1e-6\n"}).study
    bench.edit(study, "setting", key=["mission", "duration"], value="1000")
    bench.edit(study, "group", ticked=["A"], name="Fire", logic="all on demand")
    assert "Time between proof tests" in bench.ask(f"{study}/settings").text
    bench.edit(study, "setting", key=["types", "pump", "test_interval"], value="100 h")
    bench.edit(study, "setting", key=["limits", "budget"], value="£15,000")
    plan = maintopt.plan(unzipped(bench, study, tmp_path))
    assert plan.failure_probability == pytest.approx(1e-6 * 100 / 2, rel=1e-3)
    assert plan.limits[0].value == 15_000


def test_each_type_without_a_model_is_flagged_at_its_own_form(bench):
    rows = "".join(f"V{n},valve\n" for n in range(7))
    study = bench.drop({"r.csv": f"id,type\n{rows}G,generator\n"}).study
    page = bench.ask(f"{study}/settings").text
    assert "V0 has no model" in page and "G has no model" in page


def test_a_second_scenario_does_not_take_the_place_of_the_edits(bench, five, tmp_path):
    study = bench.drop({"register.csv": REGISTER}).study
    answer = bench.drop({"register.csv": "id\n", "five.toml": five.read_bytes()}, study)
    assert answer.status == 400 and "whole scenario" in answer.text
    assert (unzipped(bench, study, tmp_path) / "register.csv").read_text() == REGISTER


def test_a_column_can_be_set_aside(bench, tmp_path):
    study = bench.drop({"r.csv": "id,model,failure_probability,Cost\nA,fixed,0.1,5\n"}).study
    bench.edit(study, "setting", key=["mission", "duration"], value="10")
    assert maintopt.check(unzipped(bench, study, tmp_path)).job_count == 1
    bench.edit(study, "column", table="components", heading="Cost", value="")
    assert maintopt.check(unzipped(bench, study, tmp_path)).job_count == 0


def test_edits_are_offered_on_the_next_start_and_the_files_are_untouched(another_bench, tmp_path):
    own = shutil.copytree(SCENARIOS / "cooling-water", tmp_path / "own")
    # A scenario that the user names may keep a table anywhere.
    (own / "actions.csv").rename(tmp_path / "actions.csv")
    text = (own / "scenario.toml").read_text("utf-8")
    (own / "scenario.toml").write_text(text.replace('"actions.csv"', '"../actions.csv"'), "utf-8")
    before = {path: path.read_bytes() for path in own.iterdir()}
    first = another_bench(tmp_path / "work", own)
    study = first.address.path.removesuffix("/")
    first.edit(study, "setting", key=["limits", "budget"], value="12345")
    # The first is still running, so nothing can have been saved on its way out.
    second, id_ = another_bench(tmp_path / "work", own), study.rpartition("/")[2]
    assert f'href="{id_}/"' in second.ask(f"{second.root}/").text
    assert f"{id_}/" in second.ask(f"{second.address.path}settings").text
    saved = unzipped(second, f"{second.root}/{id_}", tmp_path / "saved")
    assert maintopt.load(saved)._description.limits.budget == 12345
    assert maintopt.check(saved).job_count == maintopt.check(own).job_count
    assert {path: path.read_bytes() for path in own.iterdir()} == before


def test_a_long_search_shows_its_best_so_far_and_can_be_stopped(bench, five, monkeypatch):
    best, told = maintopt.plan(five, explain=False), threading.Event()

    def endless(scenario, *, on_progress, stop, **_):
        on_progress(best)
        told.set()
        assert stop.wait(30)
        return best

    monkeypatch.setattr(maintopt, "plan", endless)
    monkeypatch.setattr(screens, "_PATIENCE", 0.05)
    study = bench.drop({"five.toml": five.read_bytes()}).study
    bench.ask(f"{study}/plan")
    assert told.wait(30)
    page = bench.ask(f"{study}/plan").text
    assert "best plan so far" in page and 'id="job-C1"' in page
    bench.edit(study, "stop")
    assert bench.ask(f"{study}/download/work-list.csv").status == 200
    assert "Still searching" not in bench.ask(f"{study}/plan").text


def test_a_scenario_forces_jobs_as_the_flags_do_and_a_flag_overrules_it(five):
    forced = maintopt.load(five, set={"forced": {"must": ["C3"], "never": "C1"}})
    flagged = maintopt.plan(five, must="C3", never="C1", explain=False)
    assert maintopt.plan(forced, explain=False).to_dict() == flagged.to_dict()
    assert "C1" in maintopt.plan(forced, must="C1", explain=False)._by_component
    assert maintopt.check(five, set={"forced.must": "C9"}).problems[0].column == "forced.must"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("12", 12),
        ("0.125", 0.125),
        ("1e-5", 1e-5),
        ("14.000", "14.000"),
        ("007", "007"),
        ("", None),
    ],
)
def test_a_number_that_reads_two_ways_is_left_to_the_reader(text, value):
    assert keys.typed(text) == value and keys.typed(keys.shown(value)) == value


def test_serve_refuses_a_port_in_use_and_a_missing_scenario(bench, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("MAINTOPT_WORKBENCH", str(tmp_path))
    busy = cli("serve", "--no-browser", "--port", bench.address.port)
    assert busy.exit_code == 2 and "cannot be used" in busy.stderr
    assert "There is no file" in cli("serve", tmp_path / "none.toml", "--no-browser").stderr
