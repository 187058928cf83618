"""OxiDD's diagrams as flat arrays, through a dump file: far faster than walking them in Python."""

import errno
import os
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from maintopt.common.chances import Ints
from maintopt.common.files import scratch_folder
from maintopt.structure.diagram import FAILS, WORKS, Diagram, diagram_of

# False and true; and, in a family of sets, no set at all and the empty set.
_OUTCOMES = {"F": WORKS, "T": FAILS, "E": WORKS, "B": FAILS}


class Dump(NamedTuple):
    """The diagram's input i is the variable `variables[i]`. `roots` has a row for each function."""

    variables: Ints
    diagram: Diagram
    roots: Ints


def dump(functions: Sequence[Any]) -> Dump:
    with scratch_folder() as folder:
        file = folder / "diagram"
        functions[0].manager.export_dddmp(file, functions, ascii=True)
        header, _, body = file.read_text().partition(".nodes\n")
        # OxiDD does not say when its last write fails.
        if not body.endswith(".end\n"):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    fields = {name: values for name, *values in map(str.split, header.splitlines())}
    outcomes = [_OUTCOMES[word] for word in body[:100].split()[1:8:4] if word in _OUTCOMES]
    numbers = body.removesuffix(".end\n").split("\n", len(outcomes))[-1]
    nodes = np.fromstring(numbers, dtype=np.intp, sep=" ").reshape(-1, 4)
    row_of = np.concatenate([[-1], outcomes, 2 + np.arange(len(nodes))])
    return Dump(
        np.array(fields[".ids"], dtype=np.intp),
        diagram_of(nodes[:, 1], *row_of[nodes[:, 2:].T]),
        row_of[np.array(fields[".rootids"], dtype=np.intp)],
    )
