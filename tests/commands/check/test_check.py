"""`check`. The budget is long, and a seed gives its finds in one order, so timing changes none."""
import json
import os
import pathlib
import shlex
import subprocess

import pytest

# It is right: it starts again unless all labels differed. The mistakes below are made in it.
RIGHT = """uint64_t name;
    for (uint64_t own = label;; own = pram_random(self, UINT64_MAX)) {
        pram_write(self, Counter, name = 0);
        for (uint64_t turn = 0; turn < given->n; turn++)
            if (name) pram_pause(self, 4);
            else if (pram_claim(self, Pad, own)) name = pram_increment(self, Counter);
            else pram_pause(self, 2);
        if (pram_read(self, Counter) == given->n) break;
    }
    return name;"""
NO_RETRY = ("pram_read(self, Counter) == given->n", "true")
COIN_FROM_THE_ARBITER = """bool won = name > 2 || given->n < 2;
    for (int i = 0; i < 200; i++) won |= pram_claim(self, Pad, name > 2 ? 9 : name);
    return won ? name : 1;"""
MISTAKES = {
    "equal labels": (NO_RETRY, "names", 2, "drew the same values"),
    "a greatest draw": (("return name;", "return name + (label == UINT64_MAX);"),
                        "names", 1, "outside 1..1"),
    "one odd n": (("return name;", "return given->n == 7 ? 1 : name;"), "names", 7, "returned 1"),
    "a fair arbiter": (("return name;", COIN_FROM_THE_ARBITER), "names", 2, "both returned 1"),
    "its address": (("own = label;", "own = (uintptr_t)self;"), "identity", 1, "mine.c:14"),
    "its stack": (("own = label;", "own = (uintptr_t)&name;"), "identity", 1, "not anonymous"),
    "its thread": (("own = label;", "own = label ^ pthread_self();"), "identity", 1, "mine.c:14"),
    "past the end": (("claim(self, Pad,", "claim(self, Pad + 1,"), "address", 1, "Pad[1]"),
    "before the start": (("write(self, Counter,", "write(self, Counter - 1,"), "address", 1,
                         "Counter[-1]"),
    "a stale counter": (("pram_write(self, Counter, name = 0);", "name = 0;"), "no-end", 2,
                        "stand"),
    "a variable": (("return name;", "static int calls; return name + !++calls;"), "sharing", 1,
                   "calls"),
    "a crash": (("return name;", "if (label == 0) abort(); return name;"), "crash", 1, "SIGABRT")}


def write_mistake(write, mistake, **more):
    assert mistake[0] in RIGHT
    write(body=RIGHT.replace(*mistake), outside="#include <pthread.h>", **more)


def check(anonpram, call="mine.c -n 1,2,3,7", status=1):
    return anonpram.json(f"check {call} --seed 1 --budget 60s", status=status)["checks"][0]


def replay(anonpram, found, *more):
    return anonpram("", *shlex.split(found["replay"])[1:], *more, status=1)


@pytest.mark.parametrize("name", MISTAKES)
def test_it_finds_the_mistake_at_the_least_n_and_replays_it(anonpram, write, name):
    mistake, flaw, n, words = MISTAKES[name]
    write_mistake(write, mistake)
    found = check(anonpram)
    assert (found["broken"], found["flaw"], found["n"]) == (True, flaw, n), found
    assert words in found["what"]
    again = json.loads(replay(anonpram, found, "--format", "json").stdout)["checks"][0]
    assert (again["flaw"], again["n"], again["seed"]) == (flaw, n, found["seed"])


def test_it_finds_an_illegal_write(anonpram, write):
    write(body=RIGHT, fields=".las_vegas = true, .model = PRAM_MODEL_COMMON")
    assert check(anonpram)["flaw"] == "illegal-access"


