"""The maintopt program."""

import _thread
import gc
import io
import sys
import threading
from typing import Annotated

import typer
from typer import Option

import maintopt
from maintopt.cli.commands import checks, inputs, measures, plans

app = typer.Typer(
    help="From component condition to a proven maintenance plan. Start with: maintopt init DIR",
    epilog="Exit status: 0 done, 1 no plan meets the limits, 2 bad input or usage.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"maintopt {maintopt.__version__}")
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


for command in (
    *(inputs.init, inputs.check, inputs.fit),
    *(measures.assess, measures.groups, measures.importance, measures.rank),
    *(plans.plan, plans.frontier, checks.inspect, checks.simulate, plans.report, plans.fleet),
):
    app.command()(command)


def _repeat_a_lost_ctrl_c(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops an interrupt that lands in a finaliser."""
    if lost.exc_type is KeyboardInterrupt:
        threading.Timer(0.05, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)


def run() -> None:
    sys.unraisablehook = _repeat_a_lost_ctrl_c
    # A long table makes millions of objects, none of them garbage, for the collector to look over.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal cannot show must not end the run.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="maintopt")
