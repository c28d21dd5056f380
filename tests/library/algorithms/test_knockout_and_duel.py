"""The two algorithms that read least. tests/library/naming holds their means to a calculation."""
import statistics

import pytest

KNOCKOUT, DUEL = "arbitrary-knockout-lv", "common-duel-lv"
each_algorithm = pytest.mark.parametrize("name", [KNOCKOUT, DUEL])


@each_algorithm
@pytest.mark.parametrize("arbiter", ["random", "min", "max", "race"])
def test_names_are_right_on_tall_trees_and_after_failed_attempts(anonpram, name, arbiter):
    trials = anonpram.json(f"run {name} -n 27,28,72,73,217,730 --beta 0.01 --trials 30 --seed 1 "
                           f"--arbiter {arbiter} --engine fibers --names")["trials"]
    assert all(sorted(trial["names"]) == list(range(1, trial["n"] + 1)) for trial in trials)
    assert any(trial["attempts"] > 1 for trial in trials)


@pytest.mark.parametrize("name", [KNOCKOUT, DUEL, "arbitrary-knockout-mc", "common-duel-mc"])
def test_both_engines_give_one_seed_the_same_names_and_counts(anonpram, name):
    keys = ("names", "attempts", "rounds", "reads", "writes", "cells", "random_bits")
    threads, fibers = ([[trial[key] for key in keys] for trial in anonpram.json(
        f"run {name} -n 250 --beta 0.5 --trials 4 --seed 1 --names --engine {engine}")["trials"]]
        for engine in ("threads", "fibers"))
    assert threads == fibers


@pytest.mark.parametrize("n", [64, 65, 73, 217, 1024, 5833, 2**16])
def test_knockout_reads_at_most_6_times_for_each_processor(anonpram, n):
    rows = anonpram.csv(f"run {KNOCKOUT} -n {n} --trials {2**18 // n} --seed 1 --engine fibers")
    assert 4 < statistics.fmean(int(row["reads"]) for row in rows) / n <= 6


@each_algorithm
def test_beta_trades_rounds_for_fewer_attempts(anonpram, name):
    risky, safe = (anonpram.csv(f"run {name} -n 100 --beta {beta} --trials 300 --seed 1 "
                                "--engine fibers") for beta in (0.01, 16))
    assert {row["attempts"] for row in safe} == {"1"} < {row["attempts"] for row in risky}
    assert min(int(row["rounds"]) for row in risky) < int(safe[0]["rounds"])
    assert "at most" in anonpram(f"run {name} --beta 65", status=2).stderr


def test_bench_has_them_and_run_all_does_not(anonpram):
    planned = anonpram("bench --dry-run").stdout
    assert f"naming/{KNOCKOUT}/" in planned and f"naming/{DUEL}/" in planned
    assert not {KNOCKOUT, DUEL} & {row["algorithm"] for row in anonpram.csv("run all -n 2")}
