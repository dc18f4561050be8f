from evoimprecise.cli import start

start()
