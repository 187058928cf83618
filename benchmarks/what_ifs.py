"""What-ifs on the vessel in the workbench: from the edit until the page has its finished plan."""

import json
import os
import subprocess
import sys
import time
from tempfile import TemporaryDirectory
from urllib.request import Request, urlopen

import psutil

from benchmarks.measuring import ROOT, header, row

TARGET_SECONDS = 1.0
WHAT_IFS = {
    "Force DG1 in": {"edit": "force", "id": "DG1", "way": "must"},
    "Also force ME-TC out": {"edit": "force", "id": "ME-TC", "way": "never"},
    "Release both": {"edit": "release_all"},
    "Budget 60,000": {"edit": "setting", "key": ["limits", "budget"], "value": "60000"},
    "Budget 150,000": {"edit": "setting", "key": ["limits", "budget"], "value": "150000"},
    "Window 24 h": {"edit": "setting", "key": ["limits", "window"], "value": "24"},
    "Force LIN2 in": {"edit": "force", "id": "LIN2", "way": "must"},
}


def main():
    command = [sys.executable, "-m", "maintopt", "serve", "scenarios/vessel", "--no-browser"]
    with TemporaryDirectory() as folder:
        settings = os.environ | {"MAINTOPT_WORKBENCH": folder}
        server = subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, cwd=ROOT, env=settings
        )
        try:
            measure(server.stdout.readline().strip(), psutil.Process(server.pid))
        finally:
            server.terminate()
            server.wait()


def measure(address, server):
    origin = {"Origin": "/".join(address.split("/")[:3])}
    finished_page(address)
    header("What-if", "Time", "Server's CPU time", f"Within {TARGET_SECONDS:g} s")
    for name, edit in WHAT_IFS.items():
        started, used = time.perf_counter(), sum(server.cpu_times()[:2])
        urlopen(Request(f"{address}edit", json.dumps(edit).encode(), origin)).close()
        assert "Proven best" in finished_page(address)
        seconds, used = time.perf_counter() - started, sum(server.cpu_times()[:2]) - used
        row(name, f"{seconds:.2f} s", f"{used:.2f} s", "yes" if seconds <= TARGET_SECONDS else "NO")


def finished_page(address):
    while True:
        with urlopen(f"{address}plan") as answer:
            if "data-searching" not in (page := answer.read().decode()):
                return page
