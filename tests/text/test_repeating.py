import shlex

import evoimprecise as evo
from evoimprecise.text import repeating


def test_the_stated_command_repeats_the_run(part, cli):
    flags = "--set price=3 --objective cost --algorithm paper --seed 4 --setting generations=2"
    first = cli(f"optimize part {flags} --evidence part/experts.csv --json --no-report").json
    words = shlex.split(repeating.command(evo.load_run(first["run"])))
    assert cli("", *words[1:], "--json", "--no-report").json["run"] == first["run"]
