"""A relaxation of a system in which some block or common cause has too many options to list.

Each such event keeps the jobs that matter most to it, and gets the best of the others for nothing.
"""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from maintopt.behaviour.blocks import Block
from maintopt.behaviour.causes import OwnFailure
from maintopt.behaviour.layout import Rule
from maintopt.system import System

_MOST_OPTIONS = 1 << 14
_MOST_TIED_OPTIONS = 1 << 10
# For a standby with several waiting: its options times the slow steps that each takes.
_MOST_SLOW_STEPS = 1 << 11


def relaxed(system: System) -> System | None:
    """None if every event's options can be listed."""
    if system.ignored or not system.layout.rules:
        return None
    components, jobs = system.description.components, system.jobs
    owners = jobs.component[:-1]
    options = Counter({c: int(components[c].rule != "must") for c in system.layout.wholes})
    options.update(c for c in owners[~np.isnan(jobs.cost[:-1])] if components[c].rule != "never")
    gain = np.zeros(len(components))
    np.maximum.at(gain, owners, system.after.gain_over(system.alone.pick(owners)))

    ignored: dict[Rule, frozenset[int]] = {}
    for rule in system.layout.rules:
        deciders, most = system.events.deciders(rule), _most_options(rule)
        if math.prod(options[component] for component in deciders) <= most:
            continue
        # A part's condition is not known without the jobs on its wholes, so those come first.
        wholes = {whole for c in rule.components for whole in system.layout.wholes[c][1:]}
        first = system.layout.wholes[rule.component] if isinstance(rule, OwnFailure) else ()
        deciders.sort(
            key=lambda c: (c not in first, not system.failed[c], c not in wholes, -gain[c])
        )
        count, most = 1, 1 if first else most
        for kept, component in enumerate(deciders):
            count *= options[component]
            if count > most and component not in first and options[component] > 1:
                ignored[rule] = frozenset(c for c in deciders[kept:] if options[c] > 1)
                break
    return replace(system, ignored=ignored) if ignored else None


def _most_options(rule: Rule) -> int:
    if not isinstance(rule, Block):
        return _MOST_TIED_OPTIONS
    most = _MOST_TIED_OPTIONS if len(rule.events) > 1 else _MOST_OPTIONS
    return min(most, _MOST_SLOW_STEPS // steps) if (steps := rule.rule.slow_steps) else most
