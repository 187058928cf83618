"""Seeded random scenarios, each with its enumeration."""

import random
from pathlib import Path
from tempfile import TemporaryDirectory

from hypothesis import strategies as st

import maintopt
from tests.oracles.enumeration import Enumeration
from tests.oracles.structures import random_structure

# Hypothesis also tries the constants of whatever source is loaded. None is in this range, so the
# seeds do not depend on the order of the tests.
SEEDS = st.integers(3 * 10**9 + 1, 4 * 10**9 - 1)


def random_case(form, seed, most_components=7):
    content, files, listing = random_content(form, seed, most_components)
    return loaded(content, files), listing


def random_content(form, seed, most_components):
    """A scenario's keys, files and enumeration. It has every awkward thing mixed in."""
    draw = random.Random(f"{form}{seed}")
    ids = [f"C{number}" for number in range(draw.randint(2, most_components))]
    money = draw.choice([1, 1, 1, 0.01, 1.37, 1e7 + 0.01])
    hours = draw.choice([[1, 2, 3], [0, 2, 3, 3, 5], [0.1, 0.2, 0.3, 0.75, 1.234]])
    wear = draw.choice([1, 1, 1, 0.01, 1e-4, 6])

    def prices():
        return {
            "cost": money * draw.choice([0, 10, 10, *draw.sample(range(1, 100), 9)]),
            "setup_cost": money * draw.choice([0, 5, 20]),
            "duration": draw.choice(hours),
        }

    rows, actions = [], []
    for name in ids:
        row = {"id": name, "type": draw.choice("ab"), **_model(draw, wear), **prices()}
        if rows and draw.random() < 0.15:
            row = {**rows[-1], "id": name}
        row |= _sometimes(draw, 0.12, state="failed") | _sometimes(
            draw, 0.5, setup_group=draw.choice("xy")
        )
        row |= _sometimes(draw, 0.1, rule=draw.choice(["must", "never"]))
        if draw.random() < 0.05 and row.get("rule") != "must":
            row.pop("cost", None)
        elif "cost" not in row:
            row["cost"] = money
        if draw.random() < 0.25:
            actions.append(
                {"component": name, "action": "mend", "restores": draw.choice([0, 0.5]), **prices()}
            )
        rows.append(row)

    total = sum(row.get("cost", 0) for row in rows)
    structure = random_structure(form, ids, draw)
    content = {
        "mission": {"duration": 100 * wear},
        "structure": structure.section,
        "costs": {"mission_failure": money * draw.choice([200, 3000, 1e6])}
        | _sometimes(draw, 0.5, downtime_rate=money * draw.choice([3, 25]))
        | _sometimes(draw, 0.4, setup_sharing=draw.choice([0, 0.3]))
        | _sometimes(draw, 0.5, benefit={"a": 40 * money, "b": draw.choice([1, 10, 30])}),
        "limits": _sometimes(draw, 0.85, budget=total * draw.choice([0, 0.3, 0.5, 0.5, 0.8, 1.2]))
        | _sometimes(draw, 0.4, window=sum(draw.choices(hours, k=draw.randint(1, 3))))
        | _sometimes(draw, 0.5, crews=draw.randint(1, 3))
        | _sometimes(draw, 0.3, spares={"a": draw.randint(0, 2)}),
        "components": rows,
        "actions": actions,
    }
    return content, structure.files, Enumeration(content, structure.works)


def loaded(content, files):
    with TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        return maintopt.Scenario.from_dict(content, folder=folder)


def _sometimes(draw, chance, **settings):
    return settings if draw.random() < chance else {}


def _model(draw, wear):
    if draw.random() < 0.25:
        scale = min(wear, 1)
        return {
            "model": "fixed",
            "failure_probability": scale * draw.uniform(0, 0.6),
            "new_failure_probability": scale * draw.choice([0, 0.01]),
        }
    return {
        "model": "weibull",
        "shape": draw.choice([0.6, 1.5, 2, 2.5, 3.2]),  # at 0.6 a replacement does harm
        "scale": draw.uniform(300, 1500),
        "age": draw.uniform(10, 1200) * max(min(wear, 1), 0.1),
    }
