"""A rival account of the readings, in words."""

from collections.abc import Mapping

from maintopt.condition.models.declaration import GAUGE_SD, SPEED_CV
from maintopt.scenario.evidence import Rival

_SHOWS = {GAUGE_SD: "are noisy", SPEED_CV: "show that some units wear steadily faster than others"}
_SIZE_OF = {GAUGE_SD: "how noisy the gauge is", SPEED_CV: "how much units differ in speed"}
_MORE = {GAUGE_SD: "Measure the gauge's error", SPEED_CV: "Add readings of more units"}


def finding(rival: Rival, parameters: Mapping[str, float]) -> str:
    """`parameters` are those in use."""
    if rival.is_shown:
        shown = (f"{_SHOWS[t]} ({t} about {rival.parameters[t]:.2g})" for t in rival.terms)
        return f"The readings {' and '.join(shown)}, which the model leaves out."
    (term,) = rival.terms
    used, other = parameters.get(term, 0.0), rival.parameters[term]
    return (
        f"The readings cannot settle {_SIZE_OF[term]}: {term} is taken as {used:.2g}, "
        f"but could be as {'high' if other > used else 'low'} as {other:.2g}."
    )


def remedy(rival: Rival) -> str:
    if rival.is_shown:
        return "Set " + " and ".join(f'{term} = "fit"' for term in rival.terms) + "."
    (term,) = rival.terms
    return f"{_MORE[term]}, or set {term} to a value that you can defend."


def left_out_in_words(rivals: tuple[Rival, ...]) -> list[str]:
    """For where there is no mission to say how much they matter to."""
    return [f"{finding(rival, {})} {remedy(rival)}" for rival in rivals if rival.is_shown]
