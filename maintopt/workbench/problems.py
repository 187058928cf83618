"""Where in the workbench each problem can be put right."""

import re
from dataclasses import replace

from maintopt.analyses.checking import Check, FoundProblem
from maintopt.common.errors import Findings
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.tables.columns import PARAMETERS
from maintopt.reading.tables.lines import lines_of
from maintopt.workbench.what_ifs import FORCED

_SPELLING = "“Decimal marks, dates and codes”"
_OF_SPELLING = re.compile(r"files\.decimal|date_order|values = |Use one of: failed")
_OF_A_MODEL = {"model", *(column.name for column in PARAMETERS)}


def screen_of(problem: FoundProblem) -> str:
    section = (problem.column or "").partition(".")[0]
    if not (problem.table or problem.file) and section == FORCED:
        return "plan"
    if problem.table == "hierarchy" or (not problem.table and section == "structure"):
        return "structure"
    is_in_data = problem.table or problem.file or section in ("", "tables", "files", "components")
    return "data" if is_in_data else "settings"


def at_their_fields(check: Check, document: Document) -> Check:
    """What a row's model lacks belongs in its type's form, unless the register has that column."""
    check = replace(check, problems=tuple(map(_reworded, check.problems)))
    register = next((table for table in check.tables if table.table == "components"), None)
    lacking = _OF_A_MODEL - {column.column for column in register.columns} if register else set()
    if not any(problem.column in lacking for problem in check.problems):
        return check
    tables = Tables(document, Findings())
    default = tables.default_type("components")
    kinds = {
        (line.place.file, line.place.table, line.place.row): line.record.get("type", default)
        for line in lines_of(tables.open("components"))
    }
    placed: dict[object, FoundProblem] = {}
    for problem in check.problems:
        kind = kinds.get((problem.file, problem.table, problem.row))
        if problem.column in lacking and isinstance(kind, str):
            key = f"types.{kind}.{problem.column}"
            remedy = "Choose a model here, or add failures or inspections under Data."
            remedy = remedy if problem.column == "model" else problem.remedy
            placed.setdefault(key, FoundProblem(None, None, None, key, problem.message, remedy))
        else:
            placed[problem] = problem
    return replace(check, problems=tuple(placed.values()))


def _reworded(problem: FoundProblem) -> FoundProblem:
    """A newcomer must not be sent to a file of settings, or to the command line."""
    remedy = problem.remedy
    if (problem.table, problem.column) == (None, "components"):
        remedy = "Drop a register with a row for each, and choose Components beside its name."
    elif "`columns`" in remedy or "columns = {" in remedy:
        remedy = "Choose what each column is, under its heading."
    elif "files.decimal" in remedy and not problem.table:
        remedy = "Type it with no mark between the thousands, or with a fourth decimal."
    elif problem.table and _OF_SPELLING.search(remedy):
        options = remedy if remedy.startswith(("Use one of", "Did you mean")) else ""
        remedy = f"{options} {'Or say' if options else 'Say'} what is meant under {_SPELLING}."
    return replace(problem, remedy=remedy.strip())
