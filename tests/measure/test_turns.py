"""Verdicts on speed, from end to end. No test here depends on which contender is faster."""
import json
import math
import os
import pathlib
import shutil
import signal
import statistics
import subprocess
import time

import pytest
from scipy import special, stats

PAIR = "common-unbounded-lv arbitrary-unbounded-lv"


def depth(count, error, stopping):
    """As docs/methods.md has it."""
    def passes(d):
        if stopping == "fixed":
            return 2 * stats.binom.cdf(d - 1, count, 0.5) <= error
        return statistics.mean(
            math.exp(count * math.log(2) + special.betaln(a + d - 1, a + count - d + 1)
                     - special.betaln(a, a)) for a in (0.5, 8)) >= 1 / error
    return sum(map(passes, range(1, count // 2 + 1)))


def check_against_its_readings(comparison):
    rows = comparison["rows"]
    leader = rows[0]
    assert (leader["verdict"], leader["ratio"], leader["low"], leader["high"]) == (
        "fastest", 1, 1, 1)
    assert comparison["decided"] == all(row["verdict"] != "undecided" for row in rows)
    assert comparison["decided"] == (comparison["reason"] is None)
    screening = comparison.get("screening_turns", 0)
    finalists = [row for row in rows if any(row["readings"][screening:])]
    if screening and sum(map(bool, leader["readings"][screening:])) >= 6:
        rows, first_turn = finalists, screening
    else:
        first_turn = 0
    for row in rows[1:]:
        if "cut_off" in row or "cut_off" in leader:
            continue
        pairs = list(zip(row["readings"], leader["readings"]))[first_turn:]
        ratios = sorted(a / b for a, b in pairs[:None if first_turn else screening or None]
                        if a and b)
        d = depth(len(ratios), 1 / (15 * len(rows) * (len(rows) - 1)), comparison["stopping"])
        d = d or int(len(ratios) >= 6 and ratios[0] >= 3)
        low, high = (ratios[d - 1], ratios[-d]) if d else (None, None)
        assert (row["low"], row["high"], row["turns"]) == pytest.approx((low, high, len(ratios)))
        assert row["ratio"] == pytest.approx(math.exp(statistics.median(map(math.log, ratios))))
        assert row["verdict"] == ("tie" if d and low >= 1 / 1.05 and high <= 1.05 else
                                  "slower" if d and low > 1.02 else "undecided")


@pytest.mark.parametrize("call", [
    "bench naming -n 2 --filter bounded-lv --budget 1.5", "run all -n 3,5 --trials 40",
    "bench contention -n 3 --filter own|bare --repetitions 11 --min-time 1ms"])
def test_anyone_can_work_out_the_verdicts_again(anonpram, call):
    comparisons = anonpram.json(call)["comparisons"]
    assert comparisons
    for comparison in comparisons:
        check_against_its_readings(comparison)


def test_turns_go_only_to_the_undecided_and_their_readings_are_the_rows(anonpram):
    result = anonpram.json("bench naming -n 2 --filter d-lv|fetch --budget 2")
    comparison, = result["comparisons"]
    assert comparison["name"] == "naming/threads:2" and len(comparison["rows"]) == 4
    for row in comparison["rows"]:
        assert [(turn, reading) for turn, reading in enumerate(row["readings"]) if reading] == [
            (each["turn"], each["real_time"]) for each in result["benchmarks"]
            if each["name"] == row["name"]]
    assert sum(each["name"] == "naming/fetch-and-add/threads:2"
               for each in result["benchmarks"]) <= 6


def test_repetitions_are_exact(anonpram):
    rows = anonpram.csv("bench barrier -n 3 --filter (ult|read)/threads:3$ --repetitions 13 "
                        "--min-time 1ms")
    assert [row["repetitions"] for row in rows] == ["13", "13"]


def test_a_spent_budget_is_the_reason_and_no_row_is_dropped(anonpram):
    result = anonpram.json("bench naming -n 2,3 --budget 1ms")
    assert result["complete"]
    assert [(each["reason"], len(each["rows"])) for each in result["comparisons"]] == [
        ("the budget ran out after 1 turn", 17)] * 2


def test_a_fast_wrong_answer_is_shown_to_be_wrong(anonpram):
    call = "bench naming -n 2 --filter arbitrary-bounded --repetitions 6 --min-time 5ms"
    rates = {row["label"]: row["duplicate_rate"]
             for row in anonpram.json(call)["comparisons"][0]["rows"]}
    assert rates["arbitrary-bounded-lv"] == 0 < rates["arbitrary-bounded-mc"]
    assert "duplicates" in anonpram(call).stdout
    pathlib.Path("wrong.c").write_text("""#include <anonpram/algorithm.h>
static uint64_t run(pram_processor *self, const pram_parameters *given) { return 1; }
const pram_algorithm anonpram_algorithm = {sizeof(pram_algorithm), "wrong", run};""")
    answer = anonpram("run wrong.c common-bounded-lv -n 200 --trials 3 --engine fibers").stdout
    assert "Pick common-bounded-lv" in answer
    assert "since the leader, wrong, can give duplicate names (100% of 3 trials)" in answer


def test_a_barrier_has_its_cpu_time_and_its_overhead_over_work(anonpram):
    call = "bench barrier -n 2 --filter (default|alone).*work --repetitions 3 --min-time 1ms"
    ours, alone = anonpram.csv(call)
    assert alone["kind"] == "work-alone" and alone["overhead"] == ""
    assert float(ours["cpu_time"]) > 0
    rows = anonpram.json(call)["benchmarks"]
    with_barrier, without = ([row["real_time"] for row in rows if row["kind"] == kind
                              and row["run_type"] == "iteration"]
                             for kind in ("default", "work-alone"))
    ratio = statistics.median(a / b for a, b in zip(with_barrier, without))
    assert [row["overhead"] for row in rows if "overhead" in row] == [
        pytest.approx((ratio - 1) * statistics.median(without), rel=1e-3, abs=0.01)]
    heading = next(line for line in anonpram(call).stdout.splitlines() if line.startswith("case"))
    assert "CPU time" in heading and "overhead" in heading and "verdict" not in heading


def test_a_narrow_filter_repeats_no_verdict(anonpram):
    shutil.copy(anonpram.root / "docs/examples/my_barrier.c", "mine.c")
    result = anonpram.json("bench barrier --with mine.c -n 2 --repetitions 2 --min-time 1ms "
                           "--filter (mine|default)/threads:2$")
    assert len(result["findings"]) == len(result["comparisons"]) == 1


@pytest.mark.parametrize("engine", ["threads", "fibers"])
def test_a_run_in_turns_has_the_rows_of_its_algorithms_alone_in_their_order(anonpram, engine):
    def rows(algorithms, n):
        return [{**row, "seconds": 0} for row in anonpram.csv(
            f"run {algorithms} -n {n} --trials 130 --seed 3 --names --engine {engine}")]
    assert rows(PAIR, "2,3") == [row for n in (2, 3) for each in PAIR.split()
                                 for row in rows(each, n)]


def test_trials_beyond_the_turns_follow_in_order(anonpram):
    result = anonpram.json(f"run {PAIR} -n 1 --trials 10050 --seed 0 --engine fibers")
    assert [row["seed"] for row in result["trials"]] == [*range(10050)] * 2
    assert 20 <= result["comparisons"][0]["rows"][1]["turns"] <= 100


def test_the_order_within_turns_is_random(anonpram):
    for name in "ab":
        pathlib.Path(f"{name}.c").write_text(f"""#include <anonpram/algorithm.h>
static uint64_t run(pram_processor *self, const pram_parameters *given) {{ return 1; }}
__attribute__((constructor)) static void note(void) {{ puts("{name}"); }}
const pram_algorithm anonpram_algorithm = {{sizeof(pram_algorithm), "{name}", run}};""")
    loads = [line for line in anonpram("run a.c b.c -n 1 --trials 40").stderr.splitlines()
             if len(line) == 1][-80:]
    assert {"".join(loads[at:at + 2]) for at in range(0, 80, 2)} == {"ab", "ba"}


def test_a_signal_keeps_the_rows_that_were_waiting_their_turn(anonpram):
    with subprocess.Popen(anonpram.words(f"run {PAIR} -n 40 --trials 10000 -o out.json"),
                          stderr=subprocess.DEVNULL) as process:
        path = pathlib.Path("out.json")
        while not path.exists() or path.read_text().count("\n") < 220:
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT
    assert all(entry["trials"] >= 200 for entry in json.loads(path.read_text())["summary"][:2])
    assert len(json.loads(path.read_text())["summary"]) == 2


def test_shards_pass_no_verdict_on_time(anonpram):
    for shard in (1, 2):
        anonpram(f"run {PAIR} -n 2 --trials 40 --seed 1 --shard {shard}/2 -o {shard}.json")
    assert anonpram.json("merge 1.json 2.json")["comparisons"] == []
    assert anonpram("merge 1.json 2.json").stdout.endswith("shards do not take turns.\n")


def test_two_versions_of_a_file_are_told_apart(anonpram):
    for folder in ("old", "new"):
        pathlib.Path(folder).mkdir()
        for name in ("mine.c", "my_barrier.c"):
            shutil.copy(anonpram.root / "docs/examples" / name, folder)

    def labels(call):
        return sorted(row["label"] for row in anonpram.json(call)["comparisons"][0]["rows"])
    quick = "-n 2 --repetitions 1 --min-time 1ms --filter /(mine|old|new)[^/]*/threads:2$"
    assert labels("run old/mine.c new/mine.c new/mine.c -n 2 --trials 2") == [
        "mine@new-mine.c", "mine@new-mine.c#2", "mine@old-mine.c"]
    assert labels(f"bench naming --with old/mine.c --with new/mine.c {quick}") == [
        "mine@new-mine.c", "mine@old-mine.c"]
    assert labels(f"bench barrier --with old/my_barrier.c --with new/my_barrier.c {quick}") == [
        "new-my_barrier.c", "old-my_barrier.c"]


def test_a_run_warns_of_other_load(anonpram):
    confined = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
    with subprocess.Popen([*confined, "timeout", "20", "sh", "-c", "while :; do :; done"]) as busy:
        done = anonpram(f"run {PAIR} -n 1 --trials 6", before=confined, keeps_load=True)
        busy.terminate()
    assert "other load" in done.stderr and "Beware: other load" in done.stdout
