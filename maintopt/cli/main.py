"""The maintopt command line."""

from typing import Annotated

import typer
from typer import Option

import maintopt
from maintopt.cli.commands import checks, inputs, measures, plans
from maintopt.cli.flag_groups import with_groups_spelled_out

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
        typer.echo(f"maintopt {maintopt.__version__}")
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


for command in (
    *(inputs.init, inputs.check, inputs.lifetimes, inputs.fit),
    *(measures.assess, measures.groups, measures.importance, measures.rank),
    *(plans.plan, plans.evaluate, plans.horizon, plans.frontier),
    *(checks.inspect, checks.simulate, plans.report, plans.fleet, inputs.serve),
):
    app.command()(with_groups_spelled_out(command))
