"""A search for a plan, on a thread of its own, so that the page can show how far it has got."""

import logging
import threading

import maintopt
from maintopt.api.scenarios import Scenario
from maintopt.common.errors import InputError
from maintopt.selection.plans import Plan


class Search:
    """`plan` is the best so far. `failure` says why there will be none."""

    def __init__(self, scenario: Scenario, after: "Search | None" = None) -> None:
        """The one that it comes `after` is stopped, and has ended before this one starts."""
        self.scenario = scenario
        self.plan: Plan | None = None
        self.failure: str | None = None
        self._stop, self._ended, self._after = threading.Event(), threading.Event(), after
        if after:
            after.stop()
        threading.Thread(target=self._run, daemon=True).start()

    def stop(self) -> None:
        self._stop.set()

    def finished(self, within: float | None) -> bool:
        return self._ended.wait(within)

    def _run(self) -> None:
        if self._after:
            self._after.finished(within=None)
            self._after = None
        try:
            self.plan = maintopt.plan(
                self.scenario, explain=False, on_progress=self._note, stop=self._stop
            )
        except InputError as error:
            self.plan, self.failure = None, str(error)
        except Exception:
            logging.getLogger("maintopt").exception("The search failed.")
            self.plan, self.failure = None, "The search met a fault. The terminal has the details."
        finally:
            self._ended.set()

    def _note(self, plan: Plan) -> None:
        self.plan = plan
