"""Every importance measure of a system, with the reason for each one that does not apply."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from maintopt.analyses.importance import barlow_proschan, fussell_vesely
from maintopt.analyses.importance.classical import classical_measures
from maintopt.analyses.importance.curves import importance_curves
from maintopt.analyses.importance.naming import members_of
from maintopt.analyses.importance.results import (
    MEASURES,
    ComponentImportance,
    CutSet,
    FussellVesely,
    GroupImportance,
    Importance,
    Method,
)
from maintopt.analyses.importance.rows import Rows
from maintopt.analyses.importance.spending import Spend, cost_measures, replacement_measures
from maintopt.analyses.importance.timeline import Timeline, renewed
from maintopt.common import size_limits
from maintopt.common.chances import Floats
from maintopt.common.errors import some_of
from maintopt.common.progress import progress
from maintopt.common.results import defined
from maintopt.economics.benefit import HOW_TO_VALUE
from maintopt.structure.cut_sets import CutSets, find_cut_sets
from maintopt.system import System

_USUAL = ("criticality", "failure_probability", "birnbaum", "fussell_vesely", "raw", "rim")
_OF_CUT_SETS = ("fussell_vesely", "fussell_vesely_upper_bound", "fussell_vesely_rare_event")
_OF_THE_WHOLE_MISSION = ("barlow_proschan", "frequency_share", "failure_frequency")


@dataclass(frozen=True)
class Request:
    as_new: bool = False
    shown: tuple[str, ...] = ()
    fussell_vesely: FussellVesely = "exact"
    spend: Spend = "equal"
    groups: Mapping[str, list[str]] = field(default_factory=dict)
    cut_sets: int | None = None
    # Where curves are wanted, how far they run.
    horizon: float | None = None


def measure_importance(system: System, request: Request) -> Importance:
    return _Measuring(renewed(system) if request.as_new else system, request).result()


class _Measuring:
    def __init__(self, system: System, request: Request) -> None:
        self._system, self._request, self._description = system, request, system.description
        self._rows = Rows(system)
        self._ids = self._rows.ids
        self._overall = system.circuit.evaluate(system.now)
        self._values: dict[str, Floats] = {
            name: np.full(len(self._ids), np.nan) for name in MEASURES
        }
        self._methods: list[Method] = [request.fussell_vesely] * len(self._ids)
        self._reasons: dict[str, str] = {}
        self._warnings = list(system.description.warnings)

    def result(self) -> Importance:
        system, request, description = self._system, self._request, self._description
        groups = {name: members_of(description, names) for name, names in request.groups.items()}
        self._values |= classical_measures(system, self._rows)
        if not self._overall.fails:
            self._explain("The system cannot fail.", "criticality", "raw", "rrw", *_OF_CUT_SETS)
        if system.is_down and system.tree.negating_gate is None:
            failed = description.named(np.flatnonzero(system.outlook.has_failed).tolist())
            self._warnings.append(
                f"The system is down, with {failed} failed, so most measures are 0. "
                "--cut-sets 5 shows what stops it, and --as-new what matters once it runs."
            )
        self._add_fussell_vesely()
        frequency = self._add_measures_over_time()
        self._add_measures_of_spending()
        cut_sets = None if request.cut_sets is None else self._cut_sets
        undefined = {name for name, values in self._values.items() if np.isnan(values).any()}
        undefined |= {"failure_frequency"} if frequency is None else set()
        undefined |= {"cut_sets"} if request.cut_sets is not None and not cut_sets else set()
        usual = (name for name in _USUAL if not np.isnan(self._values[name]).all())
        return Importance(
            scenario=description.name,
            time_unit=description.time_unit,
            currency=description.currency,
            as_new=request.as_new,
            reliability=float(self._overall.works),
            failure_probability=float(self._overall.fails),
            failure_frequency=frequency,
            components=self._components(),
            reasons={name: why for name, why in self._reasons.items() if name in undefined},
            shown=request.shown or tuple(usual),
            groups=tuple(self._group(name, members) for name, members in groups.items()),
            cut_set_count=cut_sets.count() if cut_sets else None,
            cut_sets=self._likeliest(cut_sets) if cut_sets else (),
            curves=None if request.horizon is None else importance_curves(system, request.horizon),
            in_blocks=system.in_blocks,
            warnings=tuple(self._warnings),
        )

    def _explain(self, reason: str, *measures: str) -> None:
        """The first reason given for a measure stands."""
        for name in measures:
            self._reasons.setdefault(name, reason)

    @cached_property
    def _cut_sets(self) -> CutSets | None:
        if (gate := self._system.tree.negating_gate) is not None:
            reason = f"The gate {gate!r} uses not or xor, and this needs a coherent structure."
            self._explain(
                reason, *_OF_CUT_SETS, *_OF_THE_WHOLE_MISSION, "downtime_cost_rate", "cut_sets"
            )
            return None
        progress.info("finding the minimal cut sets")
        reason = f"The cut sets are past the limit of {size_limits.CUT_SET_NODES:,} diagram nodes."
        self._explain(reason, *_OF_CUT_SETS, "cut_sets")
        return find_cut_sets(self._system.tree)

    def _add_fussell_vesely(self) -> None:
        system, risk, method = self._system, self._overall.fails, self._request.fussell_vesely
        if not self._cut_sets or not risk:
            return
        rows = self._rows
        upper, rare = map(rows.of_cut_sets, fussell_vesely.approximations(system, self._cut_sets))
        chosen = rare if method == "rare-event" else upper
        if method == "exact":
            progress.info("computing Fussell-Vesely exactly")
            exact = rows.of_cut_sets(fussell_vesely.exact(system, self._cut_sets))
            chosen = np.where(np.isnan(exact), upper, np.minimum(exact, risk))
            self._methods = ["upper-bound" if gave_up else "exact" for gave_up in np.isnan(exact)]
            if rough := [self._ids[index] for index in np.flatnonzero(np.isnan(exact))]:
                self._warnings.append(
                    f"The exact Fussell-Vesely measure of {some_of(rough)} is too large to "
                    "compute, so its upper bound stands in."
                )
        for row in rows.compound:
            self._methods[row] = "share of block" if row in rows.block else "upper-bound"
        self._values |= dict(
            zip(_OF_CUT_SETS, (chosen / risk, upper / risk, rare / risk), strict=True)
        )

    def _add_measures_over_time(self) -> float | None:
        """Returns the system's failure frequency at the mission's end."""
        system, timeline = self._system, Timeline(self._system)
        duration, coherent = self._description.mission.duration, system.tree.negating_gate is None
        cii = self._values["cii"] = self._rows.summed(timeline.cii(np.array([duration]))[:, 0])
        if coherent:
            self._values["downtime_cost_rate"] = cii * self._description.costs.downtime_rate
        if fixed := [self._ids[index] for index in np.flatnonzero(timeline.outlook.is_fixed)]:
            reason = f"The fixed failure probability of {some_of(fixed)} has no rate over time."
            self._explain(reason, "cii", "downtime_cost_rate", *_OF_THE_WHOLE_MISSION)
            if self._request.horizon:
                self._warnings.append(f"{reason} The curves hold it constant.")
        if system.layout.blocks:
            reason = (
                "Inside a standby or on_demand block, a failure is not the moment at which the "
                "system stops, so there is no rate to share out."
            )
            self._explain(reason, "cii", "downtime_cost_rate", *_OF_THE_WHOLE_MISSION)
        if fixed or system.layout.blocks or not coherent:
            return None
        self._explain(
            "The system has no chance of failing at the mission's end.", "frequency_share"
        )
        self._values["frequency_share"] = cii / (cii.sum() or np.nan)
        # A high demand can fail the mission at its start, with no component's help.
        risk = float(
            system.circuit.evaluate(system.over_time(np.zeros(1))).gain_over(self._overall)[0]
        )
        if system.is_down or not risk > 0:
            self._explain("The system is down already, or cannot fail.", "barlow_proschan")
        elif (causes := barlow_proschan.causes(timeline, duration, risk)) is None:
            self._explain("Its integral does not settle for these models.", "barlow_proschan")
        else:
            self._values["barlow_proschan"] = (
                self._rows.summed(np.maximum(causes, 0.0)) / causes.sum()
            )
        return float(cii.sum())

    def _add_measures_of_spending(self) -> None:
        measures = replacement_measures(self._system)
        measures |= cost_measures(self._system, self._values | measures, self._request.spend)
        self._values |= {name: self._rows.padded(values) for name, values in measures.items()}
        complete = (name for name, values in measures.items() if not np.isnan(values).any())
        self._explain("A common cause has no job of its own.", *complete)
        self._explain("A common cause has no place of its own in the structure.", "structural")
        if np.isnan(self._values["cim"]).all() and not np.isnan(self._values["ncim"]).all():
            self._explain("Taken together, the spending removes no risk.", "cim")
        needs = "It needs a cost above 0, or a cost curve and a chance of failing."
        self._explain(f"{needs} The sums leave out components with neither.", "cim", "ncim")
        self._explain("A basic event with no row in components cannot be replaced.", "rim")
        self._explain(f"It needs a cost, and a value for reliability. {HOW_TO_VALUE}", "rim_c")

    def _components(self) -> tuple[ComponentImportance, ...]:
        rows = np.column_stack([self._values[name] + 0.0 for name in MEASURES]).tolist()
        listed = []
        for id_, name, row, method in zip(
            self._ids, self._rows.names, rows, self._methods, strict=True
        ):
            values: dict[str, Any] = dict(zip(MEASURES, map(defined, row), strict=True))
            values["fussell_vesely_method"] = None if values["fussell_vesely"] is None else method
            listed.append(ComponentImportance(id_, name, **values))
        return tuple(listed)

    def _group(self, name: str, members: list[int]) -> GroupImportance:
        cim, ncim = (defined(self._values[measure][members].sum()) for measure in ("cim", "ncim"))
        return GroupImportance(name, tuple(self._ids[index] for index in members), cim, ncim)

    def _likeliest(self, cut_sets: CutSets) -> tuple[CutSet, ...]:
        fails, names = self._system.now.fails, self._system.layout.names(self._description)
        return tuple(
            CutSet(tuple(names[index] for index in members), float(fails[members].prod()))
            for members in islice(cut_sets.by_probability(fails), self._request.cut_sets)
        )
