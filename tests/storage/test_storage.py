import errno
import os
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import evoimprecise as evo
from evoimprecise.propagation.estimate import Estimate
from evoimprecise.storage.cache import Shards

OPTIMIZE = "optimize part --json --no-report --cache cache"
FIXTURES = Path(__file__).parents[1] / "fixtures"


def shards(folder="cache"):
    return sorted(Path(folder).glob("*/*.h5"))


def entry(value):
    one = np.full((1, 1), float(value))
    return Estimate(one, one, np.zeros(1), np.zeros(1, int), np.zeros(1), np.array(1))


def test_a_repeated_run_runs_only_witnesses_and_gives_the_same_answer(part, edit, cli, tmp_path):
    edit("model.py", "    failed =", "    print('called for', random.histories)\n    failed =")
    first, second = (cli(f"{OPTIMIZE} --out {out}") for out in "ab")
    assert (first.json["simulated"], second.json["simulated"]) == (12, 0)
    assert "for 400" in first.err and "for 400" not in second.err
    assert first.json["pareto"] == second.json["pareto"] == cli("show a --json").json["pareto"]
    again = cli("optimize part --json --no-report --no-cache --out a").json
    assert (again["simulated"], again["pareto"]) == (12, first.json["pareto"])


def test_the_archive_holds_the_whole_run_without_the_study(part):
    run = evo.optimize(evo.load_study(part), out="run", population=4)
    shutil.rmtree(part)
    shutil.move("run/run.h5", "alone.h5")
    loaded = evo.load_run("alone.h5")
    assert (loaded.policies, loaded.generations) == (run.policies, run.generations)
    assert (loaded.sensitivity, loaded.settings) == (run.sensitivity, run.settings)
    with h5py.File("alone.h5") as file:
        assert file["fitness/low"].shape == (12, 2, 2)
        assert file["evidence/groups/0/high"][:, 0].tolist() == [10, 11]
        assert file["pareto"][()].tolist() == sorted(p.number - 1 for p in run.pareto)


@pytest.mark.parametrize(
    ("flag", "words"),
    [("--seed 1", "seed"), ("--set price=3", "constants"), ("--budget 5", "smaller budget")],
)
def test_out_never_overwrites_a_different_run(flag, words, part, cli):
    cli(f"{OPTIMIZE} --out run --budget 8")
    before = Path("run/run.h5").read_bytes()
    cli(f"{OPTIMIZE} --out run --budget 8 {flag}").refused("different run", words)
    assert Path("run/run.h5").read_bytes() == before


def test_a_finished_run_is_extended_without_a_cache(part, cli):
    line = "optimize part --json --no-report --no-cache --setting population=4"
    cli(f"{line} --out run --budget 6")
    assert cli(f"{line} --out run --budget 10").json["simulated"] == 4
    cli(f"{line} --out whole --budget 10")
    assert evo.load_run("run").policies == evo.load_run("whole").policies


def test_a_run_that_failed_at_once_leaves_its_folder_free(part, edit, cli):
    edit("model.py", "x.price", "x.pryce")
    cli(f"{OPTIMIZE} --out run").refused("pryce")
    edit("model.py", "x.pryce", "x.price")
    assert cli(f"{OPTIMIZE} --out run").json["evaluated"] == 12


@pytest.mark.parametrize("command", ["show", "choose", "report", "export --out x.csv"])
def test_missing_truncated_foreign_and_newer_archives(command, part, cli):
    cli(f"{OPTIMIZE} --out run")
    whole = Path("run/run.h5").read_bytes()
    Path("short.h5").write_bytes(whole[: len(whole) // 2])
    Path("text.h5").write_text("hello")
    h5py.File("foreign.h5", "w").close()
    with h5py.File("run/run.h5", "r+") as file:
        file.attrs["version"] = 99
    for path, words in {
        "nowhere": "no such",
        "short.h5": "cut short",
        "text.h5": "no run archive",
        "foreign.h5": "no evoimprecise-run",
        "run": "upgrade",
    }.items():
        cli(f"{command} {path}").refused(path, words)


def test_a_flipped_byte_in_an_archive_never_changes_a_result(part):
    run = evo.optimize(evo.load_study(part), out="run")
    whole, refused = Path("run/run.h5").read_bytes(), 0
    for place in np.random.default_rng(0).integers(len(whole), size=60):
        Path("flipped.h5").write_bytes(
            whole[:place] + bytes([whole[place] ^ 16]) + whole[place + 1 :]
        )
        try:
            loaded = evo.load_run("flipped.h5")
            assert (loaded.policies, loaded.sensitivity) == (run.policies, run.sensitivity)
        except evo.InputError:
            refused += 1
    assert refused > 20


def test_a_damaged_shard_is_reported_set_aside_and_recomputed(part, cli):
    first = cli(OPTIMIZE).json
    for shard in shards():
        shard.write_bytes(shard.read_bytes()[:-1] + b"\x55")
    second = cli(OPTIMIZE)
    assert "damaged" in second.err and list(Path("cache").glob("*/*.damaged"))
    assert (second.json["simulated"], second.json["pareto"]) == (12, first["pareto"])
    assert cli(OPTIMIZE).json["simulated"] == 0
    cli("cache --cache cache --prune")
    assert not list(Path("cache").glob("*/*.damaged")) and shards()


def refuse_writing(monkeypatch, folder, code):
    replace = Path.replace

    def failing(path, target):
        if folder in Path(target).parts:
            raise OSError(code, os.strerror(code))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", failing)


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_an_unwritable_cache_is_still_read_and_the_run_goes_on(code, part, cli, monkeypatch):
    cli(f"{OPTIMIZE} --budget 5")
    before = sorted(Path("cache").glob("*/*"))
    refuse_writing(monkeypatch, "cache", code)
    result = cli(OPTIMIZE)
    assert result.json["simulated"] == 7
    assert result.err.count(os.strerror(code)) == 1
    assert sorted(Path("cache").glob("*/*")) == before


def test_a_full_disk_leaves_the_stored_run_whole(part, cli, monkeypatch):
    before = cli(f"{OPTIMIZE} --out run --budget 5").json["pareto"]
    refuse_writing(monkeypatch, "run", errno.ENOSPC)
    cli(f"{OPTIMIZE} --out run --budget 9").refused("run.h5", "No space left")
    assert cli("show run --json").json["pareto"] == before


def test_a_reader_survives_anothers_compaction(tmp_path):
    writer, reader = Shards(tmp_path), Shards(tmp_path)
    for i in range(5):
        writer.put({str(i): entry(i)})
    assert len(reader) == 5
    writer.compact()
    assert len(list(tmp_path.glob("*.h5"))) == 1
    assert {key: e.low.item() for key, e in reader.get(["1", "4", "9"]).items()} == {"1": 1, "4": 4}


def test_the_cache_command(part, cli):
    cli(f"{OPTIMIZE} --setting population=2")
    Path("cache/mine.txt").write_text("keep")
    before, after = (cli(f"cache --cache cache --json {flag}").json for flag in ("", "--compact"))
    assert before["entries"] == after["entries"] >= 12 and after["shards"] < before["shards"]
    assert cli(f"{OPTIMIZE} --setting population=2").json["simulated"] == 0
    assert cli("cache --cache cache --json --prune").json["entries"] == after["entries"]
    assert cli("cache --cache cache --json --max-size 0").json["bytes"] == 0
    assert [path.name for path in Path("cache").iterdir()] == ["mine.txt"]
