from ldnet.cli.main import run

run()
