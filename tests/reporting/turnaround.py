"""A small break whose schedule can be worked out by hand.

The isolation takes 06:00 to 08:00. The lift has the crane from 08:00 to 15:00, and from 07:00 to
10:00 the next day. V<1> and W share the fitters, in either order, until 15:00. The restoration
has the guard from 22:00 to 06:00, and for an hour of the night after.
"""

import datetime

import maintopt

START = "2027-06-14T06:00:00"


def turnaround(start=START, **changes):
    def job(tag, hours, needs, **more):
        row = {"id": tag, "model": "weibull", "shape": 2, "scale": 100, "age": 50, "cost": 10.5}
        return {**row, "rule": "must", "duration": hours, "needs": needs, **more}

    content = {
        "name": "Unit <10>",
        "currency": "GBP",
        "mission": {"duration": 20},
        "limits": {"window": 72, "start": start},
        "resources": {
            "fitter": 2,
            "crane": {"count": 1, "shifts": [[7, 15]]},
            "guard": {"count": 1, "shifts": [[22, 6]]},
        },
        "components": [
            job(
                "LIFT",
                10,
                "2 fitter, crane",
                requires="isolate, restore",
                Order="=41",
                critical="A",
            ),
            job("V<1>", 3, "fitter", requires="isolate, restore", after="LIFT", name="밸브 & co"),
            job("W", 2, "2 fitter", after="LIFT", Due=datetime.datetime(2027, 7, 1), setup_cost=4),
        ],
        "tasks": [
            {"id": "isolate", "cost": 3, "duration": 2, "Order": 7},
            {"id": "restore", "duration": 9, "needs": "guard", "after": "LIFT, V<1>, W"},
            {"id": "sign", "rule": "must", "after": "restore"},
        ],
    }
    return maintopt.Scenario.from_dict(content | changes)
