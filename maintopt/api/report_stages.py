"""Runs the analyses of a report in turn, sharing one time limit among them."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from maintopt.analyses import assessment
from maintopt.analyses.groups.groups import score_groups
from maintopt.analyses.importance.importance import Request, measure_importance
from maintopt.analyses.ranking.ranks import Ranking, rank_rows
from maintopt.api.horizons import horizon_beside
from maintopt.api.scenarios import Scenario
from maintopt.api.searching import Search
from maintopt.common.errors import InputError, refusal, some_of
from maintopt.common.progress import progress
from maintopt.condition.catalogue import FIXED
from maintopt.reading.description.ranking.criteria import CriteriaReader
from maintopt.reporting.contents import Case
from maintopt.reporting.formats import amount
from maintopt.reporting.report import Report
from maintopt.scenario.settings import cap_on_changes
from maintopt.selection.explanations.comparison import Side, compare
from maintopt.selection.explanations.forcing import price_of_forcing
from maintopt.selection.frontier import frontier_of
from maintopt.selection.planning import FIRST_STOP_ONLY, plannability_warnings
from maintopt.selection.plans import Plan
from maintopt.selection.question.what_ifs import without_own_rules, without_saved_plan
from maintopt.solving.clock import Clock
from maintopt.system import System
from maintopt.uncertainty.inspection import Inspection, is_worth_measuring, value_inspections

T = TypeVar("T")
# Past these sizes a report leaves the slower analyses to their own commands.
_MOST_INSPECTED, _MOST_FOR_PAIRS, _MOST_FOR_CURVES = 15, 2000, 5000
# Of the time that is left when each comes to its turn. The inspections get the rest.
_PLANS_SHARE, _DRAWS_SHARE, _HORIZON_SHARE, _FRONTIER_SHARE = 0.7, 0.7, 0.5, 0.6
_RULES_SHARE = 0.15
_INTERRUPTED = "The run was interrupted, so parts of this report are cut short or left out."
_UNCAPPED = "It does not keep to the cap on changes from the saved plan."


class Stages:
    """Ctrl-C ends the analysis under way and skips the later ones, but the plan is kept."""

    def __init__(self, search: Search, finishing: ExitStack) -> None:
        self.search, self._finishing = search, finishing
        self.left_out: dict[str, str] = {}
        self.interrupted = False

    def searched(self, run: Callable[[], T]) -> T:
        """After Ctrl-C a search gets no time, and so gives its first answer."""
        if self.interrupted:
            self.search.clock = Clock(0)
        with self.search.clock.stopping_on_ctrl_c():
            result = run()
        self.interrupted |= self.search.clock.interrupted
        return result

    def unless_interrupted(self, analysis: Callable[[], T]) -> T | None:
        if not self.interrupted:
            with suppress(KeyboardInterrupt):
                return analysis()
        self.interrupted = True
        return None

    def optional(self, name: str, analysis: Callable[[], T]) -> T | None:
        progress.info("working out the %s", name)
        try:
            result = self.unless_interrupted(analysis)
        except InputError as error:
            self.left_out[name] = " ".join(f"{p.message} {p.remedy}" for p in error.problems[:3])
            return None
        if result is None:
            self.left_out[name] = "The run was interrupted."
        return result

    def finish(self) -> None:
        """What is left cannot be skipped, so from here it takes Ctrl-C twice to stop."""
        self._finishing.enter_context(Clock(0).stopping_on_ctrl_c())


def analysed(
    loaded: list[Scenario],
    systems: list[System],
    stages: Stages,
    points: int,
    draws: int | None,
    seed: int,
    saved: Mapping[str, str],
    inputs: tuple[Path, ...],
) -> Report:
    first, system = loaded[0], systems[0]
    search, optional = stages.search, stages.optional

    def ranked() -> Ranking:
        return rank_rows(CriteriaReader(first._document).of_a_scenario(system), "peg", False, False)

    # A ranking that the user set up must not be dropped for a slip in it.
    ranking = ranked() if first._document.sets_up_a_ranking else optional("ranking", ranked)
    if stages.interrupted:
        raise KeyboardInterrupt
    plans = [
        stages.searched(partial(search.plan, one, share=_PLANS_SHARE / (len(systems) - done)))
        for done, one in enumerate(systems)
    ]
    rules: list[str | None] = [None] * len(systems)
    if any(one.description.own_rules != system.description.own_rules for one in systems):
        priced = zip(systems, plans, strict=True)
        rules = [stages.searched(partial(_price_of_rules, search, *each)) for each in priced]
    drawn = stages.unless_interrupted(
        lambda: search.with_draws(system, plans[0], draws, seed, _DRAWS_SHARE)
    )
    plans[0] = drawn or plans[0]
    stages.interrupted |= search.clock.interrupted
    horizon = None
    if system.description.later_stops:
        ahead = partial(
            horizon_beside, plans[0], without_saved_plan(system), search, _HORIZON_SHARE
        )
        horizon = optional("horizon", partial(stages.searched, ahead))
    frontier = stages.searched(
        lambda: frontier_of(
            system, points, None, search.solver, search.clock.share(_FRONTIER_SHARE)
        )
    )
    size, mission = len(system.description.components), system.description.mission.duration
    groups = optional(
        "groups", lambda: score_groups(system, 1 + (size <= _MOST_FOR_PAIRS), 150, "rim")
    )
    inspection = optional("inspection", lambda: _inspections(search, system, plans[0]))
    changes = any(component.model != FIXED for component in system.description.components)
    request = Request(horizon=mission if changes and size <= _MOST_FOR_CURVES else None)
    importance = stages.unless_interrupted(lambda: measure_importance(system, request))
    stages.finish()
    importance = importance or measure_importance(system, Request())
    cases = tuple(map(partial(_case, saved), _names(loaded), loaded, systems, plans, rules))
    results = (*plans, frontier, groups, ranking, inspection, importance)
    warnings = [w for result in results if result for w in result.warnings]
    if horizon:
        warnings = [w for w in warnings if w != FIRST_STOP_ONLY]
        of_the_input = plannability_warnings(system)
        own = [w for w in horizon.warnings if w not in of_the_input]
        own += [_UNCAPPED] * (cap_on_changes(system.description.limits) is not None)
        warnings += [f"Looking ahead: {w}" for w in own]
    first_side = Side(system, plans[0], "in case A")
    return Report(
        status=plans[0].status,
        cases=cases,
        comparisons=tuple(
            compare(first_side, Side(case._system, case.plan, f"in case {letter}"), case.name)
            for letter, case in zip("BCDEFGH", cases[1:], strict=False)
        ),
        assessment=assessment.assess(system),
        frontier=frontier,
        importance=importance,
        groups=groups,
        ranking=ranking,
        inspection=inspection,
        left_out=stages.left_out,
        horizon=horizon,
        warnings=tuple(dict.fromkeys(warnings + [_INTERRUPTED] * stages.interrupted)),
        _inputs=inputs,
    )


def _price_of_rules(search: Search, system: System, plan: Plan) -> str | None:
    if not (rules := system.description.own_rules):
        return None
    free = search.plan(without_own_rules(system), explained=False, share=_RULES_SHARE)
    sides = {"in": "must", "out": "never"}
    ids = {side: [name for name in rules if rules[name] == rule] for side, rule in sides.items()}
    listed = (f"Its register forces {side} {some_of(own, 12)}." for side, own in ids.items() if own)
    return " ".join([*listed, price_of_forcing(plan, free)])


def _inspections(search: Search, system: System, plan: Plan) -> Inspection:
    if search.objective not in ("reliability", "total-cost") or (
        search.target and search.objective != "reliability"
    ):
        remedy = "Use the objective reliability, or total-cost with no target."
        raise refusal("Inspections are not valued under this objective.", remedy)
    variants = search.variants(system)
    variants = replace(variants, goal=replace(variants.goal, target=None))
    found = value_inspections(variants, plan, search.workers, _MOST_INSPECTED)
    if found.components and sum(map(is_worth_measuring, variants.components)) > _MOST_INSPECTED:
        note = f"Only the {_MOST_INSPECTED} with most risk were tried; maintopt inspect tries all."
        return replace(found, summary=f"{found.summary} {note}")
    return found


def _case(
    saved: Mapping[str, str],
    name: str,
    scenario: Scenario,
    system: System,
    plan: Plan,
    rules: str | None,
) -> Case:
    """`saved` has the checksum of any plan that it was made from."""
    document = scenario._document
    changed = {key: str(value)[:200] for key, value in document.overrides().items()}
    return Case(name, plan, {**document.checksums(), **saved}, changed, system, rules)


def _names(loaded: list[Scenario]) -> list[str]:
    """Each case by what sets it apart from the others."""
    descriptions = [scenario._description for scenario in loaded]
    facets = [
        [d.name for d in descriptions],
        [f"mission of {amount(d.mission.duration, d.time_unit)}" for d in descriptions],
        [
            "no budget"
            if d.limits.budget is None
            else f"budget {amount(d.limits.budget, d.currency)}"
            for d in descriptions
        ],
    ]
    if len({*zip(*facets, strict=True)}) < len(loaded):
        facets.append(["/".join(Path(d.file or "unsaved").parts[-2:]) for d in descriptions])
    telling = [facet for facet in facets if len({*facet}) > 1] or facets[:1]
    names = [", ".join(parts) for parts in zip(*telling, strict=True)]
    return (
        names
        if len(names) == 1
        else [f"{letter}: {name}" for letter, name in zip("ABCDEFGH", names, strict=False)]
    )
