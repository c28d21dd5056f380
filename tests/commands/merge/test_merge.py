"""`run --shard` and `merge`."""
import json
import os
import pathlib
import shutil

import pytest

RUN = "run all -n 2,5 --trials 7 --seed 11 --names --engine fibers"
PARTS = "part-1.json part-2.json part-3.json"


def timeless(result):
    assert len(result["trials"]) == 140
    return [[{**row, "seconds": 0} for row in result[key]] for key in ("trials", "summary")]


def edit(name, change):
    result = json.loads(pathlib.Path(name).read_text())
    change(result)
    pathlib.Path(name).write_text(json.dumps(result))


@pytest.fixture
def parts(anonpram):
    for index in (1, 2, 3):
        anonpram(f"{RUN} --shard {index}/3 -o part-{{shard}}.json")


@pytest.mark.parametrize("count", [1, 3, 9])
def test_the_shards_together_are_the_unsplit_run(anonpram, count):
    for index in range(1, count + 1):
        anonpram(f"{RUN} --shard {index}/{count} -o {index}.json")
    merged = anonpram.json("merge", *sorted(os.listdir(), reverse=True))
    assert merged["complete"] and timeless(merged) == timeless(anonpram.json(RUN))


def test_a_resaved_shard_merges_the_same(anonpram, parts, resave):
    before = anonpram.json(f"merge {PARTS}")
    resave("part-1.json")
    assert anonpram.json(f"merge {PARTS}") == before


def test_an_interrupted_shard_gives_an_incomplete_result(anonpram, parts):
    edit("part-2.json", lambda result: result.update(trials=result["trials"][:3], complete=False))
    assert "'part-2.json' has only 3 of its 40" in anonpram(f"merge {PARTS} -o all.json").stderr
    merged = json.loads(pathlib.Path("all.json").read_text())
    assert merged["complete"] is False and len(merged["trials"]) == 103


@pytest.mark.parametrize("files, cause", [
    ("part-1.json part-3.json", "missing shard: 2/3"),
    (f"{PARTS} part-2.json", "shard 2/3 is repeated"),
    ("other.json part-1.json part-3.json", "'other.json' is from a different run"),
    (f"{PARTS} topo.json", "'topo.json' is from 'anonpram topo'"),
    ("part-1.json cut.json part-3.json", "'cut.json' is cut off"),
    ("part-1.json later.json part-3.json", "'later.json' has schema 2")])
def test_what_is_wrong_is_named_and_nothing_is_written(anonpram, parts, files, cause):
    anonpram(f"{RUN} --beta 3 --shard 2/3 -o other.json")
    anonpram("topo -o topo.json")
    pathlib.Path("cut.json").write_bytes(pathlib.Path("part-2.json").read_bytes()[:3000])
    shutil.copy("part-2.json", "later.json")
    edit("later.json", lambda result: result.update(schema=2))
    assert cause in anonpram(f"merge {files} -o all.json", status=2).stderr
    assert not os.path.exists("all.json")


@pytest.mark.skipif(not shutil.which("orterun") and not shutil.which("prterun"),
                    reason="needs Open MPI")
def test_under_a_real_mpirun(anonpram):
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    anonpram(f"{RUN} --shard auto -o part-{{shard}}.json",
             before=["mpirun", *as_root, "--oversubscribe", "-n", "3"])
    assert timeless(anonpram.json(f"merge {PARTS}")) == timeless(anonpram.json(RUN))


@pytest.mark.parametrize("call, cause", [
    ("--shard 1/2", "needs --seed"), ("--seed 1 --shard 0/2", "--shard"),
    ("--seed 1 --shard 3/2", "--shard"), ("--seed 1 --shard auto", "found no rank")])
def test_a_wrong_share_is_refused(anonpram, call, cause):
    assert cause in anonpram(f"run all {call}", status=2, before=["env", "-i"]).stderr
