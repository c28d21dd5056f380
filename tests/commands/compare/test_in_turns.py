"""`compare` on two files of code. bench/tools/verdict_rates.py measures it on small changes."""
import json
import pathlib
import signal

import pytest

SLOW = "for (volatile int i = 0; i < 300000; i++) {}"
GATE = "compare old.c new.c --fail-if-slower -n 1 --budget 1s"
# Each reading has a process of its own, so they are counted in a file.
IS_LATE = """#include <fcntl.h>
#include <signal.h>
#include <unistd.h>
static int is_late(void)
{ int log = open("log", O_WRONLY | O_CREAT | O_APPEND, 0600);
  return write(log, "x", 1) == 1 && lseek(log, 0, SEEK_CUR) == 5; }"""


@pytest.fixture
def sound(write):
    """The usual file claims to be Las Vegas, which a gate's adversary disproves."""
    return lambda file, extra="": write(extra, file=file, fields=".las_vegas = false")


@pytest.fixture(params=["algorithm", "barrier"])
def version(request, sound, barrier_file):
    def write_version(file, extra=""):
        if request.param == "algorithm":
            sound(file, extra)
        else:
            barrier_file("(void)thread;", extra, file=file)
    return write_version


@pytest.mark.parametrize("old, new, status, verdict, words", [
    ("", SLOW, 1, "slower", "new.c is slower than old.c"),
    (SLOW, "", 0, "faster", "new.c is faster than old.c")])
def test_a_large_change_is_found(anonpram, version, old, new, status, verdict, words):
    version("old.c", old)
    version("new.c", new)
    assert words in anonpram(f"{GATE} -o saved.json", status=status).stderr
    saved = json.loads(pathlib.Path("saved.json").read_text())
    assert [row["verdict"] for row in saved["rows"]] == [verdict] and saved["threshold"] == 5
    assert anonpram.json("show saved.json") == saved
    assert words in anonpram("show saved.json").stdout.splitlines()[-1]


def test_too_few_turns_leave_it_in_doubt(anonpram, version):
    version("old.c")
    version("new.c", SLOW)
    done = anonpram(f"{GATE} --budget 1ms", status=3)
    assert "could not be ruled out" in done.stderr and "Raise --budget" in done.stdout
    anonpram("compare old.c new.c -n 1 --budget 1ms --threshold 10% -o saved.json")
    saved = json.loads(pathlib.Path("saved.json").read_text())
    assert saved["threshold"] == 10 and saved["rows"][0]["high"] is None
    assert anonpram.json("show saved.json") == saved
    assert "could not be judged" in anonpram("show saved.json").stdout


def test_a_file_that_crashes_fails_the_gate(anonpram, version):
    version("old.c")
    version("new.c", "__builtin_trap();")
    said = anonpram(f"{GATE} -o saved.json", status=1).stderr
    assert said.splitlines()[-1] == "new.c cannot be compared with old.c, since a file failed."
    assert anonpram.json("show saved.json")["complete"] is False
    assert "Failed: new.c at n = 1" in anonpram("show saved.json").stdout


def test_a_failure_at_one_size_leaves_no_verdict_at_another(anonpram, write):
    write(file="old.c")
    write("if (given->n == 32) return 1;", file="new.c")
    done = anonpram("compare old.c new.c -n 1,32 --budget 1ms --format markdown", status=1)
    assert "wrong names" in done.stdout and "Raise --budget" not in done.stdout


def test_a_file_that_only_the_adversary_breaks_fails_the_gate(anonpram, sound):
    sound("old.c")
    sound("new.c", "if (pram_random(self, UINT64_MAX) == 0) return 0;")
    assert "Failed: new.c is BROKEN at n = 1" in anonpram(GATE, status=1).stdout
    timed = anonpram("compare old.c new.c -n 1 --budget 1ms").stdout
    assert "Beware: new.c is BROKEN at n = 1" in timed and "cannot be compared" not in timed


def test_a_change_to_duplicates_in_every_trial_fails_the_gate(anonpram, write):
    write(file="old.c", fields=".las_vegas = false")
    write(body="return 1;", file="new.c", fields=".las_vegas = false")
    said = anonpram(f"{GATE} -n 4", status=1).stdout
    assert "for 100 of 100 seeds, and old.c for 0" in said


def test_a_stopped_call_saves_what_it_has_and_says_so(anonpram, write):
    write(file="old.c")
    write("static int calls; if (++calls == 1 && is_late()) kill(getppid(), SIGTERM);",
          file="new.c", outside=IS_LATE)
    anonpram("compare old.c new.c -n 1 --budget 100s --no-check -o saved.json",
             status=-signal.SIGTERM)
    assert anonpram.json("show saved.json")["complete"] is False
    assert "stopped before its budget" in anonpram("show saved.json").stdout


def test_rounds_and_reads_are_counted_exactly(anonpram, write):
    write(file="old.c")
    write("pram_read(self, Pad); pram_pause(self, 2);", file="new.c")
    done = anonpram("compare old.c new.c -n 1,4 --budget 1ms -o saved.json")
    for row in json.loads(pathlib.Path("saved.json").read_text())["rows"]:
        assert row["new_rounds"] - row["old_rounds"] == 3
        assert row["new_reads"] - row["old_reads"] == row["threads"]
    assert "its rounds go from 16 to 19 (+19%)" in done.stderr


@pytest.mark.parametrize("option, timed, added", [("", "add", 0), ("--growth double", "double", 2)])
def test_it_says_which_growth_it_timed(anonpram, write, option, timed, added):
    fields = '.las_vegas = true, .bounds_if_k_doubles.rounds = "n"'
    write(file="old.c", fields=fields)
    write("if (given->growth == PRAM_GROWTH_DOUBLE) pram_pause(self, 2);", file="new.c",
          fields=fields)
    found = anonpram.json(f"compare old.c new.c -n 1 --budget 1ms {option}")
    assert found["rows"][0]["new_rounds"] - found["rows"][0]["old_rounds"] == added
    assert any(f"only growth '{timed}'" in warning for warning in found["warnings"])


@pytest.mark.parametrize("call, cause", [
    ("mine.c mine.c --growth double", "neither file has --growth"),
    ("mine.c barrier.c", "two of a kind"), ("mine.c old.json", "not named like it"),
    ("old.json new.json --budget 1", "only to two files of code"),
    ("mine.c mine.c --threshold -1", "--threshold"), ("mine.c empty.c", "no algorithm")])
def test_a_wrong_call_is_refused(anonpram, write, barrier_file, call, cause):
    write()
    barrier_file(file="barrier.c")
    pathlib.Path("empty.c").write_text("int nothing;")
    assert cause in anonpram(f"compare {call}", status=2).stderr
