"""Whether another spend would be clearly better, once the loss from a failure is counted."""

from maintopt.common.wording import money
from maintopt.economics.pricing import allowance
from maintopt.selection.goals.objectives import Goal, pursue
from maintopt.selection.optimiser import Optimiser
from maintopt.selection.question.outcome import Outcome, starts_by_id
from maintopt.solving.clock import Clock

# A saving is clear from this share of the plan's total.
_CLEARLY = 0.02
# It is a side question, and any plan that is found makes the point.
_ROUGH, _STEPS, _FEW_STEPS = 5e-3, 60, 6


def spending_advice(optimiser: Optimiser, goal: Goal, plan: Outcome, clock: Clock) -> str | None:
    """Only the budget is lifted. The other limits, the rules and any target still hold."""
    system, description = optimiser.system, optimiser.system.description
    loss = description.costs.mission_failure
    if not loss or clock.out_of_time or (goal.objective == "total-cost" and goal.budget is None):
        return None

    def total(outcome: Outcome) -> float:
        return outcome.cost + loss * float(outcome.chances.fails)

    # No plan that costs more than this one's total can beat it.
    most, search = total(plan), optimiser
    if most > allowance(optimiser.limits.budget):
        limits = optimiser.limits.model_copy(update={"budget": most})
        search = Optimiser(system, limits, optimiser.solver)
        search.learn_from(optimiser)
        search.ledger.evaluate(plan.jobs, 0.0, starts_by_id(system, plan))
    steps = _STEPS if optimiser.is_small else _FEW_STEPS
    best = pursue(search, Goal("total-cost", most, goal.target, _ROUGH), clock.share(1, steps)).best
    if not best or (saving := most - total(best)) <= _CLEARLY * most:
        return None
    spend, saved, lost = (money(a, description.currency) for a in (best.cost, saving, loss))
    risks = (f"{100 * float(each.chances.fails):.3g}%" for each in (best, plan))
    lifted = " --set limits.budget=none" * (best.cost > allowance(goal.budget))
    return (
        f"Spending {'less' if best.cost < plan.cost else 'more'} would be better in total. "
        f"With a failed mission losing {lost}, a plan for {spend} beats this one by {saved}, at a "
        f"risk of {' instead of '.join(risks)}. To see the best such plan, use "
        f"--objective total-cost{lifted}."
    )
