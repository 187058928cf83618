"""A system with jobs forced in or out, or held close to a plan that was made before."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from maintopt.scenario.components import Component, Forced
from maintopt.scenario.settings import CappedLimits
from maintopt.system import System


def forced(system: System, must: Mapping[str, str | None], never: Collection[str]) -> System:
    """`must` has each component's action, or None where any will do."""

    def ruled(c: Component) -> Component:
        if c.id in must:
            return replace(c, rule="must", forced=Forced(must[c.id], c.rule))
        return replace(c, rule="never", forced=Forced(None, c.rule)) if c.id in never else c

    if not must and not never:
        return system
    components = tuple(map(ruled, system.description.components))
    return system.on_other_terms(replace(system.description, components=components))


def unforced(system: System) -> System:
    components = tuple(
        replace(c, rule=c.forced.own_rule, forced=None) if c.forced else c
        for c in system.description.components
    )
    return system.on_other_terms(replace(system.description, components=components))


def without_own_rules(system: System) -> System:
    components = (c if c.forced else replace(c, rule=None) for c in system.description.components)
    return system.on_other_terms(replace(system.description, components=tuple(components)))


def replanned(system: System, saved: Mapping[str, str], most_changes: int | None) -> System:
    """`saved` has the earlier plan's actions, by component."""
    limits = CappedLimits.model_construct(**dict(system.description.limits), changes=most_changes)
    return system.on_other_terms(replace(system.description, limits=limits, saved_plan=saved))


def without_saved_plan(system: System) -> System:
    if system.description.saved_plan is None:
        return system
    limits = system.description.limits.model_copy(update={"changes": None})
    return system.on_other_terms(replace(system.description, limits=limits, saved_plan=None))
