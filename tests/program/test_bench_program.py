"""bench program times the settings that can take effect, and gives no verdict on the wrong runs.

No test here asserts a timed winner. Where an answer matters, it comes from a saved result whose
times have been replaced.
"""
import json
import os
import pathlib
import random
import subprocess

import pytest
from support.processes import processes_here

OPENMP = """int main(void) { const char *policy = getenv("OMP_WAIT_POLICY");
    #pragma omp parallel num_threads(2)
    usleep(1000);
    %s }"""
ON_OUR_BARRIER = """void *body(void *i) {
        for (int k = 0; k < 50; k++) pthread_barrier_wait(&barrier);
        return i; }
    int main(void) { team(body, 1); const char *preloads = getenv("LD_PRELOAD");
        if (!preloads || !strstr(preloads, "anonpram-pthread")) return 0;
        FILE *runs = fopen("runs", "a"); fputc('x', runs); fflush(runs);
        if (ftell(runs) == %d) %s; }"""
NO_VERDICT = "There is no verdict, since"


def bench(anonpram, options, *command, **more):
    more.setdefault("stdin", None if "input" in more else subprocess.DEVNULL)
    return anonpram(f"bench program {options} --", *command, **more)


def saved(anonpram, options, *command, **more):
    bench(anonpram, f"{options} -o saved.json", *command, **more)
    return json.loads(pathlib.Path("saved.json").read_text())


def medians(result):
    return {row["run_name"]: row for row in result["benchmarks"]
            if row.get("aggregate_name") == "median"}


def show_with_pick(anonpram, result, name):
    """The answer, as if that row had been shown to beat all the others."""
    result["context"].pop("caveats", None)
    for comparison in result["comparisons"]:
        comparison["rows"].sort(key=lambda row: row["name"] != name)
        comparison.update(pick=name, decided=True)
        for row in comparison["rows"]:
            ratio = 1 if row["name"] == name else 2
            row.update(ratio=ratio, low=ratio, high=ratio,
                       verdict="fastest" if ratio == 1 else "slower")
    pathlib.Path("edited.json").write_text(json.dumps(result))
    return anonpram("show edited.json").stdout


@pytest.mark.parametrize("kind, waits, left_out", [
    ("pthread", ["barrier:default"], "omp-wait is left out"),
    ("openmp", ["omp-wait:active", "omp-wait:passive"], "barrier:default is left out")])
def test_the_rows_are_those_that_can_take_effect(anonpram, planted_programs, two_cpus, kind, waits,
                                                 left_out):
    done = bench(anonpram, "--dry-run", planted_programs[kind], 2, 40, 4000, 0, 0,
                 before=["taskset", "-c", ",".join(map(str, two_cpus))])
    rows = {word for word in done.stdout.split() if word.startswith("program/")}
    assert rows == {f"program/{name}" for name in (
        "as-is", "pin:cores", *waits, *(f"pin:cores/{wait}" for wait in waits))}
    assert left_out in done.stderr and "as pin:cores does" in done.stderr


def test_it_ends_in_the_command_that_applies_the_winner(anonpram, build):
    result = saved(anonpram, "--repetitions 2", build(OPENMP % "", "-fopenmp"), "a b")
    shown = show_with_pick(anonpram, result, "program/omp-wait:passive")
    assert shown.endswith("Run it so:\n    OMP_WAIT_POLICY=passive ./sample 'a b'\n")
    assert 'id="program"' in anonpram("report saved.json").stdout


