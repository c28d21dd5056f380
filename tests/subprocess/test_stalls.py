"""The command gives up on a user's code that is stuck, and never on code that is only slow."""
import json
import os
import pathlib
import re
import signal
import subprocess
import time

import pytest
from support.processes import children_of, processes_here, wait_until

QUICK = {"ANONPRAM_STALL_SECONDS": "1"}
SYSTEM = "#include <pthread.h>\n#include <signal.h>\n#include <stdio.h>\n#include <unistd.h>\n"
SPIN = "for (volatile int i = 0;; i = i + 0) {}"
BENCH = "bench naming --with mine.c -n 2,40 --filter mine/threads:[0-9]+$ --repetitions 2"
BARRIERS = ("bench barrier --with mine.c -n 2 --filter /(mine|default|pthread)/threads:2$ "
            "--repetitions 8 --min-time 1ms --format json")
FLAGS = {"CFLAGS": "-include pthread.h -include stdio.h -include unistd.h"}


@pytest.mark.parametrize("call, stuck", [
    (BENCH, SPIN), (BENCH, "pthread_exit(NULL);"), (BENCH, 'for (;;) pram_note(self, "x", 1);'),
    ("check mine.c -n 40", SPIN), ("check mine.c -n 40", 'for (;;) pram_note(self, "x", 1);'),
    ("check mine.c -n 40", "for (;;) pram_pause(self, 0);"),
    ("claims mine.c --effort 0.01 --no-check", SPIN),
    ("run mine.c -n 2,40 --timeout 0.1", SPIN),
    ("run mine.c -n 2,40 --timeout 0.1 --engine fibers --trials 9", "pause();"),
    ("run mine.c -n 2,40 --engine fibers --trials 9", "pthread_exit(NULL);")])
def test_a_stuck_processor_is_given_up_on(anonpram, write, call, stuck):
    write(f"if (given->n >= 40) {{ {stuck} }}", outside=SYSTEM)
    done = anonpram(call, status=1, env=QUICK)
    said = done.stdout + done.stderr
    assert re.search(r"seed \d+", said) and "stuck" in said
    assert re.search("pthread_exit" if "exit" in stuck else r"mine.c:1\d", said)
    advised = set(re.findall(r"(?:give|raise) (--[a-z-]+)", said))
    assert all(option in anonpram(call.split()[0], "--help").stdout for option in advised)
    assert processes_here() == []
    assert " 2 " in done.stdout or call.startswith(("check", "claims"))


@pytest.mark.parametrize("place, call", [
    ("constructor", "run mine.c -n 2 --timeout 0.1"), ("constructor", "check mine.c"),
    ("destructor", "run mine.c -n 2 --timeout 0.1"), ("destructor", "claims mine.c --effort 0.01"),
    ("estimate", BENCH)])
def test_the_place_outside_the_trials_is_named(anonpram, write, place, call):
    if place == "estimate":
        write(outside=f"void guess(const pram_parameters *g, uint64_t n, pram_cost *c) {{{SPIN}}}",
              fields=".estimate = guess")
    else:
        write(outside=f"__attribute__(({place})) void stay(void) {{ {SPIN} }}")
    assert re.search(rf"stuck in [a-z ]*{place}", anonpram(call, status=1, env=QUICK).stderr)
    assert processes_here() == []


@pytest.mark.parametrize("body", [
    "for (;;) { usleep(1000); *(volatile char *)malloc(4096) = 1; }",
    "for (pthread_t t;; usleep(200000)) pthread_create(&t, NULL, nap, NULL), pthread_detach(t);"])
def test_a_destructor_that_keeps_busy_is_stuck_and_is_blamed_on_no_run(anonpram, write, body):
    write(outside=SYSTEM + "void *nap(void *it) { usleep(100000); return it; }\n"
          f"__attribute__((destructor)) void stay(void) {{ if (!access(\"ran\", F_OK)) {body} }}",
          first='fclose(fopen("ran", "w"));')
    done = anonpram("check mine.c -n 1 --budget 0.1", status=1, env=QUICK)
    assert "stuck in a destructor" in done.stderr and "BROKEN" not in done.stdout


