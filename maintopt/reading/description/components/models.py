"""Completes each component's model, by fitting what it leaves out to its type's data."""

import math
from collections import defaultdict
from dataclasses import replace

from maintopt.common.errors import Place, did_you_mean
from maintopt.common.progress import progress
from maintopt.condition.catalogue import (
    AUTO,
    FIT,
    FIXED,
    GRADES,
    MODELS,
    degrades,
    has_a_threshold,
    optional_parameters,
    required_parameters,
)
from maintopt.condition.fitting.findings import left_out_in_words
from maintopt.condition.fitting.requests import FitError, Request
from maintopt.condition.inference.beliefs import with_beliefs
from maintopt.condition.models.declaration import TERMS
from maintopt.condition.models.grades import SOJOURN, is_a_stay
from maintopt.reading.description.components.register import Register
from maintopt.reading.description.components.rows import Listed
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.tables.table import Record
from maintopt.scenario.components import Component
from maintopt.scenario.evidence import Evidence, FittedModel


def request_for(kind: str, model: str, parameters: dict[str, float], record: Record) -> Request:
    falling = None
    if "threshold" in parameters and "initial" in parameters:
        falling = parameters["threshold"] < parameters["initial"]
    own = MODELS[model].parameters if model in MODELS else filter(is_a_stay, parameters)
    held = (*own, *("power", *TERMS) * (model != GRADES))
    given = {name: parameters[name] for name in held if name in parameters}
    wanted = tuple(term for term in TERMS if record.get(term) == FIT)
    return Request(kind, model, given, falling, wanted, record.get(GRADES, ()))


def left_out(model: str, parameters: dict[str, float]) -> list[str]:
    if model == AUTO:
        return ["model"]
    if model == GRADES:
        return [SOJOURN] * (len([*filter(is_a_stay, parameters)]) < parameters.get("threshold", 1))
    wanted = (*required_parameters(model), *("power", *TERMS) * degrades(model))
    return [name for name in wanted if name not in parameters]


class Fitter:
    """Makes each fit once, and reports its faults and doubts under the name of its type."""

    def __init__(self, tables: Tables, has_a_mission: bool = False) -> None:
        self._tables, self._has_a_mission = tables, has_a_mission
        self._fits: dict[object, FittedModel | None] = {}

    def fit(self, request: Request, evidence: Evidence) -> FittedModel | None:
        key = repr(request), bool(evidence.histories)
        if key not in self._fits:
            self._fits[key] = self._attempt(request, evidence)
        return self._fits[key]

    def _attempt(self, request: Request, evidence: Evidence) -> FittedModel | None:
        from maintopt.condition.fitting.choice import fit_model

        findings, place = self._tables.findings, self._tables.document.type_key(request.type)
        progress.info("fitting the model of %s", request.type)
        try:
            fit = fit_model(request, evidence)
        except FitError as error:
            if error.row and (table := self._tables.open("inspections")):
                place = table.place(error.row - 1, "level")
            findings.error(place, f"{request.type} cannot be fitted. {error.message}", error.remedy)
            return None
        # With a mission, it is said later how much a term that is left out matters.
        warnings = [*fit.warnings, *left_out_in_words(() if self._has_a_mission else fit.rivals)]
        if has_a_threshold(fit.model) and evidence.lifetimes:
            warnings.append("It is fitted to its readings, so its failure records are not used.")
        for warning in warnings:
            row, place = fit.rows.get(warning), Place()
            if row and (table := self._tables.open("inspections")):
                place = table.place(row - 1, "level")
            findings.warn(place, f"{request.type}: {warning}")
        return fit


def with_models(register: Register, tables: Tables) -> list[Component]:
    fitter, components = Fitter(tables, has_a_mission=True), []
    for listed in (register.listed or {}).values():
        component = listed.component
        faulty = not component.model or any(map(math.isnan, component.parameters.values()))
        if not faulty and left_out(component.model, dict(component.parameters)):
            component = _completed(listed, register, fitter, tables)
        components.append(component)
    if tables.findings.problems:
        return components
    return with_beliefs(_with_rivals_of_given(components, register))


def _with_rivals_of_given(components: list[Component], register: Register) -> list[Component]:
    """A process that is given whole is checked against its type's readings, if all share it."""
    requests: dict[str, dict[str, Request]] = defaultdict(dict)
    for c in components:
        if c.type and degrades(c.model) and register.evidence.get(c.type, Evidence()).histories:
            request = request_for(c.type, c.model, dict(c.parameters), {})
            requests[c.type][repr(request)] = request
    fitted, rivals = {c.type for c in components if c.fit}, {}
    for kind, (request, *others) in ((k, own.values()) for k, own in requests.items()):
        if not others and kind not in fitted:
            from maintopt.condition.fitting.choice import rivals_of_given

            rivals[kind] = rivals_of_given(request, register.evidence[kind].histories)
    return [
        replace(c, rivals=rivals[c.kind]) if rivals.get(c.kind) and degrades(c.model) else c
        for c in components
    ]


def _completed(listed: Listed, register: Register, fitter: Fitter, tables: Tables) -> Component:
    component, given = listed.component, dict(listed.component.parameters)
    kind, model = component.kind, component.model
    evidence = register.evidence.get(kind, Evidence())
    missing = left_out(model, given)
    if not listed.has_a_level and evidence.lifetimes:
        evidence = evidence._replace(histories=())
    elif model == AUTO and evidence.histories and "threshold" not in given:
        missing = ["threshold"]
    has_data = {AUTO: not evidence.is_empty, FIXED: False}.get(
        model, bool(evidence.histories if has_a_threshold(model) else evidence.lifetimes)
    )
    for name in missing:
        if name == "threshold" or (not has_data and register.evidence_is_whole):
            tables.findings.error(listed.place.at(name), *_missing(listed, name, register))
    if "threshold" in missing or not has_data or not register.evidence_is_whole:
        return component
    if not evidence.histories:
        given = {
            n: v for n, v in given.items() if n not in ("threshold", "initial", "power", *TERMS)
        }
    if not (fit := fitter.fit(request_for(kind, model, given, listed.record), evidence)):
        return component
    parameters = {**optional_parameters(fit.model), **given, **fit.parameters}
    return replace(component, model=fit.model, parameters=parameters, fit=fit, rivals=fit.rivals)


def _missing(listed: Listed, name: str, register: Register) -> tuple[str, str]:
    component = listed.component
    # Problems with one remedy are said once, so naming the type keeps one from hiding another.
    kind = f"the type {component.type}" if component.type else "its type"
    remedy = f"Give it in the row, or under {kind}"
    if name == "threshold":
        return f"{component.id} has no threshold, the level at which it fails.", f"{remedy}."
    if component.model == AUTO:
        names = ", ".join([*MODELS, GRADES, FIXED])
        remedy = f"Add lifetimes or inspections of {kind}, or name one of: {names}."
        others = {*register.types, *register.evidence} - {component.type}
        remedy = did_you_mean(component.type or "", others, remedy)
        return f"{component.id} has no model, and no data to fit one to.", remedy
    if component.model == GRADES:
        remedy = f"Give it under {kind}"
    if component.model != FIXED:
        remedy += f"; or add {'inspections' if listed.has_a_level else 'lifetimes'} to fit it to"
    wanted = "rate or mtbf" if name == "rate" else name
    return f"{component.id} is {component.model}, and has no {wanted}.", f"{remedy}."
