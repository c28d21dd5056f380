"""profile finds each barrier, names its line and its slowest thread, and says what it cannot see.

Faults are planted as sleeps where their size matters, since other tests share the CPUs.
bench/tools/profile_accuracy.py measures how exact the times are.
"""
import contextlib
import json
import os
import pathlib
import re
import signal
import subprocess
import time

import pytest

PASSIVE = {"OMP_WAIT_POLICY": "passive", "OMP_NUM_THREADS": "2"}
UNEVEN = """void *body(void *i) { for (int k = 0; k < 20; k++) {
    pthread_barrier_wait(&barrier); if (i) usleep(10000);
    pthread_barrier_wait(&barrier);
    } %s return i; }
int main(void) { %s team(body, 2); }"""
LOOP = "for (int i = 0; i < %s; i++) usleep(100);"
REGIONS = {
    "parallel": ("parallel\nusleep(100);", {"omp-region"}),
    "barrier": ("parallel\n{\n#pragma omp barrier\nusleep(1); }", {"omp-barrier", "omp-region"}),
    **{schedule: (f"parallel for schedule({schedule})\n" + LOOP % 8, {"omp-region"})
       for schedule in ("static", "dynamic", "guided", "runtime", "monotonic:dynamic",
                        "monotonic:guided", "monotonic:runtime", "nonmonotonic:runtime")},
    "loop": ("parallel\n{\n#pragma omp for schedule(dynamic)\n" + LOOP % "n" + "usleep(1); }",
             {"omp-loop", "omp-region"}),
    "sections": ("parallel sections\n{\nusleep(1);\n#pragma omp section\nusleep(2); }",
                 {"omp-region"}),
    "inner sections": ("parallel\n{\n#pragma omp sections\n{ usleep(1); }\nusleep(2); }",
                       {"omp-sections", "omp-region"}),
    "reductions": ("parallel reduction(task, +: n)\nusleep(1);", {"omp-region"}),
    "cancel": ("parallel\n{\n#pragma omp cancel parallel if (n < 0)\n#pragma omp barrier\n"
               "usleep(1); }", {"omp-barrier", "omp-region"})}


def test_imbalance_is_found_at_its_line_and_thread(build, profile, two_cpus):
    found = profile(build(UNEVEN % ("", "work(0.1);")))
    worst = max(found["sites"], key=lambda site: site["imbalance_seconds"])
    assert (worst["name"], worst["kind"], worst["episodes"], worst["slowest_thread"]) == (
        "sample.c:3", "pthread", 20, 1)
    assert worst["imbalance_seconds"] > 0.15 and found["serial_seconds"] >= 0.08
    assert [(thread["thread"], thread["waits"]) for thread in found["threads"]] == [
        (0, 40), (1, 40), (2, 0)]
    for key in ("work_seconds", "imbalance_seconds", "barrier_seconds"):
        assert found[key] == pytest.approx(sum(thread[key] for thread in found["threads"]))


def test_it_ends_in_what_to_do_and_show_prints_the_same(anonpram, build, two_cpus):
    said = anonpram("profile -o saved.json --", build(UNEVEN % ("", ""))).stderr
    assert "Balance the work before the barrier at sample.c:3" in " ".join(said.split())
    shown = anonpram("show saved.json").stdout
    assert re.search(r"sample.c:3 +pthread +20 .* thread 1", shown)
    assert anonpram.csv("show saved.json")[0]["name"] == "sample.c:3"
    page = anonpram("report saved.json").stdout
    assert 'id="profile-threads"' in page and "thread 1" in page and "Balance the work" in page


@pytest.mark.parametrize("construct", REGIONS)
def test_every_way_into_openmp_is_seen(build, profile, construct):
    text, kinds = REGIONS[construct]
    program = build("int main(int n, char **w) { for (int k = 0; k < 5; k++) {\n"
                    f"#pragma omp {text}\n}} }}", "-fopenmp")
    sites = profile(program, env=PASSIVE)["sites"]
    assert {site["kind"] for site in sites} == kinds
    assert all(site["episodes"] == 5 and site["name"].startswith("sample.c:") for site in sites)


