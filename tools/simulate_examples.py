"""Writes the simulated tables of the bundled scenarios: python tools/simulate_examples.py"""

from pathlib import Path

import numpy as np
import pandas as pd
from simulated_plant import PLANT_LIVES, plant_turnaround

from maintopt.cli.template import as_workbook
from maintopt.reading.documents.document import Document
from maintopt.reading.files.sources import Sources

SCENARIOS = Path(__file__).parent.parent / "scenarios"
STANDBY, TWIN, SLOW, ADRIFT = "standby takes over", "twin carries on", "reduced speed", "adrift"
# Ids and names with # for each unit's mark; the marks; the type; the area; the effect of failure.
VESSEL = [
    ("DG#", "Generator engine #", "123", "diesel", "generators", STANDBY),
    ("DG#-TC", "Generator # turbocharger", "123", "turbocharger", "generators", STANDBY),
    ("DG#-ALT", "Alternator #", "123", "electrical", "generators", STANDBY),
    ("DG#-AVR", "Voltage regulator #", "123", "electronics", "generators", STANDBY),
    ("MSB-#", "Main switchboard #", "AB", "electrical", "electrical", SLOW),
    ("UPS-#", "Battery supply #", "AB", "electrical", "electrical", TWIN),
    ("LIN#", "Cylinder liner #", "123456", "liner", "main engine", SLOW),
    ("INJ#", "Fuel injector #", "123456", "injector", "main engine", SLOW),
    ("ME-TC", "Main turbocharger", " ", "turbocharger", "main engine", ADRIFT),
    ("THRUST", "Thrust bearing", " ", "bearing", "shaft", ADRIFT),
    ("STERN", "Stern tube bearing", " ", "bearing", "shaft", ADRIFT),
    ("SEAL", "Stern tube seal", " ", "rotating", "shaft", ADRIFT),
    ("PITCH", "Propeller pitch unit", " ", "hydraulic", "shaft", ADRIFT),
    ("FO-P#", "Fuel pump #", "12", "pump", "fuel", STANDBY),
    ("FO-F#", "Fuel filter #", "12", "filter", "fuel", STANDBY),
    ("SEP#", "Fuel separator #", "12", "rotating", "fuel", TWIN),
    ("LO-P#", "Lube oil pump #", "12", "pump", "lubrication", STANDBY),
    ("LO-F#", "Lube oil filter #", "12", "filter", "lubrication", STANDBY),
    ("LO-HX", "Lube oil cooler", " ", "hydraulic", "lubrication", ADRIFT),
    ("SW-P#", "Sea water pump #", "123", "pump", "cooling", STANDBY),
    ("SW-F#", "Sea water strainer #", "123", "filter", "cooling", STANDBY),
    ("JW-P#", "Jacket water pump #", "12", "pump", "cooling", STANDBY),
    ("AIR#", "Air compressor #", "12", "rotating", "air", TWIN),
    ("ECU#", "Engine control unit #", "12", "electronics", "electrical", TWIN),
    ("SG-P#", "Steering pump #", "12", "rotating", "steering", TWIN),
    ("SG-C#", "Steering control #", "12", "electronics", "steering", TWIN),
]
# By id: the whole that it is a part of, the chance that it does not start, and its proof tests.
WHOLES = {f"DG{mark}-TC": f"DG{mark}" for mark in "123"}
START_FAILURES = {"DG3": 0.02} | dict.fromkeys(
    ["FO-P2", "LO-P2", "SW-P3", "JW-P2", "AIR1", "AIR2"], 0.005
)
TEST_INTERVALS = {"AIR1": 168, "AIR2": 168}
LIVES = {
    "injector": (3.2, 9000),
    "filter": (2.6, 6500),
    "turbocharger": (3.0, 30000),
    "rotating": (2.8, 24000),
}
GIVEN_LIVES = {"diesel": 30000, "electrical": 80000, "hydraulic": 80000, "electronics": 60000}
# The level when new, the threshold, the mean life, and the hours between inspections.
WEAR = {
    "liner": (0, 2.4, 40000, 3000),
    "pump": (1.8, 7.1, 16000, 1200),
    "bearing": (0.3, 1.2, 60000, 5000),
}
# A culvert's mean years in each grade.
SOJOURN = (12, 9, 6)
# On the vessel: the gauge's error, how much speeds differ, and the points that are measured.
GAUGES = {"liner": (0.04, 0.25, ("top", "middle", "ports"))}


