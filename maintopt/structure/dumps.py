"""OxiDD's diagrams as flat arrays, through a dump file: far faster than walking them in Python."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from maintopt.chances import Ints
from maintopt.structure.diagram import FAILS, WORKS, Diagram, diagram_of

# False and true; and, in a family of sets, no set at all and the empty set.
_OUTCOMES = {"F": WORKS, "T": FAILS, "E": WORKS, "B": FAILS}


class Dump(NamedTuple):
    """The diagram's input i is the variable `variables[i]`. `roots` has a row for each function."""

    variables: Ints
    diagram: Diagram
    roots: Ints


def dump(functions: Sequence[Any]) -> Dump:
    with TemporaryDirectory() as folder:
        file = Path(folder, "diagram")
        functions[0].manager.export_dddmp(file, functions, ascii=True)
        header, _, body = file.read_text().partition(".nodes\n")
    fields = {name: values for name, *values in map(str.split, header.splitlines())}
    words = body.removesuffix(".end\n").split()
    outcomes = [_OUTCOMES[word] for word in words[1:8:4] if word in _OUTCOMES]
    nodes = np.array(words[4 * len(outcomes) :], dtype=np.intp).reshape(-1, 4)
    row_of = np.concatenate([[-1], outcomes, 2 + np.arange(len(nodes))])
    return Dump(
        np.array(fields[".ids"], dtype=np.intp),
        diagram_of(nodes[:, 1], *row_of[nodes[:, 2:].T]),
        row_of[np.array(fields[".rootids"], dtype=np.intp)],
    )
