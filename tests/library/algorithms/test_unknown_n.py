"""Knockout and duel where n is unknown. tests/library/naming holds their means to a simulation."""
import statistics

import pytest
from scipy.stats import binom

from error_bounds import bound_on_duplicates, level_distribution

KNOCKOUT, DUEL = "arbitrary-knockout-mc", "common-duel-mc"
each_algorithm = pytest.mark.parametrize("name", [KNOCKOUT, DUEL])


@each_algorithm
@pytest.mark.parametrize("arbiter", ["random", "min", "max", "race"])
def test_names_are_right_on_tall_trees_and_after_failed_attempts(anonpram, name, arbiter):
    trials = anonpram.json(f"run {name} -n 28,73,217,730 --trials 50 --seed 1 "
                           f"--arbiter {arbiter} --engine fibers --names")["trials"]
    assert all(sorted(trial["names"]) == list(range(1, trial["n"] + 1)) for trial in trials)
    assert any(trial["attempts"] > 1 for trial in trials)


@pytest.mark.parametrize("name, n, trials", [(KNOCKOUT, 2, 20000), (KNOCKOUT, 16, 4000),
                                             (DUEL, 8, 30000)])
def test_duplicates_at_a_weak_beta_stay_within_the_proofs_bound(anonpram, name, n, trials):
    entry, = anonpram.json(f"run {name} -n {n} --beta 0.1 --trials {trials} --seed 1 "
                           "--engine fibers --workers 1")["summary"]
    bound = bound_on_duplicates(name, n, 0.1)
    # The bound is nearly tight here, so far fewer duplicates would be a fault too.
    assert binom.ppf(0.001, trials, bound / 2) <= entry["duplicates"]
    assert entry["duplicates"] <= binom.ppf(0.999, trials, bound)


@pytest.mark.pure
@pytest.mark.parametrize("name, constant", [(KNOCKOUT, 9), (DUEL, 2.5)])
def test_the_computed_bounds_lie_below_the_theorems(name, constant):
    for n in range(2, 17):
        assert sum(level_distribution(n).values()) == pytest.approx(1)
        assert 0 < bound_on_duplicates(name, n, 2) < constant * 2**-44 < 2**-40


@pytest.mark.parametrize("n", [64, 1024, 5833])
def test_knockout_reads_at_most_7_and_a_half_times_for_each_processor(anonpram, n):
    rows = anonpram.csv(f"run {KNOCKOUT} -n {n} --trials {2**20 // n} --seed 1 --engine fibers")
    assert 5 < statistics.fmean(int(row["reads"]) for row in rows) / n <= 7.5


@pytest.mark.parametrize("arbiter", ["min", "max"])
def test_labels_of_many_words_are_drawn_in_full(anonpram, arbiter):
    narrow, wide = (anonpram.csv(f"run {KNOCKOUT} -n 40 --beta {beta} --seed 1 --trials 30 "
                                 f"--engine fibers --arbiter {arbiter}") for beta in (2, 16))
    assert {row["outcome"] for row in wide} == {"named"}
    assert int(wide[0]["random_bits"]) - int(narrow[0]["random_bits"]) == 40 * 14 * 22


def test_ours_is_every_algorithm_that_all_leaves_out(anonpram):
    ours, papers, listed = ({row["algorithm"] for row in anonpram.csv(call)}
                            for call in ("run ours -n 2", "run all -n 2", "list"))
    assert {KNOCKOUT, DUEL} < ours == listed - papers
    planned = anonpram("bench --dry-run").stdout
    assert f"naming/{KNOCKOUT}/" in planned and f"naming/{DUEL}/" in planned


def test_only_the_algorithm_that_often_errs_is_said_to(anonpram):
    call = "run arbitrary-unbounded-mc -n 2 --beta 1 --trials 200 --seed 1 --engine fibers"
    assert anonpram.json(call)["summary"][0]["duplicates"] > 0
    assert "often" not in anonpram(call).stdout
