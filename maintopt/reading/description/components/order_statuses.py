"""What an export's status columns say of each order: cancelled, still open, or done."""

import re
from functools import cache
from typing import Literal

from maintopt.reading.tables.table import Table

Status = Literal["cancelled", "doubtful", "open", "done"]

_HEADING = re.compile(r"stat(us|ut)|stat(e|\b|_)|sttxt|[au]sttx|ustxt", re.I)
_OF_THE_EQUIPMENT = re.compile("equip|asset|location", re.I)
# Codes count only in capitals, or alone in their cell, as "can run" cancels nothing.
_CANCELLED = re.compile(
    r"\b(CAN|CANC|CNCL|CANCEL|DLFL|DLT|LÖVM)\b"
    r"|(?i:^(can|canc|cncl|cancel|dlfl)$|\b(cancell?ed|void(ed)?|rejected|deleted|storniert)\b)"
)
# SAP also flags finished orders for deletion, to archive them.
_IN_DOUBT = re.compile(r"\b(P?CNF|not|no)\b", re.I)
_DONE = re.compile(r"\b(TECO|CLSD|CNF|COMP|closed?|completed?|finished|done)\b", re.I)
_OPEN = re.compile(
    r"\b(WAPPR|APPR|WSCH|WMATL|WPCOND|INPRG|CRTD|REL|OSNO|NOPR|open|new|created|released|approved"
    r"|planned|scheduled|waiting|pending|in progress|on hold)\b",
    re.I,
)


def statuses_of(table: Table) -> list[tuple[Status | None, str]]:
    """Each order's status, and the heading of the column that says so."""
    found: list[tuple[Status | None, str]] = [(None, "")] * table.rows
    rank = (None, "open", "done", "doubtful", "cancelled").index
    meaning = cache(_meaning)
    for heading in filter(_HEADING.search, table.unused):
        if _OF_THE_EQUIPMENT.search(heading):
            continue
        for row, cell in enumerate(table.other_cells[heading]):
            if rank(status := meaning(str(cell).strip())) > rank(found[row][0]):
                found[row] = status, heading
    return found


def _meaning(text: str) -> Status | None:
    if _CANCELLED.search(text):
        return "doubtful" if _IN_DOUBT.search(text) else "cancelled"
    return "done" if _DONE.search(text) else "open" if _OPEN.search(text) else None
