from maintopt.cli.program import run

run()