def test_implicit_barriers_that_get_one_line_stay_apart(build, profile):
    loop = '_Pragma("omp for") for (int i = 0; i < 2; i++) usleep(1 + 10000 * (i == %d));'
    program = build("int main(void) { for (int k = 0; k < 10; k++) {\n#pragma omp parallel\n"
                    f"{{ {loop % 0} {loop % 1} usleep(1); }} }} }}", "-fopenmp -O0")
    sites = profile(program, env=PASSIVE)["sites"]
    assert {site["name"]: (site["episodes"], site["slowest_thread"])
            for site in sites if site["kind"] == "omp-barrier"} == {
        "sample.c:3": (10, 0), "call 2 at sample.c:3": (10, 1)}


def test_advice_under_other_load_is_hedged(build, profile, two_cpus):
    on_two = ["taskset", "-c", ",".join(map(str, two_cpus))]
    program = build(UNEVEN % ("", ""))
    with contextlib.ExitStack() as stack:
        for _ in range(4):
            busy = subprocess.Popen([*on_two, "sh", "-c", "while :; do :; done"])
            stack.callback(stack.enter_context(busy).kill)
        advice = profile(program, before=on_two)["advice"]
    assert advice.startswith("Profile it again on a quiet machine")


def test_a_suspended_program_gets_no_advice(anonpram, build):
    program = build(UNEVEN % ("", "raise(SIGSTOP);"))
    with subprocess.Popen(anonpram.words("profile -o saved.json --", program),
                          start_new_session=True) as call:
        assert os.WIFSTOPPED(os.waitpid(call.pid, os.WUNTRACED)[1])
        time.sleep(0.3)
        os.killpg(call.pid, signal.SIGCONT)
    found = json.loads(pathlib.Path("saved.json").read_text())["profile"]
    assert found["unsure"] and "was suspended for" in found["advice"]


def test_a_libgomp_that_comes_by_dlopen_is_seen(build, profile):
    build("void go(void) {\n#pragma omp parallel\nusleep(1000);\n}", "-fopenmp -shared -fPIC",
          "module.so")
    found = profile("/usr/bin/python3", "-c", "import ctypes; ctypes.CDLL('./module.so').go()",
                    env=PASSIVE)
    assert [site["name"] for site in found["sites"]] == ["sample.c:2"]


def test_a_threads_body_may_end_in_an_openmp_barrier(build, profile):
    program = build("void body(void) {\n#pragma omp barrier\n}\n"
                    "int main(void) { team((void *)body, 2); }", "-O2 -fopenmp")
    assert profile(program)["exit_status"] == 0


def test_an_outer_exec_does_not_double_the_counts(anonpram, build):
    anonpram("exec --", *anonpram.words("profile -o saved.json --", build(UNEVEN % ("", ""))))
    found = json.loads(pathlib.Path("saved.json").read_text())["profile"]
    assert [site["episodes"] for site in found["sites"]] == [20, 20]


def test_llvms_runtime_is_named(build, profile):
    build("static void *body(void *it) { return it; } void go(void) { team(body, 2); }",
          "-shared -fPIC", "libomp.so")
    found = profile("/usr/bin/python3", "-c", "import ctypes; ctypes.CDLL('./libomp.so').go()")
    assert any("LLVM's OpenMP runtime" in note for note in found["notes"])


@pytest.mark.parametrize("ending, status", [("abort();", -signal.SIGABRT), ("_exit(3);", 3),
                                            ("kill(getpid(), SIGKILL);", -signal.SIGKILL),
                                            ('execlp("true", "true", NULL);', 0)])
