"""An algorithm with a judge solves another problem than naming, and gets all that naming gets."""
import json
import pathlib
import re
import subprocess

import pytest

NAMING_WORDS = re.compile(r"\b(names?|named|naming|duplicates?)\b")
NOBODY_LEADS = ("== label;", "== label + 1;")
FEW_LABELS = ("4095", "1")
IN_THE_JUDGE = "uint64_t leaders = 0;"


@pytest.fixture
def elect(anonpram):
    """Writes the example election, with one piece of its text replaced."""
    def write_file(before="", after="", file="elect.c"):
        text = (anonpram.root / "docs/examples/elect.c").read_text()
        assert before in text
        pathlib.Path(file).write_text(text.replace(before, after))
    return write_file


@pytest.mark.parametrize("engine", ["threads", "fibers"])
def test_each_trial_gets_the_outcome_that_its_outputs_deserve(anonpram, elect, engine):
    elect(*FEW_LABELS)
    found = anonpram.json(f"run elect.c -n 2 --trials 40 --seed 1 --names --engine {engine}")
    outcomes = [trial["outcome"] for trial in found["trials"]]
    assert outcomes == [{1: "solved", 2: "unlucky"}[sum(trial["names"])]
                        for trial in found["trials"]]
    assert 0 < outcomes.count("unlucky") == found["summary"][0]["duplicates"] < 40


def test_the_estimate_is_mostly_near(anonpram):
    trials = anonpram.csv("run -n 100 --trials 200 --seed 1 --engine fibers",
                          anonpram.root / "docs/examples/estimate.c")
    assert 190 <= sum(trial["outcome"] == "solved" for trial in trials) < 200


def test_wrong_outputs_are_saved_and_fail_the_run(anonpram, elect):
    elect(*NOBODY_LEADS)
    said = anonpram("run elect.c -n 3 --trials 5 --seed 1 -o saved.json", status=1).stderr
    assert "its judge refused 0, 0, 0" in said and not NAMING_WORDS.search(said)
    assert [trial["outcome"] for trial in anonpram.csv("show saved.json")] == ["wrong"]


def test_a_las_vegas_algorithm_may_not_be_unlucky(anonpram, elect):
    elect(".judge = judge", ".judge = judge, .las_vegas = true")
    said = anonpram("check elect.c --seed 1", status=1).stdout
    assert "BROKEN at n = 2" in said and "may not be unlucky" in said


@pytest.mark.parametrize("fault, words", [
    ("__builtin_trap();", "crashed with SIG"), ("for (;;) {}", "is stuck"),
    ("return 7;", "returned 7, which is no pram_judgement")])
def test_a_faulty_judge_is_named(anonpram, elect, fault, words):
    elect(IN_THE_JUDGE, IN_THE_JUDGE + fault)
    said = anonpram("run elect.c -n 2 --timeout 0.1s", status=1,
                    env={"ANONPRAM_STALL_SECONDS": "1"}).stderr
    assert words in said and "judge" in said


@pytest.mark.parametrize("call", [
    "run elect.c -n 2,4 --trials 9 --seed 1", "run elect.c -n 4 --trials 9 --seed 1 --summary",
    "run elect.c -n 2 --seed 1 --explain --names", "check elect.c --budget 0.2s --seed 1",
    "claims elect.c --effort 0.02 --seed 1 --all", "compare elect.c elect.c -n 2 --budget 1ms"])
def test_no_message_speaks_of_names(anonpram, elect, call):
    elect()
    done = anonpram(call)
    assert "elect" in done.stdout and not NAMING_WORDS.search(done.stdout + done.stderr)


def test_it_is_not_ranked_against_naming(anonpram, elect):
    elect()
    for call in ("run elect.c arbitrary-bounded-lv common-unbounded-lv -n 2 --trials 6",
                 "bench naming --with elect.c -n 2 --budget 1ms --filter elect|bounded-lv"):
        said = anonpram(f"{call} -o saved.json").stderr
        ranked = [{row["label"] for row in question["rows"]} for question in
                  json.loads(pathlib.Path("saved.json").read_text())["comparisons"]]
        assert ranked and all(rows == {"elect"} or "elect" not in rows for rows in ranked)
        assert "solves another problem" in said


def test_two_judges_are_not_ranked_in_silence(anonpram, elect):
    elect()
    said = anonpram("run -n 2 --trials 6 elect.c", anonpram.root / "docs/examples/estimate.c")
    assert "has its own judge" in said.stdout


def test_the_gate_fails_more_errors_and_refuses_another_problem(anonpram, elect, write):
    elect()
    elect(*FEW_LABELS, file="new.c")
    write()
    gate = "--fail-if-slower -n 4 --budget 1ms"
    assert "new.c at n = 4 erred for" in anonpram(f"compare elect.c new.c {gate}", status=1).stdout
    assert "different problems" in anonpram(f"compare elect.c mine.c {gate}", status=2).stderr


def test_a_descriptor_that_ends_before_the_judge_is_not_read_past_its_end(anonpram, write):
    write(outside="#include <stddef.h>\nstatic pram_judgement refuse(const uint64_t *o, uint64_t n)"
          "{ return PRAM_OUTPUTS_WRONG; }",
          fields=".las_vegas = true, .judge = refuse, .size = offsetof(pram_algorithm, judge)")
    subprocess.check_call(["cc", "-shared", "-fPIC", "-I", anonpram.root / "include", "mine.c",
                           "-o", "mine.so"])
    assert anonpram.csv("run mine.so -n 4 --seed 1")[0]["outcome"] == "named"