def failure_records(draw, lives, units):
    for kind, (shape, scale) in lives.items():
        life, seen = scale * draw.weibull(shape, units), scale * draw.uniform(0.4, 1.5, units)
        for time, failed in zip(np.minimum(life, seen), life < seen, strict=True):
            yield {"type": kind, "time": round(time), "event": "failed" if failed else "running"}


def wear_history(draw, kind):
    """Ages and levels from new, up to the last reading short of the threshold."""
    initial, threshold, life, interval = WEAR[kind]
    steps = (interval * draw.uniform(0.7, 1.3, 40)).round(-1)
    mean = (threshold - initial) / life * steps
    if kind == "pump":
        rises = draw.normal(mean, 0.006 * np.sqrt(steps))
    else:
        rises = (
            draw.gamma(steps / 600, mean * 600 / steps)
            if kind == "liner"
            else draw.wald(mean, 5 * mean)
        )
    levels = initial + rises.cumsum()
    kept = int((levels > initial + draw.uniform(0.45, 0.95) * (threshold - initial)).argmax())
    return steps.cumsum()[:kept].astype(int), levels[:kept].round(2 if kind == "pump" else 3)


def as_measured(draw, kind, ages, levels):
    """Rows of point, age and level. The first point wears as given, and the others more slowly."""
    gauge_sd, speed_cv, points = GAUGES.get(kind, (0.0, 0.0, ("",)))
    paths = [levels]
    while len(paths) < len(points):
        speed = (1 + speed_cv**-2) / draw.gamma(2 + speed_cv**-2) * 0.65 * levels[-1] / ages[-1]
        path = draw.gamma(np.diff(ages, prepend=0) / 600, speed * 600).cumsum()
        paths += [path] * int(path[-1] < levels[-1])
    for point, path in zip(points, paths, strict=True):
        seen = (path + draw.normal(0, gauge_sd, len(path))).round(2 if gauge_sd else 3)
        yield from ((point, age, level) for age, level in zip(ages, seen, strict=True))


def vessel(draw):
    components, readings, gauge = [], [], np.random.default_rng(2)
    for pattern, name, marks, kind, area, effect in VESSEL:
        for mark in marks:
            row = {"id": pattern.replace("#", mark), "name": name.replace("#", mark), "type": kind}
            if kind in WEAR:
                ages, levels = wear_history(draw, kind)
                readings += [(row["id"], *r) for r in as_measured(gauge, kind, ages, levels)]
                # About half were measured on arrival, and the rest some time ago.
                age = ages[-1] + draw.choice([0, 1]) * int(
                    round(WEAR[kind][3] * draw.uniform(0.8, 1.5), -1)
                )
            else:
                scale = GIVEN_LIVES.get(kind) or LIVES[kind][1]
                age = int(round(scale * draw.uniform(0.15, 0.85), -1))
            safety = (
                "loss of ship"
                if area in ("steering", "shaft")
                else "injury"
                if area in ("fuel", "air")
                else "none"
            )
            state = "failed" if row["id"] == "AIR2" else "working"
            components.append(
                row
                | {
                    "age": age,
                    "state": state,
                    "setup_group": area,
                    "safety": safety,
                    "failure_effect": effect,
                    "part_of": WHOLES.get(row["id"]),
                    "start_failure": START_FAILURES.get(row["id"]),
                    "test_interval": TEST_INTERVALS.get(row["id"], ""),
                }
            )
    return {
        "components": pd.DataFrame(components),
        "inspections": pd.DataFrame(readings, columns=["component", "point", "age", "level"]),
        "failures": pd.DataFrame(failure_records(draw, LIVES, 40)),
    }