def test_a_sweep_gives_each_run_its_number_and_the_settings_only_one(anonpram, build):
    logging = """FILE *log = fopen("log", "a"); char line[99], *w = getenv("OMP_NUM_THREADS");
        fprintf(log, "%s %s %s", w, program_invocation_name, fgets(line, 99, stdin));
        for (int i = 1; i < atoi(w); i++) team((void *)getpid, 1);"""
    for number in (1, 3):
        build("#include <errno.h>\n" + OPENMP % logging, "-fopenmp", f"job{number}")
        pathlib.Path(f"in{number}").write_text(f"for {number}\n")
    result = saved(anonpram, "-n 3,1 --repetitions 6 --input in{n} --filter as-is|omp-wait",
                   "./job{n}", env={"OMP_WAIT_POLICY": "passive"})
    assert set(pathlib.Path("log").read_text().splitlines()) == {"1 ./job1 for 1", "3 ./job3 for 3"}
    rows = medians(result)
    one, three = (rows.pop(f"program/as-is/threads:{number}") for number in (1, 3))
    assert one["speedup"] == 1 and three["efficiency"] == pytest.approx(three["speedup"] / 3)
    assert three["speedup_low"] <= three["speedup"] <= three["speedup_high"]
    chosen = result["comparisons"][0]["pick"].split(":")[-1]
    assert {name.split(":")[-1] for name in rows} == {chosen}
    shown = show_with_pick(anonpram, {**result, "comparisons": result["comparisons"][:1]},
                           "program/as-is/threads:3")
    assert "Use 3 threads" in shown and shown.endswith("    OMP_NUM_THREADS=3 ./job3 <in3\n")
    assert 'id="program-speedup"' in anonpram("report saved.json").stdout


def test_a_number_that_does_not_reach_the_program_gets_no_verdict(anonpram):
    done = bench(anonpram, "-n 1,4 --repetitions 12", "sleep", "0.05")
    assert "seems not to reach" in done.stdout and "Put {n}" in done.stdout
    assert "Run it so" not in done.stdout


@pytest.mark.parametrize("shell", ["sh", "bash"])
def test_the_line_to_paste_runs_the_timed_command_whatever_its_bytes(anonpram, build, shell):
    program = build("""int main(int n, char **w) { FILE *got = fopen("got", "w");
        while (*++w) fwrite(*w, 1, strlen(*w) + 1, got); }""", "-include string.h")
    draw = random.Random(40)
    pieces = [*(bytes([byte]) for byte in range(1, 256)), *[b"\n", b"'", b"\\", b"%"] * 20,
              *"é日\u202e\u0085".encode().split(), "é".encode(), b"$(id)", b"!!", b"~", b"*"]
    words = [b"", b"\n", b"a\n\n", b"\n\xc3\xa9",
             *(b"".join(draw.choices(pieces, k=draw.randint(1, 8))) for _ in range(300))]
    result = saved(anonpram, "--repetitions 1", program, *map(os.fsdecode, words))
    timed = pathlib.Path("got").read_bytes()
    os.remove("got")
    line = medians(result)["program/as-is"]["command"]
    assert "\n" not in line
    subprocess.check_call([shell, "-c", line])
    assert pathlib.Path("got").read_bytes() == timed == b"".join(word + b"\0" for word in words)


def test_the_line_to_paste_does_not_run_the_shells_own_command(anonpram):
    result = saved(anonpram, "--repetitions 1", "echo", "-e", "x")
    assert medians(result)["program/as-is"]["command"] == "env echo -e x"


def test_a_failing_row_ends_with_its_errors_and_the_rest_go_on(anonpram, build):
    failure = """if (policy && *policy == 'a') return fputs("no!", stderr);"""
    done = bench(anonpram, "--repetitions 2", build(OPENMP % failure, "-fopenmp"), status=1)
    assert done.stderr.count("no!") == 1 and "omp-wait:passive" in done.stdout
    assert "omp-wait:active is not advised. In its run 1" in done.stdout


def test_a_setting_that_hung_once_is_read_no_more_and_takes_no_part(anonpram, build):
    program = build(ON_OUR_BARRIER % (4, "pause()"), "-include string.h")
    result = saved(anonpram, "--repetitions 8 --timeout 2s", program)
    assert pathlib.Path("runs").read_text() == "xxxx" and result["comparisons"] == []
    assert "barrier:default is not advised. In its run 3, the program hung" in result["findings"][0]


def test_a_first_run_that_fails_on_our_barrier_only_leaves_that_out(anonpram, build):
    done = bench(anonpram, "--repetitions 1", build(ON_OUR_BARRIER % (1, "abort()"),
                                                    "-include string.h"))
    assert "barrier:default is left out: in a first run on it" in done.stdout