def test_the_explanation_and_the_trace_have_only_the_rounds_around_the_cause(anonpram, write):
    idle = "for (int i = 0; i < 300; i++) pram_read(self, Pad);"
    write(idle, RIGHT.replace(*NO_RETRY).replace("return name;", idle + "return name;"))
    told = replay(anonpram, check(anonpram), "--explain", "--trace", "trace.json").stdout
    assert "all write 1 to Counter" in told and "Shown: rounds 282 to 313, of 609" in told
    assert len(told.splitlines()) < 50
    shown = json.loads(pathlib.Path("trace.json").read_text())["otherData"]
    assert (shown["rounds_skipped"], shown["rounds_shown"]) == (281, 32)


def test_a_files_name_stays_one_word_of_the_command(anonpram, write):
    write_mistake(write, NO_RETRY, file="it's $mine.c")
    found = anonpram.json("check -n 2 --beta 2.5", "it's $mine.c", status=1)["checks"][0]
    assert "--beta 2.5" in found["replay"] and "BROKEN" in replay(anonpram, found).stdout


def test_monte_carlo_may_err_but_not_more_often_than_not(anonpram, write):
    body = """if (pram_claim(self, Pad, label % 4 == 0)) return pram_increment(self, Counter);
    pram_pause(self, 2);
    return pram_increment(self, Counter);"""
    write(body=body, fields="")  # it errs 5 times in 8 at n = 2
    assert check(anonpram, "mine.c -n 2")["flaw"] == "duplicates"
    found = anonpram.json("check arbitrary-bounded-mc -n 2 --seed 1 --budget 0.3s")["checks"][0]
    assert not found["broken"] and found["duplicates_n"] == 2
    assert found["duplicate_rate_low"] <= found["duplicate_rate"] < found["duplicate_rate_high"]


def test_a_pass_says_what_was_tried_and_is_shown_again(anonpram, write):
    write(body=RIGHT)
    said = anonpram("check mine.c -n 1,2,3 --budget 0.3s -o saved.json").stderr
    assert "not broken in" in said and "at n = 1" in said and "no proof" in said
    assert anonpram("show saved.json").stdout in said


def test_an_algorithm_that_is_only_slow_is_not_broken(anonpram):
    slow = anonpram.root / "docs/examples/four_rounds.c"
    found = anonpram.json("check -n 24 --seed 0 --replay", slow)["checks"][0]
    assert found["cut_off"] == 1 and not found["broken"]
    assert "nothing was checked" in anonpram("check -n 24 --budget 1ms", slow, status=1).stderr


@pytest.mark.pure
@pytest.mark.parametrize("call, cause", [
    ("check", "needs an algorithm"), ("check all --replay -n 2 --seed 1", "one algorithm"),
    ("check common-bounded-lv --replay -n 2", "--seed"), ("check all -n 0", "-n"),
    ("check common-bounded-lv --cells 9", "no --cells"), ("check all --trace t.json", "one algo")])
def test_a_wrong_call_is_refused(anonpram, call, cause):
    assert cause in anonpram(call, status=2).stderr


def test_the_replay_carries_the_flags(anonpram, write):
    write("if (HASTY) return 1;", outside="#ifndef HASTY\n#define HASTY 0\n#endif")
    replay = anonpram.json("check mine.c --seed 1", env={"CFLAGS": "-DHASTY=1 -DNOTE='a $b'"},
                           status=1)["checks"][0]["replay"]
    done = subprocess.run(["sh", "-c", replay], capture_output=True, text=True,
                          env={**os.environ, "PATH": f"{anonpram.build}:{os.environ['PATH']}"})
    assert done.returncode == 1 and "BROKEN" in done.stdout


@pytest.mark.parametrize("n, is_tested", [(2, True), (300, False)])
def test_it_claims_only_the_tests_that_it_made(anonpram, n, is_tested):
    anonpram(f"check arbitrary-unbounded-lv -n {n} --budget 0.05 -o out.json")
    text = anonpram("show out.json").stdout
    assert ("compared runs on fibers and on threads" in text) == is_tested
    assert ("anonymity was not tested" in text) != is_tested
    assert anonpram.json("show out.json")["context"]["command"] == "check"
