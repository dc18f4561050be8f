"""The default sample sizes of a plant that would take too long."""

import shlex
from pathlib import Path

import pytest

import evoimprecise as evo
from benchmarks.plant_studies import PUMPS, line
from evoimprecise.assessment.context import RunContext
from evoimprecise.jobs.scaling import scale_samples
from evoimprecise.text.repeating import command


def sized(text, **settings):
    Path("study.toml").write_text(text)
    return scale_samples(
        RunContext.of(evo.load_study("study.toml").with_settings(**settings).resolved)
    )


def sizes(context):
    return context.settings.histories, context.settings.corners, context.settings.sampled_boxes


def test_only_a_large_plant_is_scaled():
    large, small = sized(line(10)), sized(PUMPS.replace("settings =", "# "))
    assert sizes(large) == (100, 32, 8) and "histories = 100" in large.notes[0]
    assert sizes(small) == (1000, None, 500) and not small.notes


def test_a_plant_with_few_events_keeps_more_histories():
    brief = sized(line(10).replace("horizon = 43800.0", "horizon = 100"))
    assert brief.settings.histories > 100


@pytest.mark.parametrize("settings", [{"seed": 3}, {"budget": 50}, {"algorithm": "paper"}])
def test_the_sizes_do_not_follow_the_search(settings):
    assert sizes(sized(line(3), **settings)) == sizes(sized(line(3)))


def test_what_is_given_is_kept_even_if_it_equals_the_default():
    assert sizes(sized(line(10), histories=1000)) == (1000, 32, 8)
    assert sizes(sized("settings.sampled_boxes = 500\n" + line(10))) == (100, 32, 500)


def test_a_limit_is_judged_in_all_boxes():
    limit = 'constraints = [{ objective = "unavailability", at_most = 1e-3 }]\n'
    assert sized(limit + line(10)).settings.listed_boxes == 5000


def test_a_scaled_run_says_so_and_its_command_repeats_it(cli, monkeypatch):
    monkeypatch.setattr("evoimprecise.jobs.scaling._MOST_EVENTS", 1e6)
    Path("line.toml").write_text(f'settings.solver = "simulate"\n{line(1)}')
    first = cli("optimize line.toml --budget 2 --confirmation 0 --no-report --json").json
    assert any(note.startswith("This plant is large") for note in first["notes"])
    words = shlex.split(command(evo.load_run(first["run"])))[1:]
    again = cli(" ".join(words), "--no-report", "--json").json
    assert (again["run"], again["simulated"]) == (first["run"], 0)
    assert again["pareto"] == first["pareto"]
