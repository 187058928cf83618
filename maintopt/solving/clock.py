"""When a search must stop: at its time limit, on Ctrl-C, or after a set amount of work."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    """Side questions are limited in `steps`, so that their answers do not depend on the machine."""

    def __init__(
        self, seconds: float, steps: float = math.inf, interrupt: threading.Event | None = None
    ) -> None:
        self._steps = [steps]
        # What went wrong with a solver on the way, for the result to warn of.
        self.mishaps: dict[str, None] = {}
        self._deadline = time.monotonic() + seconds
        self._interrupt = interrupt or threading.Event()

    @property
    def steps(self) -> float:
        return self._steps[0]

    def tick(self) -> None:
        self._steps[0] -= 1

    @property
    def interrupted(self) -> bool:
        return self._interrupt.is_set()

    def interrupt(self) -> None:
        self._interrupt.set()

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self._deadline - time.monotonic())

    @property
    def out_of_time(self) -> bool:
        return self.left == 0

    @property
    def expired(self) -> bool:
        return self.out_of_time or self.steps <= 0

    def share(self, fraction: float, steps: float | None = None) -> "Clock":
        """A clock with this fraction of the time left. Unless given its own steps, it uses ours."""
        part = Clock(self.left * fraction, interrupt=self._interrupt)
        part._steps = self._steps if steps is None else [steps]
        part.mishaps = self.mishaps
        return part

    @contextmanager
    def stopping_on_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C ends the search in good order, and a second one raises as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def stop(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self._interrupt.set()

        previous = signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
