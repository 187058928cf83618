"""Copies a bundled scenario for the user to start from."""

import shlex
from pathlib import Path

from maintopt.common.errors import did_you_mean, refusal
from maintopt.common.examples import bundled_examples
from maintopt.common.files import print_out, write_new_files, writing
from maintopt.reading.documents.document import (
    FLEET_IN_FOLDER,
    IN_A_FOLDER,
    SCENARIO_IN_FOLDER,
    WORKBOOK_IN_FOLDER,
    open_document,
)


def write_example(name: str, folder: Path, excel: bool) -> None:
    examples = bundled_examples()
    if name not in examples:
        remedy = did_you_mean(name, examples, f"Choose from: {', '.join(examples)}.")
        raise refusal(f"There is no example {name!r}.", remedy)
    source = examples[name]
    if excel and (source / FLEET_IN_FOLDER).is_file():
        raise refusal("A fleet is not written as a workbook.", "Leave out --excel.")
    if excel and not (source / WORKBOOK_IN_FOLDER).is_file():
        from maintopt.cli.template import as_workbook

        with writing(folder / WORKBOOK_IN_FOLDER):
            files = {WORKBOOK_IN_FOLDER: as_workbook(open_document(source))}
    elif source.is_dir():
        files = {path.name: path.read_bytes() for path in sorted(source.iterdir())}
    else:
        files = {SCENARIO_IN_FOLDER: source.read_bytes()}
    write_new_files(folder, files)
    for file in files:
        print_out(f"Wrote {folder / file}")
    start = next(n for n in IN_A_FOLDER if n in files)
    command = "fleet" if start == FLEET_IN_FOLDER else "plan"
    print_out(f"Next: maintopt {command} {shlex.quote((folder / start).as_posix())}")
