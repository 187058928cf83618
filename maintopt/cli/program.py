"""The process around the commands. It imports little, so that it hears Ctrl-C from the start."""

import _thread
import gc
import io
import os
import signal
import sys
import threading
from contextlib import suppress

from maintopt.cli.statuses import BAD_INPUT, INTERRUPTED


def run() -> None:
    pressed = threading.Event()

    def interrupt(*_: object) -> None:
        pressed.set()
        raise KeyboardInterrupt

    try:
        try:
            if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
                signal.signal(signal.SIGINT, interrupt)
            _run_the_command()
        finally:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
    except SystemExit as ending:
        if ending.code != INTERRUPTED:
            raise
    except BaseException as error:
        # A library that is interrupted while it loads can raise anything in its place.
        if not pressed.is_set() and not isinstance(error, KeyboardInterrupt):
            if not isinstance(error, OSError | MemoryError):
                raise
            _stop(f"maintopt cannot go on: {str(error) or 'it is out of memory'}.", BAD_INPUT)
    _stop("Interrupted.", INTERRUPTED)


def _run_the_command() -> None:
    sys.unraisablehook = _in_a_finaliser
    # A long table makes millions of objects, none of them garbage, for the collector to look over.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal cannot show must not end the run.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    from maintopt.cli.main import app

    app(prog_name="maintopt")


def _in_a_finaliser(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops an interrupt that lands in one, and prints any other error."""
    if lost.exc_type is KeyboardInterrupt:
        threading.Timer(0.05, _thread.interrupt_main).start()
    # A write that has failed, and has been reported, fails again as its file is cleared away.
    elif not isinstance(lost.exc_value, OSError):
        sys.__unraisablehook__(lost)


def _stop(message: str, status: int) -> None:
    with suppress(OSError):
        print(message, file=sys.stderr, flush=True)
    # What could not be written would be tried again at exit.
    for descriptor in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    sys.exit(status)
