"""A fleet's plans as a line per asset."""

from collections.abc import Iterator

from maintopt.common.wording import counted
from maintopt.economics.pricing import allowance
from maintopt.fleets.results import Fleet
from maintopt.reporting.formats import amount, reliability, share, table
from maintopt.reporting.terminal.plans import job_summary

_AIMS = {
    "reliability": "the most successful missions",
    "count": "the most assets that reach {}",
    "cost": "the cheapest way for every asset to reach {}",
}


def fleet_lines(fleet: Fleet) -> Iterator[str]:
    yield from (f"{fleet.name}: {_AIMS[fleet.objective].format(fleet.target)}", "")
    if fleet.cause:
        yield "No plan meets the limits." if fleet.status == "infeasible" else "No plan was found."
        yield fleet.cause
        return
    weighted = any(asset.weight != 1 for asset in fleet.assets)
    yield from table(
        ["Asset", "Weight", "Cost", "Reliability before", "After", "Target", "Jobs"],
        [
            [
                asset.name,
                amount(asset.weight) * weighted,
                amount(asset.cost),
                reliability(asset.reliability_before),
                reliability(asset.reliability),
                {None: "", True: "met", False: "missed"}[asset.reaches_target],
                job_summary(asset, 3),
            ]
            for asset in fleet.assets
        ],
        "<>>>><<",
    )
    budget = "" if fleet.budget is None else f" of a budget of {amount(fleet.budget)}"
    successes = (
        f"{fleet.expected_successes_before:,.4f} before, {fleet.expected_successes:,.4f} after"
    )
    figures = [
        ["Expected successes", f"{successes}, out of {amount(fleet.total_weight)}"],
        ["Cost", amount(fleet.cost, fleet.currency) + budget],
    ]
    if fleet.target is not None:
        figures.append(
            ["Reach the target", f"{fleet.assets_reaching_target:,} of {len(fleet.assets):,}"]
        )
    if fleet.assets_from_cache:
        figures.append(["From the cache", f"{fleet.assets_from_cache:,} of {len(fleet.assets):,}"])
    yield from ("", *table(["", ""], figures, "<<"), "", against_an_even_split(fleet))
    proof = (
        "Proven best"
        if fleet.status == "optimal"
        else f"Not proven best: the gap is {share(fleet.gap or 0)}"
    )
    yield f"{proof}. Method: {fleet.method}."


def against_an_even_split(fleet: Fleet) -> str:
    if not (even := fleet.even_split) or fleet.expected_successes is None:
        return ""
    money = "the same money" if fleet.budget is None else "the budget"
    if even.cost > allowance(fleet.cost if fleet.budget is None else fleet.budget):
        return f"An even split of {money} would not pay for the jobs that must be done."
    if fleet.objective != "reliability":
        reaching = counted(even.assets_reaching_target or 0, "asset")
        return f"With {money} split evenly, {reaching} would reach the target."
    gain = fleet.expected_successes - even.expected_successes
    if abs(gain) <= 1e-12 * fleet.total_weight:
        return f"Splitting {money} evenly would do as well."
    verdict = f"{gain:.3g} fewer" if gain > 0 else "but would miss the target"
    return (
        f"Splitting {money} evenly would give {even.expected_successes:,.4f} successes, {verdict}."
    )
