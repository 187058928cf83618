"""The look that all plots share, and their way into a page as SVG whose text stays text."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from maintopt.common.chances import Chances, Floats
from maintopt.reporting.formats import printable

INK, MUTED, BLUE, RUST, PALE = "#1c2733", "#5b6875", "#0b5c8a", "#b4471f", "#cfe2ee"
# Each series differs in its dashes as well as its colour.
SERIES = ((BLUE, "-"), (RUST, "--"), ("#2f7d5b", "-."), ("#6b4fa0", ":"))
_WIDER_SCRIPTS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK KR",
    "Malgun Gothic",
    "Apple SD Gothic Neo",
    "Microsoft YaHei",
)


class Chart(NamedTuple):
    """`key` is the part of the page that it belongs in, then a colon and a name if need be."""

    key: str
    title: str
    figure: Figure

    def titled(self) -> Figure:
        with styled():
            self.figure.suptitle(printable(self.title), x=0.02, ha="left", fontsize=10.5)
        self.figure.set_layout_engine("constrained")
        return self.figure

    def svg(self) -> str:
        text = io.StringIO()
        with styled(), matplotlib.rc_context({"svg.hashsalt": self.key}), warnings.catch_warnings():
            # The browser draws the text, in its own fonts.
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.figure.savefig(text, format="svg")
        svg = text.getvalue()
        box = re.search(r'viewBox="[^"]*"', svg)
        assert box
        body = svg[svg.index('<g id="figure_1">') :]
        # Ids would repeat from plot to plot. Only the marks that the slider shows are looked up.
        body = re.sub(r'<g id="(?!stop-)[^"]*"', "<g", body)
        body = re.sub(r"(<text [^>]*?)font-family: [^;\"]*;? ?", r"\1", body)
        return f'<svg {box[0]} aria-hidden="true">' + re.sub(r"\s*\n\s*", " ", body)


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _WIDER_SCRIPTS if name in installed)]


@contextmanager
def styled() -> Iterator[None]:
    """Whatever the user's own Matplotlib settings are."""
    settings: Any = {
        **{k: v for k, v in matplotlib.rcParamsDefault.items() if k != "backend"},
        "font.family": _fonts(),
        "font.size": 9.5,
        "text.parse_math": False,
        "text.color": INK,
        "svg.fonttype": "none",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.spines.left": False,
        "axes.edgecolor": "#9aa5b1",
        "axes.labelcolor": MUTED,
        "axes.grid": True,
        "axes.grid.axis": "y",
        "axes.axisbelow": True,
        "grid.color": "#e4e8ec",
        "xtick.color": MUTED,
        "ytick.color": MUTED,
        "ytick.major.size": 0,
        "lines.linewidth": 1.8,
        "legend.frameon": False,
        "legend.fontsize": 9,
    }
    with matplotlib.rc_context(settings):
        yield


def new_axes(across: str, up: str, legend_rows: int = 1) -> tuple[Figure, Axes]:
    """Narrow enough to be read on a phone. A wide page shows two side by side."""
    figure = Figure(figsize=(4.7, 3.1))
    axes = figure.add_subplot()
    figure.subplots_adjust(0.17, 0.15, 0.96, 0.97 - 0.065 * legend_rows)
    axes.set_xlabel(printable(across))
    axes.set_ylabel(printable(up))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(_short))
    return figure, axes


def add_legend(axes: Axes, columns: int = 3) -> None:
    """A label may start with _, which Matplotlib takes to mean 'hidden', so each is passed."""
    drawn: list[Any] = [*axes.containers, *axes.lines, *axes.collections]
    artists = [artist for artist in drawn if not str(artist.get_label()).startswith("_child")]
    labels = [printable(str(artist.get_label())) for artist in artists]
    labels = [label if len(label) <= 26 else f"{label[:25]}…" for label in labels]
    axes.legend(
        artists,
        labels,
        loc="lower left",
        bbox_to_anchor=(-0.02, 1),
        ncols=columns,
        borderaxespad=0.1,
        columnspacing=1.1,
        handlelength=1.9,
        handletextpad=0.5,
    )


def on_a_risk_axis(axes: Axes, series: Sequence[Chances]) -> list[Floats]:
    """Reliability as a percentage; or, where that would read 100% throughout, the risk."""
    if max(chances.fails.max() for chances in series) < 0.005:
        axes.set_ylabel("Chance of failure")
        return [chances.fails for chances in series]
    axes.set_ylabel("Reliability")
    axes.yaxis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{100 * value:.4g}%" if value < 1 + 1e-9 else "")
    )
    return [chances.works for chances in series]


def _short(value: float, _: object) -> str:
    for size, suffix in ((1e12, ""), (1e9, "bn"), (1e6, "M"), (1e5, "k")):
        if abs(value) >= size:
            return (
                f"{value / (1e3 if suffix == 'k' else size):.4g}{suffix}"
                if suffix
                else f"{value:.3g}"
            )
    if 0 < abs(value) < 1e-3:
        return np.format_float_scientific(value, 2, trim="-", exp_digits=1)
    return f"{value + 0.0:,.5g}"
