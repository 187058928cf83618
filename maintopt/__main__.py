from maintopt.cli.main import run

run()
