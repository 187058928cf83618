"""Saves what a release answers, for test_releases.py to hold every later one to.

Copy the release's `scenarios` into a new folder beside this file. Then, with that release
installed, run `python -m tests.compatibility.record FOLDER`. A saved folder is never edited.
"""

import gzip
import inspect
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import maintopt

SAVED_PLAN = "saved-plan.json"
_SYSTEMS = (
    *("ageing-pair.toml", "five-components.toml", "double-bridge.toml", "cooling-water"),
    *("graded-ranking", "vessel", "plant-turnaround"),
)
COMMANDS = [
    *(
        f"{command} scenarios/{name}"
        for name in _SYSTEMS
        for command in ("check", "assess", "groups", "plan", "importance", "rank")
    ),
    *(
        f"{command} scenarios/{name}"
        for name in ("five-components.toml", "cooling-water")
        for command in ("frontier", "inspect", "simulate --runs 2000", "report --points 4")
    ),
    "check scenarios/pumping-stations",
    "fit scenarios/vessel",
    "fit scenarios/plant-turnaround",
    "fit scenarios/pumping-stations",
    "fit scenarios/vessel/failures.csv --model weibull",
    "fit scenarios/vessel/inspections.csv --model wiener_process --set initial=0",
    "assess scenarios/vessel --duration 2000",
    "groups scenarios/five-components.toml --max-size 3 --top 0 --by rim_c --duration 20",
    "plan scenarios/five-components.toml --budget 300 --solver pulp",
    "plan scenarios/cooling-water --objective cost --target 0.9",
    "plan scenarios/cooling-water --objective cost --target 0.999999",
    "plan scenarios/cooling-water --objective total-cost --crews 1 --window 30",
    "plan scenarios/cooling-water --objective rim-c --set costs.downtime_rate=50",
    "plan scenarios/cooling-water --budget -1",
    "plan scenarios/vessel --uncertainty 4 --workers 1",
    "frontier scenarios/vessel --points 4",
    "importance scenarios/double-bridge.toml --cut-sets 5 --group ends=1,3",
    "importance scenarios/ageing-pair.toml --curves --as-new --horizon 500",
    "rank scenarios/graded-ranking --method ahp",
    "rank scenarios/graded-ranking --method aggressive --matrix",
    f"simulate scenarios/cooling-water --runs 2000 --plan {SAVED_PLAN}",
    "simulate scenarios/vessel --runs 2000 --no-plan --seed 3",
    "report scenarios/five-components.toml --budget 200 --budget 300 --points 3",
    "fleet scenarios/pumping-stations --workers 1",
    "fleet scenarios/pumping-stations --workers 1 --objective count --target 0.9",
]


def signatures():
    """Each public callable's parameters, as name, kind and default."""
    public = {name: getattr(maintopt, name) for name in maintopt.__all__}
    public["Scenario.from_dict"] = public.pop("Scenario").from_dict
    return {
        name: [
            [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
            for p in inspect.signature(function).parameters.values()
        ]
        for name, function in public.items()
    }


def flags_in(help_text):
    rows = re.findall(r"^ {2}(-\S+(?:, -\S+)*)", help_text, re.M)
    return sorted(flag for row in rows for flag in row.split(", "))


def _run(folder, *arguments):
    command = [sys.executable, "-m", "maintopt", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def record(folder):
    _run(folder, "plan", "scenarios/cooling-water", "-o", SAVED_PLAN)
    runs = {command: _run(folder, *shlex.split(command), "--json") for command in COMMANDS}
    answers = {c: {"exit": r.returncode, "json": json.loads(r.stdout)} for c, r in runs.items()}
    (folder / "answers.json.gz").write_bytes(gzip.compress(json.dumps(answers).encode(), mtime=0))
    listing = _run(folder, "--help").stdout.partition("Commands:")[2]
    commands = re.findall(r"^ {2}([a-z]+) {2}", listing, re.M)
    interface = {
        "signatures": signatures(),
        "flags": {name: flags_in(_run(folder, name, "--help").stdout) for name in commands},
    }
    (folder / "interface.json").write_text(json.dumps(interface, indent=1) + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
