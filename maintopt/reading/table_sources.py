"""Opens a table wherever the scenario keeps it: in a file, inline, or in a DataFrame."""

from collections.abc import Mapping, Sequence
from typing import Any

from maintopt.errors import Findings, Place, did_you_mean, refusal
from maintopt.reading.columns import TABLES
from maintopt.reading.delimited import split_rows
from maintopt.reading.encodings import decode
from maintopt.reading.headers import Headings, table_from_columns, table_from_rows
from maintopt.reading.schema import Files, TableFile
from maintopt.reading.sources import Sources
from maintopt.reading.table import Spelling, Table


def file_table(
    name: str, entry: TableFile, files: Files, sources: Sources, key: Place, findings: Findings
) -> Table:
    known = [column.name for column in TABLES[name]]
    for column in entry.columns:
        if column not in known:
            remedy = did_you_mean(column, known, 'Write columns = { known_name = "Your heading" }.')
            raise refusal(f"The {name} table has no column {column!r}.", remedy, key)
    headings = Headings(TABLES[name], entry.columns)
    origin = Place(sources.label(entry.file), name)
    data = sources.read(entry.file, key)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise refusal("The file is a workbook, not text.", "Save the sheet as CSV.", origin)
    text = decode(data, origin, findings, entry.encoding or files.encoding)
    rows, delimiter = split_rows(text, origin, headings.score)
    spelling = Spelling(
        entry.decimal or files.decimal, entry.date_order or files.date_order, delimiter == ";"
    )
    return table_from_rows(rows, headings, origin, findings, spelling)


def inline_table(name: str, rows: Any, files: Files, origin: Place, findings: Findings) -> Table:
    headings = Headings(TABLES[name], {})
    if is_frame(rows):
        columns, count = _frame_columns(rows, headings), len(rows)
    elif isinstance(rows, list | tuple) and all(isinstance(row, Mapping) for row in rows):
        columns, count = _record_columns(rows, headings), len(rows)
    else:
        raise refusal(
            f"{name} is not a list of rows.",
            f'Write each row under [[{name}]], or name a file: [tables] {name} = "{name}.csv".',
            Place(origin.file, column=name),
        )
    spelling = Spelling(files.decimal, files.date_order)
    return table_from_columns(columns, range(1, count + 1), headings, origin, findings, spelling)


def is_frame(value: object) -> bool:
    # By its traits, so that reading a file never has to import pandas.
    return hasattr(value, "columns") and hasattr(value, "notna")


def _record_columns(
    rows: Sequence[Mapping[Any, object]], headings: Headings
) -> list[tuple[str, Sequence[object]]]:
    """Rows may spell one heading in different ways, unless one row holds both."""
    columns: dict[str, list[object]] = {}
    names: dict[object, str] = {}
    for index, row in enumerate(rows):
        for key, cell in row.items():
            if key not in names:
                names[key] = headings.name_of(key) or str(key)
            name = names[key]
            if name in columns and columns[name][index] is not None:
                name = f"{key} "
            if name not in columns:
                columns[name] = [None] * len(rows)
            columns[name][index] = cell
    return list(columns.items())


def _frame_columns(frame: Any, headings: Headings) -> list[tuple[str, Sequence[object]]]:
    """In a DataFrame, NaN is how an empty cell is written."""
    if headings.name_of(frame.index.name) and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    return [
        (str(heading), column.astype(object).where(column.notna(), None).tolist())
        for heading, column in frame.items()
    ]
