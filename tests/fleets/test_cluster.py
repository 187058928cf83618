"""A fleet on a real Dask cluster, on loopback."""

import os
import signal
from pathlib import Path

import pytest
from distributed import LocalCluster

import maintopt
from maintopt.fleets.cache import Cache

STATIONS = Path(__file__).parents[2] / "scenarios/pumping-stations"


def test_a_worker_lost_mid_run_changes_nothing(monkeypatch, tmp_path):
    expected, lost = maintopt.fleet(STATIONS, workers=1), []
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as cluster:
        victim = next(iter(cluster.workers.values()))

        def kill_at_the_first_result(*_):
            if not lost:
                lost.append(victim.pid)
                os.kill(victim.pid, getattr(signal, "SIGKILL", signal.SIGTERM))

        monkeypatch.setattr(Cache, "put", kill_at_the_first_result)
        assert maintopt.fleet(STATIONS, scheduler=cluster.scheduler_address) == expected
    assert lost


def test_an_address_that_is_not_one_is_refused():
    with pytest.raises(maintopt.InputError, match="cannot be reached"):
        maintopt.fleet(STATIONS, scheduler="nonsense://")
