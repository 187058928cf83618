"""A Dask cluster, as an executor."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from typing import Any

from maintopt.common.errors import refusal
from maintopt.common.workers import Watched
from maintopt.fleets.cache import code_fingerprint

_SECONDS_TO_CONNECT = 15
# Time for Dask to restart a worker that has died.
_SECONDS_WITHOUT_WORKERS = 15
_RUN_AGAIN = "Run it again: with --cache DIR, the finished assets are kept."


class _Cluster(Watched):
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False)
        self._empty_since: float | None = None

    def submit(self, work: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        return self._executor.submit(work, *arguments, **named)

    def require_workers(self) -> None:
        try:
            has_workers = self._client.status == "running" and self._client.nthreads()
        except OSError:
            has_workers = False
        self._empty_since = None if has_workers else self._empty_since or time.monotonic()
        if self._empty_since and time.monotonic() - self._empty_since >= _SECONDS_WITHOUT_WORKERS:
            message = f"The cluster at {self._address} has lost its last worker."
            raise refusal(message, f"Start one: dask worker {self._address}. {_RUN_AGAIN}")


@contextmanager
def connected(address: str) -> Iterator[Executor]:
    """Dask hands a lost worker's tasks to the others."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise refusal(
            "--scheduler needs Dask.", 'Install it with: pip install "maintopt[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
        raise refusal(f"The scheduler {address} cannot be reached: {error}", remedy) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_SECONDS_TO_CONNECT)
        except TimeoutError:
            raise refusal(
                f"The cluster at {address} has no workers.", f"Start one: dask worker {address}"
            ) from None
        try:
            answers = client.run(code_fingerprint, on_error="return")
        except ImportError:
            answers = {address: None}
        if strangers := [
            worker for worker, answer in answers.items() if answer != code_fingerprint()
        ]:
            raise refusal(
                f"The worker {strangers[0]} does not run this maintopt.",
                "Install the same version on every worker.",
            )
        try:
            yield _Cluster(client, address)
        except (KilledWorker, CancelledError) as error:
            raise refusal(
                f"The cluster could not finish an asset ({type(error).__name__}).", _RUN_AGAIN
            ) from None