def graded_ranking(draw):
    ids = [f"K{number}" for number in range(1, 60)]
    frequency = draw.choice(["frequent", "rare", "never"], 59, p=[0.15, 0.7, 0.15])
    cost = draw.lognormal(3.6, 1.3, 59).clip(2, 700).round().astype(int)
    chance = [{"frequent": 0.02, "rare": 0.003, "never": 0.0002}[word] for word in frequency]
    return {
        "components": pd.DataFrame(
            {"id": ids, "model": "fixed", "failure_probability": chance, "cost": cost}
        ),
        "criteria": pd.DataFrame(
            {
                "id": ids,
                "frequency": frequency,
                "repair_days": draw.integers(1, 85, 59),
                "repair_cost": cost,
                "effect": draw.choice(
                    ["none", "unmonitored", "unprotected", "degraded", "down"], 59
                ),
                "safety": draw.choice([1, 2, 3], 59, p=[0.75, 0.2, 0.05]),
            }
        ),
    }


def pumping_stations(draw):
    components, readings = [], []
    parts = {"PANEL": ("panel", 70000), "SCREEN": ("screen", 20000), "V": ("valve", 26000)}
    for asset in ("Harbour", "North", "East", "Meadow", "Mill", "Lock", "Marsh", "Quarry"):
        for name in ("PANEL", "SCREEN1", "SCREEN2", "V1", "V2", "V3"):
            kind, oldest = parts[name.rstrip("123")]
            components.append((asset, name, kind, int(round(oldest * draw.uniform(0.1, 1), -1))))
        for name in ("P1", "P2", "P3"):
            history = [*zip(*wear_history(draw, "pump"), strict=True)][: draw.integers(3, 11)]
            readings += [(asset, name, *reading) for reading in history]
            components.append((asset, name, "pump", history[-1][0]))
    return {
        "components": pd.DataFrame(components, columns=["asset", "id", "type", "age"]),
        "inspections": pd.DataFrame(readings, columns=["asset", "component", "age", "level"]),
    }


def culverts(draw):
    """A barrel that is found failed is replaced by the next survey."""
    grades, years, register, surveys = (
        ("good", "fair", "poor", "failed"),
        range(1995, 2026, 3),
        [],
        [],
    )
    for name in (f"K{crossing:02}{barrel}" for crossing in range(1, 6) for barrel in "ab"):
        built, moves, row = int(draw.integers(1985, 1995)), draw.exponential(SOJOURN).cumsum(), []
        for year in years:
            if row[-1:] == ["failed"]:
                built, moves = year, draw.exponential(SOJOURN).cumsum()
            row.append("new" if year == built else grades[(moves <= year - built).sum()])
        register.append((name, "culvert", f"{built}-05-01", 60000 + 4000 * int(name[1:3])))
        surveys.append((name, *row))
    return {
        "components": pd.DataFrame(register, columns=["id", "type", "installed", "cost"]),
        "surveys": pd.DataFrame(surveys, columns=["component", *(f"{y}-05-01" for y in years)]),
    }


def main():
    for folder, make in (
        ("vessel", vessel),
        ("graded-ranking", graded_ranking),
        ("pumping-stations", pumping_stations),
        ("culverts", culverts),
    ):
        for name, table in make(np.random.default_rng(1)).items():
            table.to_csv(SCENARIOS / folder / f"{name}.csv", index=False, lineterminator="\n")
    draw = np.random.default_rng(1)
    content = plant_turnaround(draw) | {"lifetimes": [*failure_records(draw, PLANT_LIVES, 80)]}
    plant = Document(content, Sources(SCENARIOS))
    (SCENARIOS / "plant-turnaround" / "scenario.xlsx").write_bytes(as_workbook(plant))


if __name__ == "__main__":
    main()
