"""bench program times only the settings that can take effect, and ends in a command or a no."""
import subprocess

import pytest
from support.processes import processes_here

PASSIVE_IS_QUICK = """int main(void) { const char *policy = getenv("OMP_WAIT_POLICY");
    #pragma omp parallel num_threads(2)
    usleep(policy && *policy == 'p' ? 1000 : 120000);
    %s }"""


def names_of(result):
    return {row["name"] for row in result["comparisons"][0]["rows"]}


def bench(anonpram, options, *command, **more):
    return anonpram(f"bench program {options} --", *command, **more)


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
    program = build(PASSIVE_IS_QUICK % "", "-fopenmp")
    done = bench(anonpram, "--repetitions 8 -o saved.json", program, "a b")
    assert "8 under each of 3 settings" in done.stderr and "CPU time" in done.stderr
    assert done.stderr.splitlines()[-1].strip() == "OMP_WAIT_POLICY=passive ./sample 'a b'"
    assert names_of(anonpram.json("show saved.json")) == {
        "program/as-is", "program/omp-wait:active", "program/omp-wait:passive"}
    assert 'id="program"' in anonpram("report saved.json").stdout


def test_a_failing_row_ends_with_its_errors_and_the_rest_go_on(anonpram, build):
    failure = """if (policy && *policy == 'a') return fputs("no!", stderr);"""
    program = build(PASSIVE_IS_QUICK % failure, "-fopenmp")
    done = bench(anonpram, "--repetitions 2", program, status=1)
    assert done.stderr.count("no!") == 1 and "omp-wait:passive" in done.stdout


def test_the_program_gets_no_input_shows_no_output_and_leaves_nothing(anonpram):
    done = bench(anonpram, "--repetitions 1", "sh", "-c",
                 'test -z "$(cat)" || exit 1; echo $((6 * 7))x; sleep 600 &', input="text")
    assert "42x" not in done.stdout + done.stderr and "Nothing helps" in done.stdout
    assert processes_here() == []


def test_a_program_that_fails_at_once_is_not_timed(anonpram):
    done = bench(anonpram, "", "sh", "-c", "echo why >&2; exit 4", status=1,
                 stdin=subprocess.DEVNULL)
    assert "status 4" in done.stderr and "why" in done.stderr and done.stdout == ""