def test_a_long_timeout_does_not_prolong_the_small_case(anonpram, write):
    write(SPIN)
    assert "stuck" in anonpram("run mine.c -n 2 --timeout 3600", status=1, env=QUICK).stderr


def test_bench_warns_of_a_reading_that_moves_and_does_not_end(anonpram, write):
    write("if (given->n == 3) for (;;) usleep(10000), pram_read(self, Pad);", outside=SYSTEM)
    words = anonpram.words("bench naming --with mine.c -n 3 --filter mine/threads:3$ --no-check")
    with subprocess.Popen(words, env={**os.environ, "ANONPRAM_STALL_SECONDS": "0.1"}, text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as command:
        warning = next(line for line in command.stderr if "seed" in line)
        command.terminate()
    assert "one reading has taken" in warning


def test_run_without_a_timeout_only_warns(anonpram, write):
    write("if (given->n == 3) usleep(1800000);", outside=SYSTEM)
    done = anonpram("run mine.c -n 2,3 --seed 7", env=QUICK)
    assert "n = 3, seed 7: it is stuck" in done.stderr and "Still waiting" in done.stderr


@pytest.mark.parametrize("call", [
    "check mine.c -n 2 --seed 1 --replay",
    "bench naming --with mine.c -n 2 --filter mine/threads:2$ --repetitions 1 --no-check"])
def test_a_slow_run_that_moves_is_not_stuck(anonpram, write, call):
    write("for (int i = 0; i < 12; i++) { usleep(100000); pram_read(self, Pad); }", outside=SYSTEM)
    assert "stuck" not in anonpram(call, env=QUICK).stderr


def test_a_slow_round_of_many_fibers_is_not_stuck(anonpram, write):
    write("usleep(50000);", outside=SYSTEM)
    done = anonpram("run mine.c -n 40 --engine fibers --workers 1 --no-check", env=QUICK)
    assert "stuck" not in done.stderr


@pytest.mark.parametrize("before, after, place", [
    ("return made;", "pause(); return made;", "stuck in barrier_create"),
    ("struct barrier {", "void barrier_destroy(void *it) { pause(); }\nstruct barrier {",
     "stuck in barrier_destroy"),
    ("(void)thread;", "if (thread) pthread_exit(NULL);", "hangs in barrier_wait")])
def test_a_stuck_barrier_is_given_up_on(anonpram, barrier_file, before, after, place):
    barrier_file(before, after)
    assert place in anonpram(BARRIERS, status=1, env={**QUICK, **FLAGS}).stderr


def test_a_barrier_that_deadlocks_once_fails_and_is_not_ranked(anonpram, barrier_file):
    barrier_file("(void)thread;", """static _Thread_local int waits;
        if (thread == 1 && ++waits == 5) {
            FILE *tally = fopen("tally", "a");
            fputc('.', tally), fflush(tally);
            while (ftell(tally) == 8) pause();
        }""")
    done = anonpram(BARRIERS, status=1, env={**QUICK, **FLAGS})
    result = json.loads(done.stdout)
    assert "deadlock" in done.stderr and not result["complete"]
    assert any("hung" in warning for warning in result["context"]["warnings"])
    ranked = {row["name"] for each in result["comparisons"] for row in each["rows"]}
    assert ranked == {"barrier/default/threads:2", "barrier/pthread/threads:2"}


def test_a_slow_barrier_is_cut_off_and_does_not_fail(anonpram, barrier_file):
    barrier_file("(void)thread;", "usleep(200000);")
    result = anonpram.json("bench barrier --with mine.c -n 2 --filter /mine/threads:2$ "
                           "--repetitions 1 --min-time 1ms", env={**QUICK, **FLAGS})
    assert result["complete"] and result["bounds"][0]["real_time_at_least"] > 5e7


@pytest.mark.parametrize("ending", ["", "abort();", "pause();"])
def test_the_users_own_children_end_with_the_command(anonpram, write, ending):
    write(f'if (system("setsid sleep 600 & sleep 600 &") == 0) {{ {ending} }}', outside=SYSTEM)
    anonpram("run mine.c -n 1 --timeout 0.5 --no-check", status=int(bool(ending)), env=QUICK)
    assert processes_here() == []


def test_a_child_that_the_command_inherited_is_left_alone(anonpram, write):
    write()
    anonpram("run mine.c -n 2", before=["sh", "-c", 'sleep 60 >&- 2>&- & exec "$@"', "sh"])
    left = processes_here()
    for pid in left:
        os.kill(int(pid), signal.SIGKILL)
    assert len(left) == 1


def test_a_suspended_subprocess_is_waited_for(anonpram, write):
    write('if (access("stopped", F_OK)) { fclose(fopen("stopped", "w")); raise(SIGSTOP); }',
          outside=SYSTEM)
    with subprocess.Popen(anonpram.words("check mine.c -n 1 --budget 0.1"), text=True,
                          env={**os.environ, **QUICK}, stderr=subprocess.PIPE,
                          stdout=subprocess.DEVNULL) as command:
        assert "suspended" in command.stderr.readline()
        time.sleep(1.5)
        os.kill(children_of(command.pid)[-1], signal.SIGCONT)
        assert command.wait(60) == 0


@pytest.mark.parametrize("whom", ["group", "subprocess"])
@pytest.mark.parametrize("call", ["run", "bench"])
def test_a_time_that_spans_a_suspension_is_taken_again(anonpram, write, barrier_file, whom, call):
    stop = ('if (access("stopped", F_OK) && {}) {{ fclose(fopen("stopped", "w")); '
            f'kill({0 if whom == "group" else "getpid()"}, SIGSTOP); }}}}')
    if call == "run":
        write(stop.format(1), outside=SYSTEM)
        call = "run mine.c -n 1 --no-check -o out.json"
    else:
        # The check before the readings makes the first barrier.
        barrier_file("(void)thread;", "static _Thread_local int waits; if (++waits == 3) {"
                     + stop.format('!access("checked", F_OK)') + 'fclose(fopen("checked", "w")); }')
        call = "bench barrier --with mine.c -n 1 --filter /mine/threads:1$ --repetitions 1 " \
               "--min-time 1ms -o out.json"
    with subprocess.Popen(anonpram.words(call), start_new_session=True, stderr=subprocess.DEVNULL,
                          env={**os.environ, "CFLAGS": FLAGS["CFLAGS"] + " -include signal.h"}) \
            as command:
        wait_until(lambda: os.path.exists("stopped"))
        time.sleep(1)
        os.killpg(command.pid, signal.SIGCONT)
        assert command.wait(60) == 0
    result = json.loads(pathlib.Path("out.json").read_text())
    if "trials" in result:
        assert result["trials"][0]["seconds"] < 0.9
    else:
        assert result["benchmarks"] and not result["bounds"]


def test_a_compiler_that_never_ends_is_given_up_on(anonpram, write):
    write()
    done = anonpram("run mine.c", status=1,
                    env={"CC": "sh -c 'sleep 600; :'", "ANONPRAM_STALL_SECONDS": "0.1"})
    assert "did not end within 3 seconds" in done.stderr
    wait_until(lambda: not processes_here())


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL, signal.SIGSEGV])
@pytest.mark.parametrize("algorithm", ["mine.c", "arbitrary-bounded-lv"])
def test_check_blames_no_algorithm_for_a_signal_from_outside(anonpram, write, algorithm, number):
    def searching():
        return [child for child in children_of(command.pid)
                if len(list(pathlib.Path(f"/proc/{child}/task").glob("*"))) > 1]

    write()
    with subprocess.Popen(anonpram.words(f"check {algorithm} -n 2 --budget 60"), text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as command:
        found = []
        wait_until(lambda: found.extend(searching()) or found)
        os.kill(found[0], number)
        shown, said = command.communicate(timeout=60)
    assert command.returncode == 1 and "BROKEN" not in shown and "nothing of the algorithm" in said
