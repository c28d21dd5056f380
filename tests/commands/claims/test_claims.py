"""`claims`. One seed gives one result, so none of this depends on timing."""
import pathlib

import pytest


@pytest.fixture(scope="module")
def claims(anonpram):
    return anonpram.json("claims common-bounded-mc arbitrary-tradeoff-lv arbitrary-unbounded-mc "
                         "--effort 0.25 --seed 1")["claims"]


def find(claims, algorithm, quantity, over="n"):
    return next(claim for claim in claims if (claim["algorithm"], claim["quantity"], claim["over"])
                == (algorithm, quantity, over))


def test_the_planted_algorithm_is_rejected(claims):
    claim = find(claims, "planted-slow-lv", "rounds")
    assert claim["verdict"] == "fails" and claim["drift"] == pytest.approx(1, abs=0.15)


def test_common_bounded_mc_exceeds_its_bound_on_bits_but_not_on_rounds(claims):
    assert find(claims, "common-bounded-mc", "random_bits")["verdict"] == "fails"
    assert find(claims, "common-bounded-mc", "rounds")["verdict"] == "holds"


def test_saturated_labels_are_inconclusive(claims):
    claim = find(claims, "arbitrary-unbounded-mc", "random_bits")
    assert claim["verdict"] == "inconclusive" and "saturate" in claim["evidence"]


def test_a_tradeoff_is_swept_over_its_budget(claims):
    claim = find(claims, "arbitrary-tradeoff-lv", "rounds", "C")
    assert claim["verdict"] == "holds" and claim["fitted"][0] > 10 * claim["fitted"][-1]


def test_the_workers_change_no_figure(anonpram):
    call = "claims common-unbounded-lv --effort 0.02 --seed 2 --workers"
    assert anonpram.csv(call, 1) == anonpram.csv(call, 3)


def test_a_point_replays_in_run_and_neighbouring_seeds_share_no_trial(anonpram):
    first, second = (anonpram.json("claims common-unbounded-lv --effort 0.02 --seed", seed)
                     ["sweeps"][0]["points"][0] for seed in (1, 2))
    assert abs(first["seed"] - second["seed"]) > 10 ** 6
    replayed = anonpram.json(f"run common-unbounded-lv -n {first['n']} --seed {first['seed']} "
                             f"--trials {first['trials']}")["summary"][0]
    assert replayed["rounds"]["mean"] == first["rounds"]["mean"]


def test_the_text_leads_with_what_failed_and_counts_only_what_could(anonpram):
    call = "claims common-bounded-mc common-bounded-lv --effort 0.1 --seed 1"
    lines = anonpram(call).stdout.splitlines()
    assert lines[0] == "Failed:" and "common-bounded-mc, bits O(n log n): it outgrows" in lines[1]
    assert len(lines) < 20 and "Omega" in anonpram(call + " --all").stdout
    counted = [claim for claim in anonpram.json(call)["claims"]
               if claim["could_fail"] and not claim["control"]]
    assert [claim["quantity"] for claim in counted] == ["rounds", "random_bits"] * 2 + ["errors"]
    assert f"{sum(claim['verdict'] == 'holds' for claim in counted)} fitted" in lines[-1]


def test_errors_are_counted_at_a_weakened_beta(anonpram):
    result = anonpram.json("claims arbitrary-optimal-mc --effort 0.2 --seed 1")
    claim = find(result["claims"], "arbitrary-optimal-mc", "errors", "weak beta")
    assert claim["verdict"] == "holds"
    sweep = next(sweep for sweep in result["sweeps"] if sweep["over"] == "weak beta")
    assert sweep["beta"] == 0.25 and sum(point["duplicates"] for point in sweep["points"]) > 10


RANKS_ITS_LABELS = """#include <anonpram/algorithm.h>
static uint64_t run(pram_processor *self, const pram_parameters *given)
{{
    const uint64_t n = given->n, labels = {labels};
    pram_signal Left = {{pram_reserve(self, "Left", 1), 0}};
    for (;;) {{
        const uint64_t label = 1 + pram_random(self, labels - 1);
        {extra};
        pram_ranking ranking = pram_rank(self, labels, label, 1);
        if (ranking.total == n) return ranking.before + 1;
    }}
}}
const pram_algorithm anonpram_algorithm = {{sizeof(pram_algorithm), "mine", run,
    .las_vegas = true, .bounds = {{.rounds = "{bound}"}}}};
"""
# Those below the winner go on. That halves them if the winner is random, and not if it is greatest.
SELECTS = """bool is_in = true;
        const pram_address Pivot = pram_reserve(self, "Pivot", 1);
        do {
            pram_write_if(self, is_in, Pivot, label);
            is_in &= pram_read(self, Pivot) > label;
        } while (pram_anyone(self, &Left, is_in))"""


def study(anonpram, extra, bound, labels="1ull << 32", more="", status=1):
    pathlib.Path("mine.c").write_text(
        RANKS_ITS_LABELS.format(extra=extra, bound=bound, labels=labels))
    result = anonpram.json(f"claims mine.c --effort 0.1 --seed 1 {more}", status=status)
    return [(claim["verdict"], claim["arbiter"], claim["evidence"]) for claim in result["claims"]
            if claim["bound"] == bound and not claim["control"]]


def test_a_bound_must_hold_under_hostile_winners_too(anonpram):
    verdicts = study(anonpram, SELECTS, "O(log n)", status=0)
    assert [(verdict == "fails", arbiter) for verdict, arbiter, _ in verdicts] == [
        (False, "random"), (False, "min"), (True, "max")]
    assert study(anonpram, SELECTS, "O(log n)", more="--arbiter min --fail-if-false",
                 status=0)[0][:2] == ("holds", "min")


@pytest.mark.parametrize("labels, words", [("1ull << 32", "its slope"), ("n * n", "no retry")])
def test_a_small_false_term_fails_beneath_a_large_true_one(anonpram, labels, words):
    (verdict, _, evidence), = study(anonpram, "pram_pause(self, 4 * n + n * log2(n) / 4)", "O(n)",
                                    labels, "--fail-if-false")
    assert verdict == "fails" and words in evidence


def test_a_term_that_fades_slowly_does_not(anonpram):
    assert study(anonpram, "pram_pause(self, 5 * n - 3 * n / log2(n))", "O(n)",
                 more="--fail-if-false", status=0)[0][0] == "holds"


def test_a_gate_that_could_see_nothing_does_not_pass(anonpram):
    assert "raise --effort" in anonpram(
        "claims arbitrary-bounded-lv --effort 0.01 --seed 1 --fail-if-false", status=1).stderr
