"""Says what was made of a work-order export, and what is doubtful about its repeated orders."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

from maintopt.common.errors import some_of
from maintopt.common.wording import counted
from maintopt.reading.description.components.work_orders import OrderReader, shown
from maintopt.scenario.service import Service

# A life is doubtful if it is under so many repeat windows, and under this share of the usual one.
_NEARLY_A_REPEAT, _SHORT_SHARE = 6, 0.05


def state_what_was_done(service: Service, orders: OrderReader, unmentioned: Sequence[str]) -> None:
    """`unmentioned` are the types that have no order at all."""
    remedy = (
        "`maintopt lifetimes` lists the lives. To change this, set first_day, last_day or "
        "repeat_days in the table's entry."
    )
    message = " ".join(_sentences(service, orders, unmentioned))
    orders.table.findings.warn(orders.table.origin, message, remedy)


def _sentences(service: Service, orders: OrderReader, unmentioned: Sequence[str]) -> Iterator[str]:
    failures = sum(job.is_failure for jobs in orders.renewals.values() for job in jobs)
    renewals, (first, last) = service.orders - len(service.omitted) - failures, orders.period
    yield (
        f"Of {counted(service.orders, 'order')}, it uses {counted(failures, 'failure')} and "
        f"{counted(renewals, 'renewal')}, each as a replacement."
    )
    strangers = (o.component or "none" for o in service.omitted if o.reason == "other equipment")
    kinds = some_of([f"{count:,} {kind}" for kind, count in orders.other_kinds.most_common()])
    reasons = {
        "repeat": f"within {orders.repeat_days:g} days of the order before, taken for the same job",
        "other kind": f"of other kinds ({kinds})",
        "other equipment": f"for other equipment ({some_of([*dict.fromkeys(strangers)], 3)})",
        "outside the period": "outside the period",
        "installation": "on the day of installation",
        "cancelled": "cancelled",
        "open": "still open, with no date",
    }
    counts = Counter[str](order.reason for order in service.omitted)
    if parts := [f"{counts[reason]:,} {why}" for reason, why in reasons.items() if counts[reason]]:
        yield f"It leaves out {'; '.join(parts)}."
    start = shown(first) if math.isfinite(first) else "each component's installation"
    found = (
        orders.days and f", and has them from {shown(orders.days[0])} to {shown(orders.days[-1])}"
    )
    yield f"It is taken to hold all such orders from {start} to {shown(last)}{found or ''}."
    if service.unknown_starts:
        began = "before that, or " * math.isfinite(first) + "on an unknown day"
        yield f"The fit leaves out the lives that began {began} ({service.unknown_starts:,})."
    if unmentioned:
        yield f"It has no order for {some_of(unmentioned)}, and gives no lives there."


def note_doubtful_repeats(service: Service, orders: OrderReader, unit_days: float) -> None:
    """A false short life flattens the fitted wear, and a merged true one hides a failure."""
    window, table, lives = max(orders.repeat_days, 1), orders.table, defaultdict(list)
    for life in service.lives:
        lives[life.type].append(life)
    repeated = {order.component for order in service.omitted if order.reason == "repeat"}
    for kind, own in lives.items():
        usual = median(life.time for life in own) * unit_days
        brief = min(_NEARLY_A_REPEAT * window, _SHORT_SHARE * usual) / unit_days
        if short := [life for life in own if life.event == "failed" and life.time <= brief]:
            days = math.ceil(round(max(life.time for life in short) * unit_days, 6))
            table.findings.warn(
                replace(table.origin, row=short[0].row),
                f"{kind}: {counted(len(short), 'failure')} came within {counted(days, 'day')} of "
                "the start of a life, which lowers the wear that is fitted.",
                "If such an order is for the job before, raise repeat_days.",
            )
        if usual < 10 * window and any(life.component in repeated for life in own):
            message = f"{kind}: lives are so short that true failures may be taken for repeats."
            table.findings.warn(table.origin, message, "Lower repeat_days.")
