"""Small scenarios with blocks, written in a line."""

import re

import maintopt


def plant(rbd, rows=None, duration=1000, **settings):
    """Each capital word is a component: an aged Weibull unit, unless `rows` says otherwise."""
    rows = rows or {}
    ids = dict.fromkeys([*re.findall(r"\b[A-Z]\w*", rbd), *rows])

    def row(number, name):
        usual = {"model": "weibull", "shape": 2, "scale": 4000, "age": 1000 + 300 * number}
        own = rows.get(name, {})
        return {"id": name, "cost": 10 + number % 7, **({} if "model" in own else usual), **own}

    return maintopt.Scenario.from_dict(
        {
            "mission": {"duration": duration},
            "structure": {"rbd": rbd},
            "components": [row(*each) for each in enumerate(ids)],
            **settings,
        }
    )


def alike(names, **row):
    return dict.fromkeys(names, row)


def cause(members, beta):
    return [{"name": "shock", "members": list(members), "beta": beta}]
