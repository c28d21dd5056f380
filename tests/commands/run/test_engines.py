"""The fiber engine, as the command offers it."""
import os
import re
import subprocess

import pytest


def results(rows):
    return [{**row, "seconds": 0, "engine": ""} for row in rows]


@pytest.mark.parametrize("trials", [1, 5])
def test_one_seed_gives_one_result_on_any_engine_and_workers(anonpram, trials):
    call = f"run all --cells 20 -n 1,2,19 --seed 7 --names --trials {trials}"
    on_threads = anonpram.csv(call)
    assert len(on_threads) == 36 * trials and {row["engine"] for row in on_threads} == {"threads"}
    for workers in (1, 2, 5):
        on_fibers = anonpram.csv(f"{call} --engine fibers --workers {workers}")
        assert {row["engine"] for row in on_fibers} == {"fibers"}
        assert results(on_fibers) == results(on_threads)


def test_fibers_go_past_the_limit_on_threads(anonpram):
    call = "run arbitrary-unbounded-lv -n 40000 --seed 1"
    assert "--engine fibers" in anonpram(call, status=2).stderr
    table = anonpram(f"{call} --engine fibers").stdout
    assert "named" in table and "engine fibers" in table


def test_a_run_that_cannot_fit_is_refused_with_what_it_needs(anonpram):
    done = anonpram("run common-unbounded-lv -n 16000000 --engine fibers", status=1,
                    before=["prlimit", "--as=2000000000"])
    assert re.fullmatch(r".* would need about [\d.]+ GiB .*\n", done.stderr) and not done.stdout


def test_a_very_long_run_says_so_at_the_start(anonpram):
    with subprocess.Popen(anonpram.words("run common-bounded-mc -n 50000 --engine fibers "
                                         "--trials 1000"), stderr=subprocess.PIPE) as process:
        first = process.stderr.readline()
        process.kill()
    assert b"will be long" in first


@pytest.mark.parametrize("call, cause", [
    ("all --workers 2", "--engine fibers"), ("all --engine fiber", "did you mean 'fibers'"),
    ("common-bounded-lv --cells 9", "no --cells"), ("common-tradeoff-lv --cells 4", "at least 5")])
def test_a_wrong_call_is_refused(anonpram, call, cause):
    assert cause in anonpram(f"run {call}", status=2).stderr


@pytest.mark.parametrize("engine", ["threads", "fibers"])
def test_posting_changes_no_result_and_is_recorded(anonpram, engine):
    call = f"run all -n 2,19 --seed 7 --names --engine {engine} --posting"
    posted, direct = anonpram.csv(call, "on"), anonpram.csv(call, "off")
    assert {row.pop("posting") for row in posted} == {"on"}
    assert {row.pop("posting") for row in direct} == {"off"}
    assert results(posted) == results(direct)


@pytest.mark.parametrize("call, posted", [
    ("-n 1", True), ("-n 3 --pin {cpu}", True), ("-n 3 --pin {cpu} --lockstep", False),
    ("-n 3 --engine fibers --workers 1", True), ("-n 3 --pin {cpu} --trace trace.json", False)])
def test_writes_are_posted_except_in_lockstep_and_when_recorded(anonpram, call, posted):
    result = anonpram.json("run common-unbounded-lv " +
                           call.format(cpu=min(os.sched_getaffinity(0))))
    assert result["context"]["run"]["posting"] == result["trials"][0]["posting"] == "auto"
    assert result["placements"][0]["posted"] is posted


def test_later_columns_follow_the_released_ones(anonpram):
    assert list(anonpram.csv("run common-unbounded-lv --names")[0])[19:22] == [
        "cell_budget", "names", "posting"]


def test_a_vast_array_that_is_hardly_used_stays_sparse(anonpram):
    done = anonpram("run common-unbounded-mc --growth double -n 20000 --engine fibers --seed 1",
                    before=["/usr/bin/time", "-f", "%M"])
    assert "named" in done.stdout and int(done.stderr.split()[-1]) < 200 << 10
