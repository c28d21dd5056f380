"""The mistakes that the checker catches in a user's file."""
import re

import pytest

each_engine = pytest.mark.parametrize("engine", ["threads", "fibers"])
COMMON = ".model = PRAM_MODEL_COMMON, .las_vegas = true"


def complaint(anonpram, options):
    return anonpram(f"run mine.c --seed 1 {options}", status=1).stderr


@each_engine
@pytest.mark.parametrize("outside, body, name", [
    ("", "static _Atomic uint64_t taken; return ++taken;", "'taken'"),
    ("uint64_t everyones[99];", "pram_read(self, Pad); return ++everyones[7];", "'everyones'"),
    ("static volatile int busy;", "busy = 1; pram_read(self, Pad); busy = 0; return 1;", "'busy'"),
    ("", "pram_write(self, Pad, rand()); return 1;", "rand()"),
    ("static _Thread_local int seen;", "return ++seen;", "thread-local")])
def test_a_shared_variable(anonpram, write, engine, outside, body, name):
    write(outside=outside, body=body)
    said = complaint(anonpram, f"-n 8 --engine {engine}")
    assert "static or global" in said and name in said and re.search(r"n = \d+ with seed 1", said)


def test_a_variable_that_changes_only_at_large_n(anonpram, write):
    write("if (given->n > 40) late++;", outside="static _Atomic int late;")
    said = complaint(anonpram, "-n 2,50")
    assert "n = 50, seed 1" in said and "'late'" in said


@each_engine
def test_an_address_that_was_not_reserved(anonpram, write, engine):
    write("if (given->n > 2) pram_read(self, Counter + 5);")
    said = complaint(anonpram, f"-n 40 --engine {engine}")
    assert "address 6, which it did not reserve, at mine.c:9" in said
    assert "nearest reservation is Counter" in said and "at n = 3 with seed 1" in said


@each_engine
@pytest.mark.parametrize("model, second, words", [
    ("COMMON", "pram_write(self, Pad, 2)", "illegal write on a Common"),
    ("CREW", "pram_write_if(self, true, Pad, 1)", "illegal write on a CREW")])
def test_a_write_that_the_model_forbids(anonpram, write, engine, model, second, words):
    write(body=f"if (label & 1) pram_write(self, Pad, 1);\nelse {second};\nreturn 1;",
          fields=f".model = PRAM_MODEL_{model}")
    said = complaint(anonpram, f"-n 30 --engine {engine}").splitlines()[-1]
    assert words in said and "round 1, register Pad" in said and "at n = 2 " in said
    lines = re.findall(r"mine.c:(\d+)", said)
    assert len(lines) == 2 and set(lines) <= {"9", "10"} and (model == "CREW" or len({*lines}) == 2)


@each_engine
@pytest.mark.parametrize("marker, where", [
    ("", "returned from mine.c:1"),
    ('pram_phase(self, "Contend");', "phase 'Contend' at mine.c:9")])
def test_wrong_names_after_losing_step(anonpram, write, engine, marker, where):
    write("if (label & 1) pram_pause(self, 1);" + marker)
    said = complaint(anonpram, f"-n 20 --trials 20 --engine {engine}")
    assert "wrong names" in said and "lost step" in said and where in said


def test_a_stray_pause_is_found_between_its_lines(anonpram, write):
    write("pram_write(self, Pad, 0);\nif (label & 1) pram_pause(self, 1);\n")
    said = complaint(anonpram, "-n 20 --trials 20")
    assert re.search(r"several processors have \d+, and nobody has \d+", said)
    assert "After round 1, some paused longer between mine.c:9 and mine.c:12" in said


@pytest.mark.parametrize("bin", [0, 5])
def test_ranking_refuses_a_bin_outside_its_range(anonpram, write, bin):
    write(body=f"return pram_rank(self, 4, {bin}, 1).total;")
    assert "from 1 to the number of bins" in complaint(anonpram, "-n 1")


def test_wrong_names_in_step_are_not_blamed_on_it(anonpram, write):
    write(body="return pram_read(self, Pad) + 1;")
    said = complaint(anonpram, "-n 9")
    assert "wrong names" in said and "at n = 2 " in said and "step" not in said


@each_engine
@pytest.mark.parametrize("limit", ["", "--max-rounds 50", "--timeout 50ms"])
def test_no_end(anonpram, write, engine, limit):
    write("while (given->n > 2 && !pram_read(self, Counter)) {}")
    said = complaint(anonpram, f"-n 4 --engine {engine} {limit}")
    assert re.search(r"at n = 3 .* limit of \d+ rounds .* stand: 3 at mine.c:9", said)


def test_no_check_lets_all_but_wrong_names_pass(anonpram, write):
    write(body="static _Atomic uint64_t taken; pram_read(self, 77); return ++taken;")
    assert anonpram.csv("run mine.c -n 8 --no-check")[0]["outcome"] == "named"


def test_the_explanation_of_a_failure_shows_its_last_rounds(anonpram, write):
    write(body="for (int i = 0; i < 9000; i++) pram_read(self, Pad);"
          "pram_write(self, Pad, label); return 1;", fields=COMMON)
    told = anonpram("run mine.c -n 3 --explain --max-events 40", status=1).stdout
    assert "8999  all read 0 from Pad" in told and "9001  P" in told
    assert "illegal" in told and "Shown: the last" in told and "   1  all" not in told


def test_any_run_can_show_its_last_rounds(anonpram):
    call = "run common-bounded-lv -n 5 --seed 1 --explain -o /dev/null"
    whole = anonpram(call).stdout.strip().splitlines()
    last = anonpram(call + " --last --max-events 60").stdout.strip().splitlines()
    assert 10 < len(last) < 70 and last[2:-1] == whole[3 - len(last):]
