"""Fills each screen's template."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment
from markupsafe import Markup

from maintopt.analyses.checking import FoundProblem
from maintopt.common import size_limits
from maintopt.common.errors import Place
from maintopt.common.examples import bundled_examples
from maintopt.reading.documents.document import FLEET_IN_FOLDER
from maintopt.reading.documents.features import has_table, section_of
from maintopt.reading.tables.columns import TABLES
from maintopt.reporting import formats
from maintopt.reporting.pages import templating
from maintopt.reporting.pages.diagram import draw_system
from maintopt.reporting.pages.gantt import draw_schedule
from maintopt.selection.goals.objectives import Goal
from maintopt.selection.plan_making import no_plan
from maintopt.workbench import forms, keys, pins, what_ifs
from maintopt.workbench.desk import Desk, Reading
from maintopt.workbench.outline import Outline, Strays, form_of, records_in, strays
from maintopt.workbench.previews import previews
from maintopt.workbench.problems import screen_of
from maintopt.workbench.studies import Shelf

Values = dict[str, Any]
# A search that ends within this many seconds is shown only when it has.
_PATIENCE = 0.7
_FIRST_EXAMPLES = ("cooling-water", "vessel", "plant-turnaround")


class Example(NamedTuple):
    path: Path
    title: str
    summary: str


@cache
def examples() -> dict[str, Example]:
    """Each scenario file says what it is in its first line."""
    found, bundled = {}, bundled_examples()
    for name, path in ({name: bundled[name] for name in _FIRST_EXAMPLES} | bundled).items():
        if not (path / FLEET_IN_FOLDER).is_file():
            file = path / "scenario.toml" if path.is_dir() else path
            opening = file.read_text("utf-8").partition("\n")[0] if file.is_file() else ""
            summary = opening.lstrip("# ") or "A scenario in one workbook. Its data is simulated."
            found[name] = Example(path, templating.capfirst(name.replace("-", " ")), summary)
    return found


def start(shelf: Shelf, root: str) -> str:
    saved = [(study, state) for study, state in shelf.listed() if state.is_edited]
    values = {"saved": saved, "examples": examples(), "folder": shelf.folder, "root": root}
    return _environment().get_template("start.html").render(values, screen=None)


def of_a_study(screen: str, desk: Desk, shelf: Shelf, root: str) -> str:
    reading = desk.read()
    state, problems = reading.state, defaultdict(list)
    for problem in reading.check.problems:
        problems[screen_of(problem)].append(problem)
    earlier = [] if state.is_edited or not state.origin else shelf.listed()
    values = {
        "root": root,
        "screen": screen,
        "screens": {name: title for name, (title, _) in SCREENS.items()},
        "state": state,
        "check": reading.check,
        "description": reading.description,
        "problems": problems,
        "strays": _strays(reading),
        "can_undo": desk.can_undo,
        "earlier": [study for study, s in earlier if s.origin == state.origin and s.is_edited],
        "value_of": lambda key: keys.shown(keys.get(state.content, key)),
        "problems_at": partial(_problems_at, reading),
        "unit": forms.time_unit(state.content),
    }
    return (
        _environment()
        .get_template(f"{screen}.html")
        .render(values | SCREENS[screen][1](desk, reading))
    )


def _strays(reading: Reading) -> Strays:
    branches = (branch for branch in reading.check.hierarchy if branch.is_component)
    return strays(reading.state.content, {branch.id: branch.parent for branch in branches})


def _problems_at(reading: Reading, key: tuple[str, ...]) -> list[FoundProblem]:
    """A section that is missing altogether is reported at the field that it needs."""
    places = {".".join(key), *(["mission"] if key == ("mission", "duration") else [])}
    return [p for p in reading.check.problems if p.column in places and not p.table]


def _data(desk: Desk, reading: Reading) -> Values:
    content, files = reading.state.content, desk.study.file_names()
    shown = previews(reading.document, files, reading.check)
    read = reading.description.limits.resources if reading.description else ()
    return {
        "previews": shown,
        "files": files,
        "placed": [problem for preview in shown for problem in preview.problems],
        "resources": [*dict.fromkeys([*section_of(content, "resources"), *read])],
    }


def _settings(desk: Desk, reading: Reading) -> Values:
    content, description = reading.state.content, reading.description
    sections, resources = forms.sections(content), forms.resource_fields(content, description)
    types = forms.type_forms(content, records_in(reading.document, "components"), description)
    groups = [
        *sections.values(),
        *resources.values(),
        *(t.fields + t.prices + t.duty for t in types),
    ]
    fields = [field.key for group in groups for field in group]
    fields += [("types", form.name, "model") for form in types]
    return {
        "sections": sections,
        "resources": resources,
        "types": types,
        "placed": [problem for key in fields for problem in _problems_at(reading, key)],
        "kept": _kept(reading, {".".join(key) for key in fields}),
    }


def _kept(reading: Reading, in_forms: set[str]) -> list[str]:
    """What the scenario holds that no form shows."""
    content = reading.state.content
    kept = [
        forms.TABLE_NAMES[table].lower()
        for table in ("actions", "common_causes", "tasks", "later_stops")
        if has_table(content, table)
    ]
    kept += ["the ranking"] * ("ranking" in content)
    kept += [f"costs.{k}" for k in section_of(content, "costs") if f"costs.{k}" not in in_forms]
    types = section_of(content, "types")
    return kept + [
        key
        for name in types
        for part in section_of(types, name)
        if (key := f"types.{name}.{part}") not in in_forms
    ]


def _structure(desk: Desk, reading: Reading) -> Values:
    form, diagram = form_of(reading.state.content), Markup()
    if reading.scenario and reading.check.ok:
        system = reading.scenario._system()
        diagram = draw_system(
            system,
            no_plan(system, Goal("reliability", None, None), False, ""),
            desk.potentials(reading.scenario),
        )
    return {
        "form": form,
        "outline": None if form else Outline(reading.document, reading.check.hierarchy),
        "blocks": section_of(section_of(reading.state.content, "structure"), "blocks"),
        "capacities": {
            branch.id: keys.shown(branch.capacity) for branch in reading.check.hierarchy
        },
        "diagram": diagram,
    }


def _searched(desk: Desk, reading: Reading) -> Values:
    if not reading.scenario:
        return {"search": None, "plan": None, "is_busy": False}
    search = desk.search(reading.scenario)
    is_busy = not search.finished(within=_PATIENCE)
    return {"search": search, "plan": search.plan, "is_busy": is_busy}


def _plan(desk: Desk, reading: Reading) -> Values:
    values = _searched(desk, reading)
    values["forced"] = what_ifs.forced_in(reading.state.content, reading.description)
    if reading.scenario:
        values["sliders"] = what_ifs.sliders(
            now := reading.scenario._description, desk.first_read or now
        )
    if reading.scenario and (plan := values["plan"]):
        system = reading.scenario._system()
        values["diagram"] = draw_system(system, plan, desk.potentials(reading.scenario))
        values["schedule"] = draw_schedule(system, plan)
        values["clicks"] = what_ifs.clicks(system.description, plan, values["forced"])
    return values


def _compare(desk: Desk, reading: Reading) -> Values:
    values, cases = _searched(desk, reading), [*reading.state.pins]
    others = [pins.unseen_differences(case, reading.state) for case in cases]
    if values["plan"] and not values["is_busy"]:
        cases.append(pins.case_of(reading, values["plan"]))
    components = reading.description.components if reading.description else ()
    return values | {
        "cases": cases,
        "others": others,
        "differing": pins.differing_jobs(cases),
        "names": {component.id: component.name for component in components},
    }


SCREENS: dict[str, tuple[str, Callable[[Desk, Reading], Values]]] = {
    "data": ("Data", _data),
    "settings": ("Settings", _settings),
    "structure": ("Structure", _structure),
    "plan": ("Plan", _plan),
    "compare": ("Compare", _compare),
    "download": ("Download", _searched),
}


@cache
def _environment() -> Environment:
    environment = templating.environment_of("maintopt.workbench")
    environment.filters |= {"place": lambda p: Place(p.file, p.table, p.row, p.column)}
    environment.tests["under"] = lambda key, section: f"{key}.".startswith(f"{section}.")
    environment.globals |= {
        "TABLES": TABLES,
        "TABLE_NAMES": forms.TABLE_NAMES,
        "MODEL_NAMES": forms.MODEL_NAMES,
        "MOST_BYTES": size_limits.UPLOADED_BYTES,
        "Field": forms.Field,
        "title_of": formats.title_of,
    }
    return environment
