"""Counts, lists and times, as users type them."""
import pytest

RUN = "run arbitrary-unbounded-lv --engine fibers --seed 1"


@pytest.mark.parametrize("typed, meant", [
    ("2^10", [1024]), ("1e3,2.5e2,1.50E1", [1000, 250, 15]), ("2..16,3", [2, 4, 8, 16, 3]),
    ("3..20", [3, 6, 12, 20]), ("2^2..2^3", [4, 8]), ("5..5", [5]), ("10,100", [10, 100])])
def test_a_list_means_what_it_says(anonpram, typed, meant):
    assert [int(row["n"]) for row in anonpram.csv(f"{RUN} -n {typed}")] == meant


def test_every_count_takes_a_power_and_none_is_rounded(anonpram):
    run = anonpram.json("run common-tradeoff-lv -n 2 --trials 2^1 --cells 1e2 --max-rounds 2^60 "
                        "--seed 9.007199254740993e15")["context"]["run"]
    assert (run["trials"], run["variants"][0]["cell_budget"], run["max_rounds"], run["seed"]) == (
        2, 100, 2**60, 2**53 + 1)


@pytest.mark.parametrize("typed, seconds", [("200ms", 0.2), ("30s", 30), ("5m", 300), ("2h", 7200),
                                            ("1.5", 1.5), ("1e6us", 1)])
def test_a_time_takes_a_unit(anonpram, typed, seconds):
    assert anonpram.json(f"{RUN} -n 1 --timeout {typed}")["context"]["run"]["timeout"] == seconds


@pytest.mark.parametrize("call, cause", [
    ("run all -n 1,024", "write 1024"), ("bench -n 1,000", "write 1024"),
    ("run all -n 1,048,576", "leading zero"), ("run all --trials 1,000", "no commas"),
    ("run all -n 1.024", "-n takes"), ("run all -n 1.25e1", "-n takes"),
    ("run all -n 8..2", "-n takes"), ("run all -n 2..", "-n takes"),
    ("run all -n 2..8,4", "4 twice"), ("run all --seed 2^64", "--seed"),
    ("run all --seed 1e20", "--seed"), ("run all --timeout 5x", "200ms"),
    ("run all --timeout 0x10", "--timeout"), ("bench --min-time 2h", "--min-time")])
def test_anything_else_is_refused(anonpram, call, cause):
    assert cause in anonpram(call, status=2).stderr


@pytest.mark.parametrize("call", [f"{RUN} -n 1234", f"{RUN} -n 1234 --trials 2",
                                  "bench naming -n 1234 --repetitions 1 --filter "
                                  "arbitrary-unbounded-lv.*workers:1"])
def test_a_tables_n_can_be_pasted_back(anonpram, call):
    table = anonpram(call).stdout
    assert "1234" in table and "1,234" not in table
