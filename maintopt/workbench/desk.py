"""A study that is open: its edits with their undoing, its last reading, and its search."""

import copy
import json
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

import maintopt
from maintopt.analyses import checking
from maintopt.analyses.checking import Check
from maintopt.analyses.importance.classical import classical_measures
from maintopt.analyses.importance.rows import Rows
from maintopt.api.scenarios import Scenario, scenario_of
from maintopt.api.what_ifs import with_forcing
from maintopt.common.chances import Floats
from maintopt.common.errors import InputError
from maintopt.reading.documents.document import Document
from maintopt.scenario.description import Description
from maintopt.workbench.problems import at_their_fields
from maintopt.workbench.searches import Search
from maintopt.workbench.studies import State, Study

# A what-if changes only these, so the tables need not be read and fitted again.
_QUICK = ("limits", "costs", "forced")
_UNDOINGS = 50


@dataclass(frozen=True)
class Reading:
    """`scenario` is None while it has problems that stop it from being read."""

    state: State
    document: Document
    check: Check
    scenario: Scenario | None

    @property
    def description(self) -> Description | None:
        return self.scenario._description if self.scenario else None


class Desk:
    def __init__(self, study: Study) -> None:
        self.study = study
        # Two locks, so that an edit is saved at once even while the tables are being read.
        self._editing, self._reading = threading.Lock(), threading.RLock()
        self._earlier: deque[State] = deque(maxlen=_UNDOINGS)
        self._last: tuple[str, Reading] | None = None
        self._base: tuple[str, Reading] | None = None
        self._search: Search | None = None
        self._potentials: tuple[Scenario, Floats] | None = None

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    @property
    def first_read(self) -> Description | None:
        """The scenario before any what-if, or since its tables were last read."""
        return self._base[1].description if self._base else None

    def edit(self, change: Callable[[State], object]) -> None:
        """It is on the disk before this returns. A change that is refused leaves nothing behind."""
        with self._editing:
            before = self.study.load()
            change(state := copy.deepcopy(before))
            if state != before:
                self.study.save(replace(state, is_edited=True))
                if state.files_version == before.files_version:
                    self._earlier.append(before)
                else:
                    self._earlier.clear()

    def undo(self) -> None:
        with self._editing:
            if self._earlier:
                self.study.save(self._earlier[-1])
                self._earlier.pop()

    def read(self) -> Reading:
        with self._reading:
            state = self.study.load()
            whole, slow = _signature(state), _signature(state, but=_QUICK)
            if not self._last or self._last[0] != whole:
                base = self._base[1] if self._base and self._base[0] == slow else None
                self._last = whole, self._varied(base, state) if base else self._afresh(state)
                if not base and self._last[1].check.ok:
                    self._base = slow, self._last[1]
            return replace(self._last[1], state=state)

    def search(self, scenario: Scenario, again: bool = False) -> Search:
        """The one under way if it is for this scenario. Any other is stopped."""
        with self._reading:
            if again or not self._search or self._search.scenario is not scenario:
                self._search = Search(scenario, after=self._search)
            return self._search

    def potentials(self, scenario: Scenario) -> Floats:
        """What shades the diagram. No what-if changes them, and they are slow on a large system."""
        base = scenario._original or scenario
        if not self._potentials or self._potentials[0] is not base:
            measures = classical_measures(system := base._system(), Rows(system))
            self._potentials = base, measures["improvement_potential"]
        return self._potentials[1]

    def stop(self) -> None:
        """It waits a moment, so that a solver can clear away its files and processes."""
        if search := self._search:
            search.stop()
            search.finished(within=2)

    def _afresh(self, state: State) -> Reading:
        document = self.study.document(state)
        try:
            scenario = Scenario(document)
        except InputError as error:
            return _failed(state, document, error)
        return Reading(state, document, maintopt.check(scenario), scenario)

    def _varied(self, base: Reading, state: State) -> Reading:
        assert base.scenario
        settings = {key: state.content.get(key) for key in _QUICK}
        document = base.document.overridden(settings)
        try:
            scenario = scenario_of(base.scenario, settings)
            with_forcing(scenario._system(), None, None)
        except InputError as error:
            return _failed(state, document, error)
        warnings = scenario._system().description.warnings + scenario._description.work_warnings
        return Reading(state, document, replace(base.check, warnings=warnings), scenario)


def _failed(state: State, document: Document, error: InputError) -> Reading:
    check = replace(checking.failed(error), tables=tuple(document.sources.readings()))
    return Reading(state, document, at_their_fields(check, document), None)


def _signature(state: State, but: tuple[str, ...] = ()) -> str:
    content = {key: value for key, value in state.content.items() if key not in but}
    return json.dumps([content, state.files_version])
