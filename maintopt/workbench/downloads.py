"""What the user takes away from the meeting."""

import io
import os
import re
import zipfile
from pathlib import Path

import tomli_w

import maintopt
from maintopt.common.errors import Place, refusal
from maintopt.common.files import scratch_folder
from maintopt.common.version import FILE_FORMAT
from maintopt.reading.documents.document import SCENARIO_IN_FOLDER
from maintopt.reporting import exports
from maintopt.workbench.desk import Desk, Reading

KINDS = ("report.html", "work-list.xlsx", "work-list.csv", "work-list.xml", "scenario.zip")
_OPENING = "# Saved from the workbench. For its plan, run: maintopt plan scenario.toml\n"


def download(desk: Desk, kind: str) -> tuple[str, bytes]:
    """A name for the file, and its bytes."""
    reading = desk.read()
    stem = re.sub(r"\W+", "-", reading.state.name).strip("-").lower()[:60] or "maintopt"
    if kind == "scenario.zip":
        return f"{stem}-{kind}", _zipped(desk, reading)
    if not reading.scenario:
        raise refusal("The scenario has problems.", "Put them right, and download it then.")
    search = desk.search(reading.scenario)
    if not search.finished(within=5):
        raise refusal("The search is still running.", "Wait for it, or stop it.")
    if not search.plan:
        raise refusal("There is no plan.", "The Plan screen says why.")
    if kind == "report.html":
        return f"{stem}-{kind}", maintopt.report(reading.scenario, workers=1).to_html().encode()
    exports.require_dates(Path(kind), reading.scenario._description)
    with scratch_folder() as folder:
        exports.export(search.plan, folder / kind)
        return f"{stem}-{kind}", (folder / kind).read_bytes()


def _zipped(desk: Desk, reading: Reading) -> bytes:
    """With the files that it reads. While it has problems, that may be any of them."""
    sources, packed = reading.document.sources, io.BytesIO()
    names = desk.study.file_names()
    used = {os.path.normpath(path) for path in reading.document.input_files()}
    if reading.check.ok:
        names = [name for name in names if os.path.normpath(sources.anchor / name) in used]
    text = tomli_w.dumps({"format": FILE_FORMAT} | reading.state.content, multiline_strings=True)
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(SCENARIO_IN_FOLDER, (_OPENING + text).encode(errors="replace"))
        for name in (name for name in names if name != SCENARIO_IN_FOLDER):
            archive.writestr(name, desk.study.sources().read(name, Place()))
    return packed.getvalue()
