"""Ids that nearly match, as they do after a typist or a spreadsheet has handled them."""

from collections.abc import Collection, Iterable
from functools import cached_property

from maintopt.common.errors import Findings, Place, some_of
from maintopt.common.names import by_id_key, id_key


class KnownIds:
    """Finds the component that another table means, and says so where the spelling differs."""

    def __init__(self, ids: Collection[str], findings: Findings) -> None:
        self._ids, self._findings = ids, findings
        self._taken: dict[str, tuple[str, Place]] = {}

    def like(self, name: str) -> list[str]:
        return [name] if name in self._ids else self._by_key.get(id_key(name), [])

    def resolved(self, name: str, place: Place) -> str:
        """`name` itself, if no component is meant or several could be."""
        alike = self.like(name)
        if len(alike) != 1:
            return name
        if alike != [name]:
            self._taken.setdefault(name, (alike[0], place))
        return alike[0]

    def report(self) -> None:
        if self._taken:
            pairs = some_of([f"{name!r} for {known!r}" for name, (known, _) in self._taken.items()])
            self._findings.warn(
                next(iter(self._taken.values()))[1],
                f"Ids that are nearly a component's are taken for it: {pairs}.",
                "Spell each as the components table does; if it is another unit, rename it.",
            )

    @cached_property
    def _by_key(self) -> dict[object, list[str]]:
        return by_id_key(self._ids)


def note_twins(names: Iterable[object], what: str, place: Place, findings: Findings) -> None:
    """Warns of names in one column that are nearly the same. `what` is their plural."""
    alike = by_id_key(name for name in names if isinstance(name, str)).values()
    if twins := [" and ".join(map(repr, same[:3])) for same in alike if len(same) > 1]:
        message = f"These are taken for different {what}: {some_of(twins)}."
        findings.warn(place, message, "If they are one, spell it the same everywhere.")
