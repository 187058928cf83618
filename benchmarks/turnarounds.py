"""Plans with resources, shifts and tasks; whole process, explanations included.

`python -m benchmarks.turnarounds PART` runs one of: cases, psplib, plants, crowded.
"""

import csv
import json
import math
import random
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import (
    ROOT,
    SHARED,
    has_reference_cases,
    header,
    maintopt,
    proof,
    reference_table,
    row,
)
from benchmarks.systems import stages

PLANT = ROOT / "scenarios/plant-turnaround"


def planned(label, scenario, *flags):
    run = maintopt("plan", scenario, *flags, "--json")
    plan = run.json
    shortest = f"gap {100 * plan['schedule_gap']:.2g}%" if plan["schedule_gap"] else "shortest"
    jobs, duration = len(plan["actions"]), f"{plan['duration']:g} h, {shortest}"
    row(label, proof(plan), jobs, duration, *run.cost)
    return plan


def plan_header():
    header("Case", "Plan", "Jobs", "Schedule", "Time", "Memory")


def cases():
    if not has_reference_cases():
        return
    plan_header()
    folder = SHARED / "cases/turnarounds"
    for case in reference_table("turnarounds/answers.csv"):
        risk = planned(case["case"], folder / f"{case['case']}.json")["failure_probability"]
        assert math.isclose(risk, float(case["failure_probability"]), rel_tol=1e-6)
    for name, seconds in (("turnaround-60", 30), ("turnaround-400", 10), ("turnaround-400", 60)):
        planned(
            f"{name} `--time-limit {seconds}`", folder / f"{name}.json", "--time-limit", seconds
        )
    with TemporaryDirectory() as copy:
        planned("platform", platform(Path(copy)))


def platform(folder):
    """Its work list's own columns, with counts of trades and isolations that are made up here."""
    source = SHARED / "faults/platform"
    shutil.copyfile(source / "worklist.xlsx", folder / "worklist.xlsx")
    resources = '[resources]\nMECH=8\nELEC=2\n"E&I"=2\ncrane=1'
    columns = 'trade="Work centre",headcount="No. of persons",predecessors="Predecessor"'
    text = (source / "scenario.toml").read_text("utf-8")
    text = text.replace("crews=4", f"start=2027-06-14T06:00:00\n{resources}")
    text = text.replace('"Statutory"}', f'"Statutory",{columns}}},needs={{crane="Crane"}}')
    for system in (20, 21, 23, 50, 80):
        text += f'\n[[tasks]]\nid="ISO-{system}"\ncost=2000\nduration=4\nneeds="ELEC"\n'
    (folder / "scenario.toml").write_text(text, "utf-8")
    return folder


def psplib():
    if not has_reference_cases():
        return
    header("Case", "Published", "Found", "Proven", "Time", "Memory")
    with (SHARED / "data/psplib/answers.csv").open() as file:
        for case in csv.DictReader(file):
            path, seconds = SHARED / f"data/psplib/{case['case']}.json", 10
            seconds = seconds if case["tasks"] == "30" else 60
            run = maintopt("plan", path, "--time-limit", seconds, "--json")
            found, gap = run.json["duration"], run.json["schedule_gap"]
            assert found * (1 - gap) - 1e-9 <= int(case["least_duration"]) <= found
            row(
                case["case"],
                case["least_duration"],
                f"{found:g}",
                "no" if gap else "yes",
                *run.cost,
            )


def plants():
    plan_header()
    downtime = "--objective total-cost --set costs.downtime_rate=3000"
    for flags in ("", "--objective cost --target 0.975", downtime):
        planned(f"plant-turnaround `{flags}`".removesuffix(" ``"), PLANT, *flags.split())


def crowded():
    """Few jobs are alike, and several trades are all but full."""
    plan_header()
    with TemporaryDirectory() as folder:
        for size, window in ((100, 48), (1000, 240)):
            path = Path(folder, "crowded.json")
            path.write_text(json.dumps(with_trades(stages(size), window)))
            planned(f"{size:,} components `--time-limit 30`", path, "--time-limit", 30)


def with_trades(content, window):
    draw, rows = random.Random(1), content["components"]
    for number, job in enumerate(rows):
        odds = {f"{draw.randint(1, 4)} fitter": 0.8, f"{draw.randint(1, 2)} welder": 0.3}
        odds |= {"electrician": 0.3, "crane": 0.2}
        job["needs"] = ", ".join(n for n, odd in odds.items() if draw.random() < odd) or "none"
        job["duration"] = draw.randint(1, 12)
        job["requires"] = f"isolate-{number % 4}, restore-{number % 4}"
        if number and draw.random() < 0.3:
            job["after"] = draw.choice(rows[max(0, number - 5) : number])["id"]
    tasks, task = [], {"cost": 20, "needs": "electrician"}
    for area in range(4):
        inside = [job["id"] for job in rows[area::4]]
        tasks.append({"id": f"isolate-{area}", "duration": 2, **task})
        tasks.append({"id": f"restore-{area}", "duration": 1, "after": inside, **task})
    return content | {
        "limits": {"window": window, "start": "2027-06-14T06:00:00"},
        "resources": {
            "fitter": 7,
            "electrician": 2,
            "welder": {"count": 3, "shifts": [[6, 22]]},
            "crane": {"count": 1, "shifts": [[7, 12], [13, 19]]},
        },
        "tasks": tasks,
    }


PARTS = {part.__name__: part for part in (cases, psplib, plants, crowded)}


def main(names=PARTS):
    for name in names:
        PARTS[name]()


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - PARTS.keys():
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from: {', '.join(PARTS)}.")
    main(sys.argv[1:] or PARTS)
