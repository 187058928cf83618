"""A fleet's plans as one page."""

from markupsafe import Markup

from maintopt.common.version import __version__
from maintopt.fleets.results import Fleet
from maintopt.reporting.pages.plotting import BLUE, INK, RUST, Chart, add_legend, new_axes, styled
from maintopt.reporting.pages.templating import fill
from maintopt.reporting.terminal.fleets import against_an_even_split


def render(fleet: Fleet) -> str:
    chart = _budget_curve(fleet) if len(fleet.curve) > 1 else None
    return fill(
        "fleet.html",
        fleet=fleet,
        curve=[(chart.title, Markup(chart.svg()))] if chart else [],
        at_risk=sorted(fleet.assets, key=lambda a: -a.weight * (a.failure_probability or 0))[:10],
        even_split=against_an_even_split(fleet),
        job_count=sum(len(asset.actions) for asset in fleet.assets),
        version=__version__,
    )


def _budget_curve(fleet: Fleet) -> Chart:
    assert fleet.even_split and fleet.cost is not None and fleet.expected_successes is not None
    with styled():
        figure, axes = new_axes(
            f"Cost ({fleet.currency})" if fleet.currency else "Cost", "Expected successes"
        )
        costs, successes = (
            [p.cost for p in fleet.curve],
            [p.expected_successes for p in fleet.curve],
        )
        axes.plot(
            costs, successes, "o-", color=BLUE, markersize=3, linewidth=1.3, label="Shared by need"
        )
        axes.plot(
            fleet.even_split.cost,
            fleet.even_split.expected_successes,
            "s",
            color=INK,
            fillstyle="none",
            label="Split evenly",
        )
        axes.plot(fleet.cost, fleet.expected_successes, "D", color=RUST, label="This plan")
        add_legend(axes)
    return Chart("fleet", "Successful missions against budget", figure)
