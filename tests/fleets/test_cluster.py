"""A fleet on a real Dask cluster, on loopback."""

import os
import signal
from pathlib import Path

import pytest
from distributed import LocalCluster

import maintopt
from maintopt.fleets.cache import Cache
from maintopt.fleets.cluster import _Cluster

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


def test_the_loss_of_the_last_worker_ends_the_run(monkeypatch, tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with LocalCluster(n_workers=1, threads_per_worker=1, silence_logs=50, **options) as cluster:
        submit = _Cluster.submit

        def submit_to_nobody(*arguments):
            cluster.scale(0)
            return submit(*arguments)

        monkeypatch.setattr(_Cluster, "submit", submit_to_nobody)
        monkeypatch.setattr("maintopt.fleets.cluster._SECONDS_WITHOUT_WORKERS", 0)
        with pytest.raises(maintopt.InputError, match="lost its last worker"):
            maintopt.fleet(STATIONS, scheduler=cluster.scheduler_address)
