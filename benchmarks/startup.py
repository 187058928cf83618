"""How long the smallest commands take, whole process; the median of 7 runs."""

from benchmarks.measuring import header, maintopt, median_run, row


def main():
    header("Command", "Time")
    for arguments in (["--help"], ["plan", "scenarios/five-components.toml"]):
        run = median_run(lambda arguments=arguments: maintopt(*arguments), times=7)
        assert run.status == 0
        row(f"`maintopt {' '.join(arguments)}`", f"{run.seconds:.2f} s")
