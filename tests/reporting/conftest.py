import json

import pytest

import maintopt
from tests.oracles.simulated import readings
from tests.reporting.pages import NAMES
from tests.reporting.turnaround import turnaround


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """A scenario whose every name would break a page that took it for markup."""
    history = readings("gamma_process", 4, 5, 1).replace(
        {f"U{n}": name for n, name in enumerate(NAMES)}
    )
    content = {
        "name": NAMES[0],
        "currency": "$<i>$",
        "mission": {"duration": 200},
        "structure": {"path_sets": [NAMES[:2], NAMES[2:]]},
        "costs": {"mission_failure": 1000},
        "limits": {"budget": 25, "crews": 1},
        "types": {"=t<u>": {"model": "gamma_process", "threshold": 16, "duration": 2}},
        "components": [
            {"id": name, "name": f"={name}", "type": "=t<u>", "cost": 10 + n}
            for n, name in enumerate(NAMES)
        ],
        "inspections": history.to_dict("records"),
    }
    path = tmp_path_factory.mktemp("awkward") / "s.json"
    path.write_text(json.dumps(content))
    return path


@pytest.fixture(scope="session")
def worked_plan():
    """The small turnaround, and its plan."""
    scenario = turnaround()
    return scenario, maintopt.plan(scenario)