def test_one_reading_names_no_winner(anonpram, build):
    done = bench(anonpram, "--repetitions 1", build(OPENMP % "", "-fopenmp"))
    assert "One run of each cannot tell" in done.stdout and "fastest" not in done.stdout


def test_the_program_gets_no_input_shows_no_output_and_leaves_nothing(anonpram):
    done = bench(anonpram, "--repetitions 1", "sh", "-c",
                 'test -z "$(cat)" || exit 1; echo $((6 * 7))x; sleep 600 &', input="text")
    assert "42x" not in done.stdout + done.stderr and processes_here() == []
    assert f"{NO_VERDICT} the program did not get the standard input" in done.stdout
    assert f"{NO_VERDICT} 1 of its processes still ran in the background" in done.stdout


@pytest.mark.parametrize("is_prepared", [False, True])
def test_runs_that_find_their_work_done_get_no_verdict(anonpram, is_prepared):
    pathlib.Path("clean").write_text("rm -f made; echo >>cleaned")
    done = anonpram("bench program --repetitions 2", *["--prepare", "sh clean"] * is_prepared, "--",
                    "sh", "-c", "test -e made || { sleep 0.4; touch made; }",
                    stdin=subprocess.DEVNULL)
    assert ("far shorter than the first" in done.stdout) != is_prepared
    assert not is_prepared or pathlib.Path("cleaned").read_text() == "\n" * 3


def test_a_variable_that_voids_a_setting_is_named(anonpram, build):
    done = bench(anonpram, "--repetitions 1", build(OPENMP % "", "-fopenmp"),
                 env={"GOMP_SPINCOUNT": "7"})
    assert f"{NO_VERDICT} GOMP_SPINCOUNT overrides" in done.stdout
    assert "omp-wait:" not in done.stdout


@pytest.mark.parametrize("options, cause", [
    ("--budget 5mins", "--budget"), ("--timeout soon", "--timeout"), ("-n 0", "-n"),
    ("--input missing", "cannot read 'missing'"), ("--input .", "folder"), ("--input pipe", "pipe"),
    ("--filter (", "--filter"), ("--min-time 1s", "does not apply"), ("--format pdf", "--format"),
    ("--input kept -o kept", "would be lost")])
def test_a_wrong_option_is_refused_before_anything_runs(anonpram, options, cause):
    os.mkfifo("pipe")
    pathlib.Path("kept").touch()
    # A missing input is no fault beside --prepare, which may make it.
    prepare = () if "missing" in options else ("--prepare", "touch ran")
    done = anonpram(f"bench program {options}", *prepare, "--", "touch", "ran", status=2)
    assert cause in done.stderr and not os.path.exists("ran")


def test_the_programs_options_go_with_no_other_suite(anonpram):
    assert "only to bench program" in anonpram("bench barrier --timeout 1s", status=2).stderr


@pytest.mark.parametrize("options, command, causes", [
    ("", "echo why >&2; exit 4", ["status 4", "why"]),
    ("--timeout 0.2s", "sleep 600", ["did not end within the --timeout"]),
    ("--prepare false", "true", ["--prepare failed"])])
def test_a_program_that_fails_at_once_is_not_timed(anonpram, options, command, causes):
    done = bench(anonpram, options, "sh", "-c", command, status=1)
    assert all(cause in done.stderr for cause in causes) and done.stdout == ""
    assert processes_here() == []


@pytest.mark.pure
def test_the_gate_fails_a_program_that_takes_twice_as_long(anonpram):
    old = anonpram.root / "tests/results/saved/schema-1-with-profiles/bench-program.json"
    for factor, name in ((1, "old.json"), (2, "new.json")):
        result = json.loads(old.read_text())
        for row in result["benchmarks"]:
            row.update({key: 1e8 * factor for key in row if key.startswith("real_time")})
        pathlib.Path(name).write_text(json.dumps(result))
    changes = anonpram.json("compare old.json new.json --fail-if-slower", status=1)
    assert {row["verdict"] for row in changes["rows"]} == {"slower"}
