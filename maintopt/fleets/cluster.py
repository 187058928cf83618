"""A Dask cluster, as an executor."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

from maintopt.errors import refusal
from maintopt.fleets.cache import code_fingerprint

_SECONDS_TO_CONNECT = 15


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
            yield client.get_executor(pure=False)
        except (KilledWorker, CancelledError) as error:
            remedy = "Run it again: with --cache DIR, the finished assets are kept."
            raise refusal(
                f"The cluster could not finish an asset ({type(error).__name__}).", remedy
            ) from None