def test_a_program_that_ends_abruptly_keeps_its_profile(build, profile, ending, status):
    found = profile(build(UNEVEN % (f"pthread_barrier_wait(&barrier); {ending}", "")),
                    status=status)
    assert found["exit_status"] == (status if status >= 0 else 128 - status)
    assert {site["name"]: site["episodes"] for site in found["sites"]}["sample.c:3"] == 20


def test_forks_and_scripts_are_followed(build, profile):
    program = build(UNEVEN % ("", "if (fork()) wait(NULL);"))
    found = profile("sh", "-c", f"{program}; {program}")
    assert {site["episodes"] for site in found["sites"]} == {80}


def test_a_program_with_address_sanitizer_starts(build, profile):
    found = profile(build(UNEVEN % ("", ""), "-fsanitize=address"), before=["setarch", "-R"],
                    env={"ASAN_OPTIONS": "detect_leaks=0"})
    assert len(found["sites"]) == 2


def test_a_stripped_program_gets_offsets_and_a_hint(build, profile):
    found = profile(build(UNEVEN % ("", ""), "-s"))
    assert re.fullmatch(r"sample\+0x[0-9a-f]+", found["sites"][0]["name"])
    assert any("with -g" in note for note in found["notes"])


def test_what_cannot_be_seen_is_said(anonpram, build, profile, planted_programs, two_cpus):
    static = profile(planted_programs["static"], 2, 5, 10000, 0, 0)
    assert static["sites"] == [] and "linked statically" in static["notes"][0]
    assert [static[key] for key in ("lock_seconds", "barrier_seconds", "waits")] == [None] * 3
    assert len(static["threads"]) == 3 and static["threads"][0]["running_seconds"] >= 0
    behind = profile("sh", "-c", f"{planted_programs['static']} 2 5 10000 0 0; :")
    assert any("static program" in note for note in behind["notes"])
    tasks = profile(build("int main(void) {\n#pragma omp parallel\n#pragma omp single\n"
                          "#pragma omp task\nusleep(1000);\n}", "-fopenmp"), env=PASSIVE)
    assert any("tasks" in note for note in tasks["notes"])
    crowded = profile(planted_programs["pthread"], 2, 5, 0, 0, 0,
                      before=["taskset", "-c", str(two_cpus[0])])
    assert crowded["unsure"] and "2 threads shared 1 CPU" in crowded["advice"]


def test_a_thousand_threads_are_all_counted(profile, planted_programs):
    found = profile(planted_programs["pthread"], 1024, 3, 0, 0, 0)
    assert [thread["waits"] for thread in found["threads"]] == [6] * 1024 + [0]
    assert {site["episodes"] for site in found["sites"]} == {3}


def test_a_pinned_thread_lists_its_own_cpu(build, profile, two_cpus):
    program = build("""void *body(void *i) { pthread_barrier_wait(&barrier); await_pin();
        work(0.05); pthread_barrier_wait(&barrier); return i; }
        int main(void) { team(body, 2); }""")
    threads = profile(program, options=f"--pin {two_cpus[1]},{two_cpus[0]}")["threads"]
    assert two_cpus[1] in threads[0]["cpus"] and two_cpus[0] in threads[1]["cpus"]


def test_a_real_programs_output_is_unchanged(anonpram):
    subprocess.check_call("sox -R -n -c 4 -r 48000 in.wav synth 2 sine 300 sine 500".split())
    call = "sox -R --multi-threaded in.wav {}.wav rate -v 44100"
    subprocess.check_call(call.format("plain").split(), env=PASSIVE)
    anonpram("exec --pin cores --barrier default -- " + call.format("exec"), env=PASSIVE)
    anonpram("profile -o sox.json -- " + call.format("profile"), env=PASSIVE)
    assert len({pathlib.Path(f"{name}.wav").read_bytes()
                for name in ("plain", "exec", "profile")}) == 1
    sites = json.loads(pathlib.Path("sox.json").read_text())["profile"]["sites"]
    assert sites[0]["kind"] == "omp-region"
