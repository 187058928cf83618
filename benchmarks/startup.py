"""How long the smallest commands take, whole process; the median of 7 runs."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import header, maintopt, median_run, row

_EVENT = '<define-basic-event name="{}"><float value="0.01"/></define-basic-event>'
_PAIR = '<and><basic-event name="{}"/><basic-event name="{}"/></and>'
_TREE = f"""<opsa-mef><define-fault-tree name="ring">
<define-gate name="top"><or>{"".join(map(_PAIR.format, "abcde", "bcdea"))}</or></define-gate>
{"".join(map(_EVENT.format, "abcde"))}
</define-fault-tree></opsa-mef>"""


def main():
    header("Command", "Time")
    with TemporaryDirectory() as folder:
        (tree := Path(folder, "tree.xml")).write_text(_TREE)
        for name, arguments in {
            "`--help`": ["--help"],
            "`plan` on five components": ["plan", "scenarios/five-components.toml"],
            "`assess` on a small fault tree": ["assess", tree],
        }.items():
            run = median_run(lambda arguments=arguments: maintopt(*arguments), times=7)
            assert run.status == 0
            row(name, f"{run.seconds:.2f} s")
