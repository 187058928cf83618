"""The plant-turnaround example, but for its failure records. simulate_examples.py writes it."""

import datetime

# Each type: its prefix, Weibull shape and scale in hours, cost, hours of work, and work centre.
TYPES = {
    "pump": ("P", 2.6, 60000, 38000, 14, "MECH"),
    "seal": ("SL", 2.2, 45000, 5000, 5, "MECH"),
    "motor": ("M", 2.2, 150000, 16000, 8, "ELEC"),
    "valve": ("XV", 2.0, 260000, 6500, 6, "MECH"),
    "exchanger": ("E", 3.4, 260000, 72000, 24, "MECH"),
    "transmitter": ("PT", 1.6, 120000, 1800, 2, "INST"),
    "compressor": ("K", 2.8, 150000, 95000, 22, "MECH"),
}
NEEDS = {
    "pump": "2 fitter, crane",
    "seal": "fitter",
    "motor": "2 electrician, crane",
    "valve": "2 fitter",
    "exchanger": "3 fitter, crane",
    "transmitter": "technician",
    "compressor": "3 fitter, crane",
}
PLANT_LIVES = {kind: row[1:3] for kind, row in TYPES.items()}
UNITS = {10: "Crude unit", 20: "Reformer", 30: "Hydrotreater"}


class Plant:
    def __init__(self, draw):
        self.components, self.hierarchy, self.tasks, self.common_causes = [], [], [], []
        self._draw = draw

    def location(self, name, description, logic=None, **more):
        parent = name.rpartition("-")[0] or None
        self.hierarchy.append(
            {"id": name, "parent": parent, "name": description, "logic": logic, **more}
        )
        return name

    def component(self, kind, parent, description, **more):
        prefix, _, scale, *_, centre = TYPES[kind]
        unit = parent[:3].removeprefix("U")
        number = 1 + sum(c["id"].startswith(f"{prefix}-{unit}") for c in self.components)
        requires = [f"isolate-{unit}", f"reinstate-{unit}", *more.pop("requires", ())]
        row = {
            "id": f"{prefix}-{unit}{number}",
            "name": description,
            "parent": parent,
            "type": kind,
            "age": int(round(scale * self._draw.uniform(0.05, 0.55), -1)),
            "setup_group": f"Unit {unit}",
            "requires": requires,
            "Work centre": centre,
            "Order": 4100001 + len(self.components),
        }
        self.components.append(row | more)
        return row["id"]

    def task(self, name, description, cost, duration, centre, needs, **more):
        row = {"id": name, "name": description, "cost": cost, "duration": duration, "needs": needs}
        self.tasks.append(row | more | {"Work centre": centre, "Order": 4200001 + len(self.tasks)})

    def isolation(self, unit):
        inside = [c["id"] for c in self.components if c["setup_group"] == f"Unit {unit}"]
        self.task(f"isolate-{unit}", f"Isolate unit {unit}", 2500, 3, "ELEC", "electrician")
        self.task(
            f"reinstate-{unit}",
            f"Reinstate unit {unit}",
            2000,
            2,
            "ELEC",
            "electrician",
            after=inside,
        )

    def process_unit(self, unit, description):
        top = self.location(f"U{unit}", description)
        feed = self.location(f"{top}-FEED", "Feed pumps", "standby")
        for mark, role in (("A", "duty"), ("B", "standby")):
            train = self.location(f"{feed}-{mark}", f"Feed train {mark} ({role})")
            start = {"start_failure": 0.02} if role == "standby" else {}
            pump = self.component("pump", train, f"Feed pump {mark}", **start)
            self.component("seal", train, f"Feed pump {mark} seal", part_of=pump)
            self.component("motor", train, f"Feed pump {mark} motor", after=[pump])
        cooling = self.location(f"{top}-CIRC", "Circulation pumps", "2")
        for mark in "ABC":
            self.component("pump", cooling, f"Circulation pump {mark}")
        trip = self.location(f"{top}-TRIP", "High-pressure trip", "all on demand")
        vote = self.location(f"{trip}-VOTE", "Pressure transmitters", "2")
        gauges = [
            self.component("transmitter", vote, f"Pressure transmitter {mark}", test_interval=2190)
            for mark in "ABC"
        ]
        self.common_causes.append({"name": f"Unit {unit} tappings", "members": gauges, "beta": 0.1})
        statutory = {"rule": "must"} if unit == min(UNITS) else {}
        self.component("valve", trip, "Shutdown valve", test_interval=2190, **statutory)
        self.component("exchanger", top, "Feed exchanger", requires=[f"scaffold-{unit}"])
        self.isolation(unit)
        self.task(f"scaffold-{unit}", f"Scaffold unit {unit}", 7000, 6, "MECH", "2 scaffolder")

    def compression(self, unit):
        top = self.location(f"U{unit}", "Gas compression", "pooled")
        for mark, capacity in (("A", 50), ("B", 50), ("C", 30)):
            train = self.location(f"{top}-{mark}", f"Compression train {mark}", capacity=capacity)
            self.component("compressor", train, f"Compressor {mark}")
            self.component("motor", train, f"Compressor {mark} motor")
        self.isolation(unit)


def plant_turnaround(draw):
    plant = Plant(draw)
    for unit, description in UNITS.items():
        plant.process_unit(unit, description)
    plant.compression(40)
    plant.task("walkdown", "Safety walkdown", 800, 2, "INST", "technician", rule="must")
    types = {
        kind: {"model": "weibull", "cost": cost, "setup_cost": 3000, "duration": hours}
        | {"needs": NEEDS[kind]}
        for kind, (*_, cost, hours, _) in TYPES.items()
    }
    overhaul = {"action": "overhaul", "restores": 0.6, "cost": 14000, "setup_cost": 3000}
    return {
        "format": 1,
        "name": "Plant turnaround (simulated data)",
        "time_unit": "h",
        "currency": "USD",
        "mission": {"duration": 4380, "demand": [[50, 0.4], [80, 0.5], [100, 0.1]]},
        "structure": {"hierarchy": True},
        "costs": {"mission_failure": 6000000},
        "limits": {
            "budget": 400000,
            "window": 72,
            "start": datetime.datetime(2027, 6, 14, 6),
            "spares": {"pump": 3},
        },
        "resources": {
            "fitter": 6,
            "electrician": 2,
            "technician": {"count": 1, "shifts": [[7, 19]]},
            "scaffolder": {"count": 4, "shifts": [[7, 19]]},
            "crane": {"count": 1, "shifts": [[7, 19]]},
        },
        "types": types,
        "components": plant.components,
        "actions": [{"type": "pump", **overhaul, "duration": 12, "needs": "2 fitter"}],
        "hierarchy": plant.hierarchy,
        "common_causes": plant.common_causes,
        "tasks": plant.tasks,
    }
