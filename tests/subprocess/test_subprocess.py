"""Whatever a user's code does to its process, the command's results and its own life are safe."""
import json
import os
import pathlib
import re
import signal
import subprocess

import pytest
from support.processes import processes_here, wait_until

each_engine = pytest.mark.parametrize("engine", ["threads", "fibers"])
SYSTEM = "#include <signal.h>\n#include <stdio.h>\n#include <unistd.h>\n"
DIVE = "int dive(int d) { volatile char room[999] = {d}; return dive(d + 1) + *room; }"
DOUBLE_FREE = "{ char *volatile p = malloc(5000), *volatile q = malloc(5000); free(p); free(p); }"


@each_engine
@pytest.mark.parametrize("ending, word", [
    ("*(volatile int *)8 = 1", "SIGSEGV"), ("abort()", "SIGABRT"), ("exit(0)", "called exit"),
    ("_exit(0)", "called exit"), ("return dive(1)", "stack"), (DOUBLE_FREE, "corrupted heap"),
    ("kill(getpid(), SIGKILL)", "Killed")])
def test_an_ending_names_its_seed_and_loses_no_finished_trial(anonpram, write, engine, ending,
                                                              word):
    call = f"run mine.c -n 2,3 --trials 300 --seed 1 --engine {engine} --workers 2"
    call = call if engine == "fibers" else call.removesuffix(" --workers 2")
    write(f"if (given->n == 3 && label % 256 == 0) {ending};", outside=SYSTEM + DIVE)
    said = anonpram(f"{call} -o saved.json", status=1).stderr
    seeds = [int(seed) for seed in re.search(r"n = 3, seed ([\d or]+):", said)[1].split(" or ")]
    # Only where the worker had no last word can it be either of two trials that ran side by side.
    assert word in said and (len(seeds) == 1 or ending.startswith(("_exit", "kill")))
    assert any(word in anonpram(f"run mine.c -n 3 --seed {seed}", status=None).stderr
               for seed in seeds)
    saved = json.loads(pathlib.Path("saved.json").read_text())
    finished = {(row["n"], row["seed"]) for row in saved["trials"]}
    assert sum(n == 2 for n, _ in finished) == 300 and not saved["complete"] and max(seeds) > 2
    # One trial may have been under way beside it.
    assert sum((3, earlier) not in finished for earlier in range(1, seeds[0])) <= 1


@pytest.mark.parametrize("outside, fields, words, status", [
    ("__attribute__((constructor)) void early(void) { exit(0); }", "", "cannot load 'mine.c'", 2),
    ("__attribute__((destructor)) void late(void) { abort(); }", "", "after its last trial", 1),
    ("void guess(const pram_parameters *given, uint64_t n, pram_cost *cost) { abort(); }",
     ".estimate = guess", "the estimate of 'mine.c' failed: it crashed", 1)])
def test_an_ending_outside_the_trials_is_a_failure_too(anonpram, write, outside, fields, words,
                                                       status):
    write(outside=outside, fields=fields)
    assert words in anonpram("run mine.c -n 2", status=status).stderr


def test_the_command_plans_with_the_files_own_estimate(anonpram, write):
    write(outside="void guess(const pram_parameters *given, uint64_t n, pram_cost *cost)"
          "{ cost->cells = n * given->beta * 0x1p50; }", fields=".estimate = guess")
    assert "mine at n = 2 would need about" in anonpram("run mine.c -n 2", status=1).stderr


def test_claims_keeps_the_sweeps_before_an_ending(anonpram, write):
    write("if (label % 64 == 0 && !given->n && pram_read(self, Pad) == 0) exit(0);", fields="",
          file="bad.c", name="bad")
    write()
    done = anonpram("claims mine.c bad.c --effort 0.01 --seed 1 --no-check --format json", status=1)
    assert re.search(r"bad, n = 64, seed \d+: it called exit", done.stderr)
    assert [sweep["algorithm"] for sweep in json.loads(done.stdout)["sweeps"]] == ["mine"]


@pytest.mark.parametrize("call", [
    "run mine.c -n 2", "run mine.c -n 2 --engine fibers --trials 3", "claims mine.c --effort 0.01",
    "bench naming --with mine.c -n 2 --filter mine --repetitions 1 --min-time 1ms"])
def test_what_it_prints_goes_to_standard_error(anonpram, write, call):
    write('if (label % 2) printf("half a line"); else if (write(1, "raw\\n", 4) < 0) abort();',
          outside=SYSTEM + '__attribute__((constructor)) void early(void) { puts("loaded"); }')
    done = anonpram(f"{call} --format json" + " --seed 4" * (not call.startswith("bench")))
    assert json.loads(done.stdout)["complete"]
    assert all(text in done.stderr for text in ("half a line", "raw\n", "loaded\n"))


