"""The [ranking] section, checked against the criteria that are ranked on."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from maintopt.common.chances import Floats
from maintopt.common.errors import Findings, did_you_mean, some_of
from maintopt.common.names import matching
from maintopt.reading.description.ranking.grades import Grading
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.schema import RankingSettings, validated

T = TypeVar("T")


class Preferences:
    def __init__(self, document: Document, findings: Findings) -> None:
        self._document, self._findings = document, findings
        given = document.content.get("ranking") or {}
        settings = validated(RankingSettings, given, document.key("ranking"), findings)
        self._settings = settings or RankingSettings()
        self.criteria = self._settings.criteria

    def require_known(self, known: Sequence[str]) -> None:
        for key in ("criteria", "less_is_more", "grades", "bands", "weights"):
            for name in getattr(self._settings, key):
                if not matching(name, known):
                    remedy = did_you_mean(name, known, f"There are {some_of(known, 20)}.")
                    self._error(key, f"There is no criterion {name!r}.", remedy)
        for name, bands in self._settings.bands.items():
            if (np.diff(bands) <= 0).any():
                self._error(
                    f"bands.{name}", "The bands do not rise.", "List their upper ends in order."
                )
        self._findings.raise_if_any()

    def grading(self, name: str) -> Grading:
        return Grading(_entry(self._settings.grades, name), _entry(self._settings.bands, name))

    def less_is_more(self, names: Sequence[str]) -> tuple[str, ...]:
        return tuple(name for name in names if matching(name, self._settings.less_is_more))

    def weights(self, names: Sequence[str]) -> Floats | None:
        if not self._settings.weights:
            return None
        weights = np.array([_entry(self._settings.weights, name) for name in names], dtype=float)
        if unweighted := [name for name in names if _entry(self._settings.weights, name) is None]:
            return self._unusable(
                "weights",
                f"There is no weight for {some_of(unweighted)}.",
                "Give each criterion one.",
            )
        if not weights.any():
            return self._unusable("weights", "Every weight is 0.", "Make at least one larger.")
        return weights / weights.sum()

    def pairwise(self, names: Sequence[str]) -> Floats | None:
        """Given weights take its place."""
        rows, size = self._settings.pairwise, len(names)
        if rows is None or self._settings.weights:
            return None
        if [len(row) for row in rows] != [size] * size:
            remedy = f"Give a row and a column for each of {', '.join(names)}, in that order."
            return self._unusable("pairwise", f"It is not {size} by {size}.", remedy)
        matrix = np.array(rows)
        # A third is often typed as 0.33, and an eighth as 0.13.
        for row, column in np.argwhere(np.triu(np.abs(matrix * matrix.T - 1) > 0.05)).tolist():
            message = (
                f"It is {matrix[row, column]:g}, and its mirror image is {matrix[column, row]:g}."
            )
            remedy = 'Each must be 1 over the other, as 3 and "1/3" are, with 1 on the diagonal.'
            self._error(f"pairwise[{row + 1}][{column + 1}]", message, remedy)
        return np.sqrt(matrix / matrix.T)

    def _unusable(self, key: str, message: str, remedy: str) -> Floats | None:
        """Settings made for the scenario's own criteria need not suit those asked for instead."""
        overridden = self._document.overridden_keys
        if "ranking.criteria" in overridden and not any(
            k.startswith(f"ranking.{key}") for k in overridden
        ):
            self._findings.warn(self._document.key(f"ranking.{key}"), message, "AHP is left out.")
        else:
            self._error(key, message, remedy)
        return None

    def _error(self, key: str, message: str, remedy: str) -> None:
        self._findings.error(self._document.key(f"ranking.{key}"), message, remedy)


def _entry(entries: Mapping[str, T], name: str) -> T | None:
    key = matching(name, entries)
    return None if key is None else entries[key]
