"""Our Monte Carlo algorithms. scripts/check-algorithms runs a million trials of each."""
import pytest

each_model = pytest.mark.parametrize("model", ["common", "arbitrary"])


def summary(anonpram, call):
    return anonpram.json(f"run {call} --seed 1 --engine fibers")["summary"]


@pytest.mark.parametrize("name", ["common-optimal", "arbitrary-optimal", "common-tradeoff",
                                  "arbitrary-tradeoff", "common-bounded-optimal"])
def test_it_gives_no_duplicates_at_tiny_n(anonpram, name):
    entries = summary(anonpram, f"{name}-mc -n 1,2,3,4,8 --trials 2000")
    assert [entry["duplicates"] for entry in entries] == [0] * 5


@each_model
def test_beta_sets_how_often_it_errs(anonpram, model):
    often, seldom = (summary(anonpram, f"{model}-optimal-mc -n 8 --trials 4000 --beta {beta}")[0]
                     ["duplicates"] for beta in (0.1, 0.3))
    assert often > 4 * seldom > 0


@each_model
def test_it_takes_less_of_everything_than_the_papers(anonpram, model):
    ours, papers = summary(anonpram, f"{model}-optimal-mc {model}-unbounded-mc -n 2^14")
    for figure in ("cells", "random_bits", "rounds"):
        assert ours[figure]["mean"] < papers[figure]["mean"], figure


def test_labels_wider_than_a_register_are_drawn_in_full(anonpram):
    narrow, wide = (summary(anonpram, f"arbitrary-optimal-mc -n 40 --beta {beta}")[0]
                    for beta in (2, 16))
    assert wide["duplicates"] == 0
    assert wide["random_bits"]["mean"] - narrow["random_bits"]["mean"] >= 40 * 14 * 18
    assert "at most 16" in anonpram("run arbitrary-optimal-mc --beta 17", status=2).stderr


def test_the_papers_duplicates_point_to_ours_and_all_leaves_ours_out(anonpram):
    erring = anonpram("run arbitrary-bounded-mc -n 2 --trials 50 --seed 1").stdout
    assert "arbitrary-bounded-mc often gives duplicates" in erring and "common-duel-mc" in erring
    assert not [row for row in anonpram.csv("run all -n 2") if "optimal" in row["algorithm"]]
    assert sum("optimal" in row["algorithm"] for row in anonpram.csv("list")) == 3
    assert [row["algorithm"] for row in anonpram.csv("run all -n 2 --cells 9")][10:] == [
        "arbitrary-tradeoff-lv", "common-tradeoff-lv"]


def test_the_mended_algorithms_bits_grow_as_n_log_n_and_the_papers_faster(anonpram):
    bits = [entry["random_bits"]["mean"] / entry["n"] for entry in summary(
        anonpram, "common-bounded-optimal-mc common-bounded-mc -n 64,512")]
    assert bits[2] / bits[0] < 9 / 6 < bits[3] / bits[1]
