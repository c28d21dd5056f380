"""The algorithms of Theorems C and J name as docs/lower-bounds.md says."""
import math
import pathlib

import pytest

EXAMPLE = pathlib.Path(__file__).resolve().parents[2] / "docs/examples/common_sublog_lv.c"
MONTE_CARLO = EXAMPLE.with_name("common_sublog_mc.c")
PRIMES = (2, 3, 5, 7, 11, 13, 17)


def count_rounds(n, attempts, radix=None):
    """The levels of step 3, and a run's rounds if no attempt fails for an understaffed group."""
    lg_n = (n - 1).bit_length()
    width = max(4, math.ceil(math.sqrt(lg_n)))
    radix = radix or width
    orders = math.factorial(width)
    tests = min(t for t in range(20) if n / orders * (3 / orders) ** t <= 1 / 4)
    primes = min(r for r in range(len(PRIMES) + 1) if math.prod(PRIMES[:r]) > n)
    roles = sum(prime ** radix for prime in PRIMES[:primes])
    levels = max((h for h in range(20) if n / radix ** h >= 2 * roles + 8 * lg_n), default=0)
    lg_bins = min(b for b in range(40) if radix ** levels * 2 ** b >= orders * n)
    steps_1_and_2 = 2 * width * tests + 3 * lg_bins
    if levels == 0:
        return 0, attempts * steps_1_and_2
    return levels, attempts * (steps_1_and_2 + 4 + 4 * levels + 2) + 1 + primes


def with_radix(radix, example=EXAMPLE):
    path = pathlib.Path("forced.c")
    path.write_text(f'#define RADIX {radix}\n#include "{example}"\n')
    return path


def run_and_check(anonpram, options, path, levels, radix=None):
    trials = anonpram.json(f"run --names --max-rounds 2000 {options}", path)["trials"]
    assert trials
    for trial in trials:
        assert sorted(trial["names"]) == list(range(1, trial["n"] + 1))
        assert count_rounds(trial["n"], trial["attempts"], radix) == (levels, trial["rounds"])
    return trials


@pytest.mark.parametrize("options", ["--engine threads -n 1,2,3,8,33 --trials 3",
                                     "--engine fibers -n 1,2,6,7,48,49,1000 --trials 20"])
def test_it_names_as_it_stands(anonpram, options):
    run_and_check(anonpram, f"--seed 1 {options}", EXAMPLE, levels=0)


@pytest.mark.parametrize("radix, n, levels", [(2, 2309, 2), (2, 2310, 1), (2, 14000, 4),
                                              (3, 25000, 1)])
def test_a_forced_radix_reaches_the_wide_tree(anonpram, radix, n, levels):
    """2,310 is a product of primes, so it is the first n that needs one more."""
    run_and_check(anonpram, f"--seed 1 --engine fibers -n {n}", with_radix(radix), levels, radix)


def test_the_wide_tree_notices_a_shared_bin(anonpram):
    """At this n the tests of step 1 only just suffice, so some attempts leave a bin shared."""
    trials = run_and_check(anonpram, "--seed 78 --engine fibers -n 3072 --trials 6", with_radix(2),
                           levels=1, radix=2)
    assert any(trial["attempts"] > 1 for trial in trials)


def test_without_n_it_names_and_errs_only_at_a_weak_beta(anonpram):
    call = "run --seed 1 --engine fibers -n 1,2,3,8,33 --trials 400"
    assert {row["outcome"] for row in anonpram.csv(call, MONTE_CARLO)} == {"named"}
    weak = "run --seed 1 --engine fibers --workers 1 -n 8 --trials 10000 --beta 0.01"
    assert {row["outcome"] for row in anonpram.csv(weak, MONTE_CARLO)} == {"named", "duplicates"}


def test_without_n_a_forced_radix_reaches_the_wide_tree(anonpram):
    """Only that tree's registers depend on the radix, so with one group the counts would agree."""
    call = "run --seed 1 --engine fibers -n 2^17"
    plain, = anonpram.csv(call, MONTE_CARLO)
    forced, = anonpram.csv(call, with_radix(2, MONTE_CARLO))
    assert forced["outcome"] == "named" and forced["rounds"] != plain["rounds"]
