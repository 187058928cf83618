"""Importance measures as a table, with a line on what each one answers."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from maintopt.analyses.importance.results import ComponentImportance, Importance
from maintopt.common.errors import some_of
from maintopt.reporting.formats import amount, small, table

_MOST_ROWS = 40
# Each measure's heading, and the question that it answers.
MEANINGS = {
    "failure_probability": ("Failure prob.", "How likely is it to fail in the mission?"),
    "birnbaum": ("Birnbaum", "How likely is the outcome to hang on it?"),
    "structural": ("Structural", "How much does it matter by its position alone?"),
    "improvement_potential": ("Potential", "How much risk would go if it were perfect?"),
    "criticality": ("Criticality", "What share of the risk would go if it were perfect?"),
    "fussell_vesely": ("Fussell-Vesely", "In what share of system failures does it take part?"),
    "fussell_vesely_upper_bound": ("FV upper bound", "An approximation to Fussell-Vesely."),
    "fussell_vesely_rare_event": ("FV rare event", "A rougher one, for small probabilities."),
    "raw": ("RAW", "By what factor would the risk rise if it failed?"),
    "rrw": ("RRW", "By what factor would the risk fall if it were perfect?"),
    "cii": ("CII", "At what rate does it bring the system down, at the mission's end?"),
    "barlow_proschan": (
        "Barlow-Proschan",
        "In what share of failed missions is it the last straw?",
    ),
    "frequency_share": ("Frequency share", "What share of the failure frequency is its?"),
    "downtime_cost_rate": ("Downtime cost", "What is its CII times the downtime rate?"),
    "cim": ("CIM", "If all got more money, what share of the gain would be its?"),
    "ncim": ("NCIM", "What is that gain, over the cost of all components?"),
    "rim": ("RIM", "How much reliability would replacing it gain?"),
    "rim_c": ("RIM_c", "What is that worth, over its cost?"),
}
CURVE_TITLES = {
    "birnbaum_from_new": "Birnbaum from new",
    "remaining_life_birnbaum": "Birnbaum from today",
    "cii": "CII from today",
}


def importance_lines(result: Importance) -> Iterator[str]:
    condition = "with everything new" if result.as_new else "in today's condition"
    yield f"{result.scenario}: importance {condition}, by {MEANINGS[result.shown[0]][0]}"
    yield f"The mission's failure probability is {small(result.failure_probability)}."
    if result.failure_frequency is not None:
        frequency = f"{small(result.failure_frequency)} per {result.time_unit}"
        yield f"The failure frequency at its end is {frequency}."
    yield ""
    yield from _measures(result)
    if result.groups:
        rows = [[g.name, str(len(g.members)), small(g.cim), small(g.ncim)] for g in result.groups]
        yield from ("", *table(["Group", "Members", "CIM", "NCIM"], rows, "<>>>"))
    if result.cut_set_count is not None:
        yield from ("", f"Minimal cut sets: {_large(result.cut_set_count)}.")
        rows = [[small(cut.probability), ", ".join(cut.members)] for cut in result.cut_sets]
        yield from table(["Probability", "The most probable"], rows, "><") if rows else ()
    if result.curves:
        rows = [
            [CURVE_TITLES[name] * (not index), lead.component, amount(lead.start, result.time_unit)]
            for name, curve in result.curves.items()
            for index, lead in enumerate(curve.leaders)
        ]
        yield from ("", *table(["Curve", "Led by", "From"], rows, "<<>"))
        yield "--json gives the curves themselves, and `maintopt report` draws them."
    yield from _reasons(result)


def by_first_measure(result: Importance) -> list[ComponentImportance]:
    def rank(component: ComponentImportance) -> tuple[bool, float]:
        value = getattr(component, result.shown[0])
        return value is None, -float(f"{value or 0:.11e}")

    return sorted(result.components, key=rank)


def cell(component: ComponentImportance, measure: str) -> str:
    method = component.fussell_vesely_method if measure == "fussell_vesely" else None
    label = "" if method in (None, "exact") else f" ({method})"
    return small(getattr(component, measure)) + label


def _measures(result: Importance) -> Iterator[str]:
    listed = by_first_measure(result)[:_MOST_ROWS]
    yield from table(
        ["Component", "Name", *(MEANINGS[name][0] for name in result.shown)],
        [[c.id, c.name or "", *(cell(c, name) for name in result.shown)] for c in listed],
        "<<" + ">" * len(result.shown),
    )
    if len(listed) < len(result.components):
        yield f"  The first {len(listed)} of {len(result.components):,}; -o FILE lists all."
    yield ""
    yield from table(["", ""], [MEANINGS[name] for name in result.shown], "<<")
    if len(result.shown) < len(MEANINGS):
        yield "  --measure NAME picks other columns, and --measure all shows every one."
    if result.in_blocks and "failure_probability" in result.shown:
        yield ""
        yield (
            f"The failure probability of {some_of(result.in_blocks)} is that of running for the "
            "whole mission, untested. The other measures allow for standby and proof tests."
        )


def _reasons(result: Importance) -> Iterator[str]:
    wanted = [*result.shown, *["cim", "ncim"] * bool(result.groups), "cut_sets"]
    headings = defaultdict(list)
    for name in dict.fromkeys(wanted):
        if name in result.reasons:
            is_partial = any(getattr(row, name, None) is not None for row in result.components)
            verdict = f"not given{' where there is a dash' * is_partial}. {result.reasons[name]}"
            headings[verdict].append(MEANINGS[name][0] if name in MEANINGS else "Cut sets")
    for verdict, names in headings.items():
        yield from ("", f"{', '.join(names)}: {verdict}")


def _large(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"{Decimal(count):.3e}"
