"""A fleet file to its assets, with every problem in every asset reported at once."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, WrapValidator

from maintopt.analyses.rivals import with_rival_warnings
from maintopt.common.errors import (
    Findings,
    InputError,
    Place,
    Problem,
    did_you_mean,
    refusal,
    some_of,
)
from maintopt.common.progress import progress
from maintopt.fleets.assets import Asset, FleetProblem
from maintopt.reading.description.asset_tables import inventories
from maintopt.reading.description.scenario import Inventory, ScenarioReader
from maintopt.reading.documents.document import Document, open_document
from maintopt.reading.documents.schema import Name, validated
from maintopt.scenario.description import Description
from maintopt.scenario.evidence import FittedModel
from maintopt.scenario.settings import Amount, Number, Section
from maintopt.selection.planning import plannability_warnings, require_plannable
from maintopt.system import System, compile_system, without_evidence

BUDGET = "limits.budget"
# A file's name; or, from Python, a scenario that is open already.
_Source = Annotated[
    Name, WrapValidator(lambda given, named: given if isinstance(given, Document) else named(given))
]


class _Entry(Section):
    scenario: _Source | None = None
    name: Name | None = None
    weight: Annotated[Number, Field(gt=0)] = 1.0


class _FleetLimits(Section):
    budget: Amount | None = None


class _FleetFile(Section):
    format: Literal[1] = 1
    name: Name | None = None
    limits: _FleetLimits = Field(default_factory=_FleetLimits)
    scenario: _Source | None = None
    assets: list[_Entry] = Field(default_factory=list)


class _Pending(NamedTuple):
    """An asset that has yet to be read. `name` stands in until its scenario gives one."""

    name: str
    is_named: bool
    weight: float
    describe: Callable[[], Description]


class FleetReader:
    """`settings` override every asset's, but for the budget, which is the fleet's."""

    def __init__(self, document: Document, settings: Mapping[str, Any]) -> None:
        self._settings = {**settings, BUDGET: None}
        self._document = document.overridden(
            {BUDGET: settings[BUDGET]} if BUDGET in settings else {}
        )
        self.fits: dict[FittedModel, None] = {}
        self._findings = Findings(warnings=list(document.warnings))

    def read(self) -> FleetProblem:
        content = self._document.content
        is_a_scenario = not {"assets", "scenario"} & set(content) and bool(
            {"mission", "tables"} & set(content)
        )
        if is_a_scenario:
            limits = content.get("limits") if isinstance(content.get("limits"), Mapping) else None
            content = {
                "name": content.get("name"),
                "limits": {"budget": (limits or {}).get("budget")},
            }
        file = validated(_FleetFile, content, Place(self._document.file), self._findings)
        self._findings.raise_if_any()
        assert file
        given = Counter(entry.name for entry in file.assets if entry.name)
        if repeated := [repr(name) for name, count in given.items() if count > 1]:
            message = f"More than one asset is named {some_of(repeated)}."
            self._findings.error(self._document.key("assets"), message, "Give each its own name.")
        if is_a_scenario or file.scenario:
            pending = self._from_one(
                self._opened(file.scenario, "scenario") if file.scenario else self._document, file
            )
        else:
            pending = self._from_several(file)
        assets = self._assets(pending)
        self._require_like_units(assets)
        self._findings.raise_if_any()
        return FleetProblem(
            name=file.name or Path(self._document.file or "Fleet").stem,
            assets=tuple(assets),
            budget=file.limits.budget,
            checksums=self._checksums(),
            warnings=tuple(dict.fromkeys(self._findings.warnings)),
        )

    def _opened(self, name: str | Document, key: str) -> Document:
        if isinstance(name, Document):
            self._document.parts.append(name)
            return name
        path = self._document.sources.folder / name
        try:
            self._document.parts.append(
                open_document(
                    path
                    if path.exists()
                    else self._document.sources.folder / name.replace("\\", "/")
                )
            )
        except InputError as error:
            placed = [
                p if p.place.file else replace(p, place=self._document.key(key))
                for p in error.problems
            ]
            raise InputError(placed) from None
        return self._document.parts[-1]

    def _from_several(self, file: _FleetFile) -> list[_Pending]:
        if not file.assets:
            remedy = (
                'Add [[assets]], each with scenario = "FILE"; or one scenario with an asset column.'
            )
            raise refusal("The fleet has no assets.", remedy, Place(self._document.file))

        def describe(entry: _Entry, key: str) -> Description:
            if entry.scenario is None:
                raise refusal(
                    "It is missing.", "Name the asset's scenario file.", self._document.key(key)
                )
            reader = ScenarioReader(self._opened(entry.scenario, key).overridden(self._settings))
            return reader.describe(reader.inventory())

        return [
            _Pending(
                entry.name
                or (entry.scenario if isinstance(entry.scenario, str) else f"number {n}"),
                bool(entry.name),
                entry.weight,
                partial(describe, entry, f"assets[{n}].scenario"),
            )
            for n, entry in enumerate(file.assets, start=1)
        ]

    def _from_one(self, document: Document, file: _FleetFile) -> list[_Pending]:
        document = document.overridden(self._settings)
        own, warnings = inventories(document)
        self._findings.warnings += warnings
        for number, entry in enumerate(file.assets, start=1):
            place = self._document.key(f"assets[{number}]")
            if entry.scenario:
                self._findings.error(
                    place,
                    "The fleet has one scenario for all, and so has this asset.",
                    "Keep one or the other.",
                )
            elif entry.name not in own:
                remedy = did_you_mean(str(entry.name), own, "Use a name from the asset column.")
                self._findings.error(place, f"There is no asset {entry.name!r}.", remedy)
        weights = {entry.name: entry.weight for entry in file.assets}

        def describe(name: str, inventory: Inventory) -> Description:
            return replace(ScenarioReader(document).describe(inventory), name=name)

        return [
            _Pending(name, True, weights.get(name, 1.0), partial(describe, name, own[name]))
            for name in own
        ]

    def _assets(self, pending: list[_Pending]) -> list[Asset]:
        """A problem or a warning that several assets share is said once."""
        problems, warnings = defaultdict(list), defaultdict(list)
        shapes: dict[Hashable, System] = {}
        read = []
        for number, entry in enumerate(pending):
            progress.info("%d of %d assets read", number, len(pending))
            try:
                description = entry.describe()
                if description.must or description.never:
                    remedy = "Remove the section, or give those components a rule."
                    place = description.setting("forced")
                    raise refusal("A fleet's jobs cannot be forced.", remedy, place)
                self.fits.update(dict.fromkeys(description.fits))
                like = shapes.get(description.shape)
                system = shapes[description.shape] = compile_system(description, like)
                require_plannable(system)
                # A model that cannot be evaluated shows only when it is tried.
                _ = system.now, system.after
            except InputError as error:
                for problem in error.problems:
                    problems[problem].append(entry.name)
            else:
                read.append((entry, system))
        warned = with_rival_warnings([system for _, system in read])
        assets = [
            Asset(
                name,
                entry.weight,
                without_evidence(system),
                {c.id: c.other_columns for c in system.description.components},
            )
            for name, (entry, _), system in zip(self._names(read), read, warned, strict=True)
        ]
        for asset in assets:
            for warning in plannability_warnings(asset.system):
                # The asset's name stands for its file, so that like warnings are found alike.
                own = warning.removeprefix(asset.system.description.file or "").lstrip(",: ")
                warnings[own].append(asset.name)
        self._findings.problems += [
            Problem(p.place, f"Asset {some_of(names, 3)}: {p.message}", p.remedy)
            for p, names in problems.items()
        ]
        self._findings.warnings += [
            f"Asset {some_of(names, 3)}: {text}" for text, names in warnings.items()
        ]
        return assets

    def _names(self, read: list[tuple[_Pending, System]]) -> Iterator[str]:
        """An asset with no name takes its scenario's, with a number if others have that too."""
        names = [
            entry.name if entry.is_named else system.description.name for entry, system in read
        ]
        counts = Counter(names)
        for number, (name, (entry, _)) in enumerate(zip(names, read, strict=True), start=1):
            yield name if entry.is_named or counts[name] == 1 else f"{name} ({number})"

    def _require_like_units(self, assets: list[Asset]) -> None:
        units = sorted({asset.system.description.time_unit for asset in assets})
        if len(units) > 1 and (timed := {"mission.duration", "limits.window"} & {*self._settings}):
            message = f"One {min(timed)} is set for assets whose time is in {' and '.join(units)}."
            self._findings.error(Place(self._document.file), message, "Set it in each scenario.")
        users = {
            a.system.description.currency.upper(): a.name
            for a in reversed(assets)
            if a.system.description.currency
        }
        if len(users) > 1:
            listed = some_of([f"{name} in {currency}" for currency, name in users.items()])
            remedy = "One budget needs one currency: convert the costs, or correct the label."
            self._findings.error(
                self._document.key("assets"),
                f"The assets are priced differently: {listed}.",
                remedy,
            )

    def _checksums(self) -> dict[str, str]:
        folder = self._document.sources.anchor
        return {
            name: value
            for document in (self._document, *self._document.parts)
            for name, value in document.checksums(folder).items()
        }
