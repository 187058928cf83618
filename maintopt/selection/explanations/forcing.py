"""What forcing jobs in or out costs, and how far any plan is from a better one, in words."""

from typing import Protocol

from maintopt.common.wording import money
from maintopt.selection.question.query import PROOF


class Figures(Protocol):
    """Those of a plan, or of a horizon."""

    @property
    def status(self) -> str: ...
    @property
    def failure_probability(self) -> float | None: ...
    @property
    def cost(self) -> float | None: ...
    @property
    def total_cost(self) -> float | None: ...
    @property
    def objective(self) -> str: ...
    @property
    def currency(self) -> str: ...


def price_of_forcing(forced: Figures, free: Figures) -> str:
    if free.cost is None:
        verb = "is no plan" if free.status == "infeasible" else "was no plan found"
        return f"Without that, there {verb}{' either' * (forced.cost is None)}."
    best = "the best plan" if free.status == "optimal" else "the best plan found"
    if forced.cost is None:
        risk, cost = _percent(free.failure_probability or 0.0), money(free.cost, free.currency)
        return f"Without that, {best} costs {cost}, with a risk of failure of {risk}."
    if difference := set_against(forced, free):
        return f"Against {best} without that, {difference}."
    if free.status != "optimal":
        return "What that costs is not known, since the search without it was cut short."
    return "That costs nothing: the best plan without it has the same risk and cost."


def set_against(own: Figures, other: Figures) -> str:
    """As a clause about `own`. It is empty where the two are level."""
    assert own.cost is not None and other.cost is not None
    risks = own.failure_probability or 0.0, other.failure_probability or 0.0
    same_risk = abs(risks[0] - risks[1]) <= PROOF * min(risks[1], 1 - risks[1])
    if same_risk and own.cost == other.cost:
        return ""
    digits = next((n for n in range(3, 9) if len({_percent(r, n) for r in risks}) > 1), 3)
    risk = "{} instead of {}".format(*(_percent(r, digits) for r in risks))
    clause = (
        f"the risk of failure is {'the same' if same_risk else risk}, "
        f"and the work costs {_more(own.cost - other.cost, own.currency)}"
    )
    if own.total_cost is not None and other.total_cost is not None:
        total = _more(own.total_cost - other.total_cost, own.currency)
        clause += f"; with the expected loss, the total is {total}"
    return clause


def _more(amount: float, currency: str) -> str:
    if not amount:
        return "the same"
    return f"{money(abs(amount), currency)} {'more' if amount > 0 else 'less'}"


def _percent(chance: float, digits: int = 3) -> str:
    return f"{100 * chance:.{digits}g}%"