def test_what_a_barrier_prints_goes_to_standard_error(barrier_file, time_barrier):
    barrier_file("return made;", 'int puts(const char *); puts("made"); return made;')
    done = time_barrier()
    assert json.loads(done.stdout)["complete"] and "made\n" in done.stderr


def test_an_explanation_and_a_trace_come_back_from_the_worker(anonpram):
    source = anonpram.root / "src/library/algorithms/arbitrary_bounded_lv.c"
    told = [anonpram("run -n 40 --seed 1 --explain -o /dev/null --trace", f"{number}.json",
                     which).stdout for number, which in enumerate((source, "arbitrary-bounded-lv"))]
    traces = [json.loads(pathlib.Path(f"{number}.json").read_text()) for number in (0, 1)]
    assert told[0] == told[1] and len(told[0]) > 5000
    assert traces[0]["otherData"] == traces[1]["otherData"]


def test_two_files_share_nothing(anonpram, write):
    for name, rounds in (("a", 10), ("b", 5000)):
        write(body='pram_pause(self, Tuning::pause[label % 2] + !!getenv("SEEN")); return 1;',
              outside=f"struct Tuning {{ static constexpr int pause[] = {{{rounds}, {rounds}}}; }};"
              + 'int marked = setenv("SEEN", "", 1);' * (name == "a"), name=name, file=f"{name}.cc")
    assert [row["rounds"] for row in anonpram.csv("run a.cc b.cc -n 1")] == ["11", "5000"]


STUCK = '{ fclose(fopen("stuck", "w")); for (;;) sleep(1); }'


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("stage", ["compiling", "loading", "checking", "running", "bench"])
def test_a_signal_leaves_no_process_or_folder(anonpram, write, barrier_file, stage, number):
    os.mkdir("temporary")
    env = {**os.environ, "TMPDIR": os.path.abspath("temporary")}
    write({"checking": STUCK, "running": f"if (given->n == 3) {STUCK}"}.get(stage, ""),
          outside=SYSTEM + f"__attribute__((constructor)) void a() {STUCK}" * (stage == "loading"))
    call = "run mine.c -n 2,3 --trials 5 -o out.json"
    if stage == "compiling":
        env["CC"] = "sh -c 'mktemp; touch stuck; sleep 600; :'"
    if stage == "bench":
        barrier_file("(void)thread;", STUCK)
        env["CFLAGS"] = "-include stdio.h -include unistd.h"
        call = "bench barrier --with mine.c -n 2 --filter mine"
    with subprocess.Popen(anonpram.words(call), env=env, stderr=subprocess.DEVNULL) as command:
        wait_until(lambda: os.path.exists("stuck"))
        command.send_signal(number)
        assert command.wait(60) == -number
    if number == signal.SIGKILL or stage == "compiling":
        wait_until(lambda: not processes_here())
    assert processes_here() == [] and os.listdir("temporary") == []
    if stage == "running":
        assert len(json.loads(pathlib.Path("out.json").read_text())["trials"]) == 5


@pytest.mark.parametrize("surroundings", [["env", "--ignore-signal=CHLD"], "prctl", "memfd"])
def test_workers_need_little_of_their_surroundings(anonpram, write, barrier_file, time_barrier,
                                                   surroundings):
    before = surroundings
    if isinstance(surroundings, str):
        before = [anonpram.build / "tests/without", surroundings]
    write("abort();")
    assert "SIGABRT" in anonpram("run mine.c -n 2", before=before, status=1).stderr
    barrier_file()
    assert json.loads(time_barrier(before=before).stdout)["complete"]
    barrier_file("== own->threads", ">= own->threads - 1")
    assert "early" in time_barrier(before=before, status=1).stderr


def test_a_process_that_it_forks_ends_with_it(anonpram, write):
    write("if (!fork()) { closefrom(0); sleep(5); creat(\"survived\", 0600); _exit(0); }",
          outside=SYSTEM + "#include <fcntl.h>\n")
    anonpram("run mine.c -n 2 --no-check")
    wait_until(lambda: not processes_here())
    assert not os.path.exists("survived")


def test_a_limit_on_file_sizes_is_named(anonpram, write):
    write()
    limited = ["prlimit", "--fsize=100000"]
    assert "ulimit -f" in anonpram("run mine.c -n 4 --trials 5000", before=limited, status=1).stderr
