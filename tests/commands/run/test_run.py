import json
import os
import pathlib
import pty
import subprocess

import pytest

COLUMNS = ("algorithm,n,beta,growth,engine,seed,outcome,attempts,rounds,reads,writes,cells,"
           "random_bits,seconds").split(",")
CPUS = sorted(os.sched_getaffinity(0))


def test_all_is_the_ten_variants_that_list_shows(anonpram):
    listed = {(row["algorithm"], row["growth"]) for row in anonpram.csv("list")}
    rows = anonpram.csv("run all -n 5")
    assert len(rows) == 10
    assert {(row["algorithm"], row["growth"]) for row in rows} <= listed
    assert list(rows[0])[:len(COLUMNS)] == COLUMNS


def test_json_has_the_promised_shape(anonpram):
    result = anonpram.json("run Common-Bounded-LV -n 3,6 --trials 4 --seed 9 --names")
    assert (result["schema"], result["complete"]) == (1, True)
    assert [trial["seed"] for trial in result["trials"]] == [9, 10, 11, 12] * 2
    for trial in result["trials"]:
        assert set(COLUMNS) <= set(trial)
        assert sorted(trial["names"]) == list(range(1, trial["n"] + 1))
    rounds = sorted(trial["rounds"] for trial in result["trials"][:4])
    assert result["summary"][0]["rounds"]["median"] == (rounds[1] + rounds[2]) / 2


def test_a_row_replays_alone_from_a_drawn_seed(anonpram):
    row = anonpram.csv("run common-unbounded-mc -n 9 --trials 3 --names")[2]
    assert int(row["seed"]) < 2**52 + 2
    again = anonpram.csv("run common-unbounded-mc -n 9 --names --lockstep --seed", row["seed"])[0]
    assert [again[key] for key in ("names", *COLUMNS[:-1])] == [
        row[key] for key in ("names", *COLUMNS[:-1])]


def test_duplicates_are_a_result_with_an_interval(anonpram):
    call = "run arbitrary-bounded-mc -n 2 --trials 500 --seed 1"
    rate = anonpram.json(call)["summary"][0]["duplicate_rate"]
    assert rate["low"] < 19 / 64 < rate["high"] < rate["low"] + 0.1
    assert f"{100 * rate['rate']:.3g}%" in anonpram(call).stdout


@pytest.mark.parametrize("limit, outcome", [("--max-rounds 50", "max-rounds"),
                                            ("--timeout 0.01 --lockstep", "timeout")])
def test_a_limit_is_an_outcome_and_a_failure(anonpram, limit, outcome):
    rows = anonpram.csv(f"run common-bounded-lv -n 200 --trials 2 {limit}", status=1)
    assert [row["outcome"] for row in rows] == [outcome] * 2


@pytest.mark.parametrize("call, cause", [
    ("run all -n 0", "-n takes"), ("run all -n -1", "'-1'"), ("run all -n 12x", "'12x'"),
    ("run all -n 30001", "30000"), ("run all -n 2,,3", "-n takes"), ("run all -n", "needs a value"),
    ("run all --trials 0", "--trials"), ("run all --seed -1", "--seed"),
    ("run all --beta nan", "--beta"), ("run all --beta inf", "--beta"),
    ("run all --beta 0", "--beta"), ("run all --beta 2,5", "decimal mark"),
    ("run common-unbounded-mc --beta 1", "beta above 1"),
    ("run arbitrary-bounded-lv --beta 0.9", "at least 1"),
    ("run arbitrary-unbounded-lv -n 100 --beta 0.1", "never end"),
    ("run common-bounded-lv --growth add", "no --growth"),
    ("run common-bounded-lv --start-k 3", "no --start-k"),
    ("run comon-bounded-lv", "did you mean 'common-bounded-lv'"),
    ("run all --pin scater", "did you mean 'scatter'"), ("run all --pin 8000", "CPU 8000"),
    ("run all --trails 3", "did you mean '--trials'"), ("run all --format xml", "--format"),
    ("run all --timeout 0", "--timeout"), ("run", "needs an algorithm"), ("rnu", "'run'")])
def test_a_wrong_call_is_refused_before_any_work(anonpram, call, cause):
    pathlib.Path("old.csv").write_text("precious")
    command, _, rest = call.partition(" ")
    done = anonpram(f"{command} -o old.csv {rest}", status=2)
    assert cause in done.stderr and done.stdout == ""
    assert pathlib.Path("old.csv").read_text() == "precious"


@pytest.mark.parametrize("path, cause", [("absent/out.csv", "No such file"), (".", "directory")])
def test_an_unwritable_output_is_refused_before_any_work(anonpram, path, cause):
    done = anonpram("run all -n 64 --lockstep --trials 1000000 -o", path, status=1)
    assert f"'{path}'" in done.stderr and cause in done.stderr


def test_the_extension_chooses_the_format(anonpram):
    anonpram("run all -n 2 -o out.JSON")
    anonpram("run all -n 2 -o out.csv")
    assert len(json.loads(pathlib.Path("out.JSON").read_text())["trials"]) == 10
    assert pathlib.Path("out.csv").read_bytes().count(b"\r\n") == 11
    assert sorted(os.listdir()) == ["out.JSON", "out.csv"]


@pytest.mark.parametrize("policy", ["none", "cores", "compact", "scatter"])
def test_threads_stay_on_the_cpus_that_were_given(anonpram, policy):
    result = anonpram.json(f"run common-unbounded-lv -n 5 --pin {policy}",
                           before=["taskset", "-c", str(CPUS[-1])])
    assert result["placements"][0]["placement"] == [CPUS[-1]] * 5
    assert result["placements"][0]["pinned"] == (policy != "none")


@pytest.mark.skipif(len(CPUS) < 2, reason="needs a CPU to withhold")
def test_a_withheld_cpu_is_refused(anonpram):
    done = anonpram(f"run all --pin {CPUS[0]}", before=["taskset", "-c", str(CPUS[1])], status=2)
    assert f"thread may use only {CPUS[1]}" in done.stderr


def test_pinning_that_would_do_nothing_is_refused(anonpram):
    done = anonpram("run all --pin cores", env={"HWLOC_SYNTHETIC": "core:4 pu:1"}, status=2)
    assert "binding does nothing" in done.stderr


def on_a_terminal(words, **env):
    ours, theirs = pty.openpty()
    with subprocess.Popen(words, stdout=theirs, stderr=theirs,
                          env={**os.environ, "TERM": "xterm", "NO_COLOR": "", **env}):
        os.close(theirs)
        shown = b""
        with pytest.raises(OSError):
            while True:
                shown += os.read(ours, 4096)
    os.close(ours)
    return shown.decode()


def test_progress_and_colour_appear_only_on_a_terminal(anonpram):
    call = "run common-bounded-lv -n 300 --lockstep --timeout 1.5"
    assert ", round " in on_a_terminal(anonpram.words(call))
    piped = anonpram(call, status=1)
    assert "\033" not in piped.stdout + piped.stderr
    assert "\033[1m" in on_a_terminal(anonpram.words("list"))
    assert "\033[1m" not in on_a_terminal(anonpram.words("list"), NO_COLOR="1")


def test_the_example_prints_its_prefix_sums(anonpram):
    printed = subprocess.check_output([anonpram.build / "docs/examples/prefix_sum"], text=True)
    assert printed == "3 4 8 9 14 23 25 31\n"
