"""What is timed is what the row says, and the result tells under which conditions."""
import json
import os
import pathlib
import re
import subprocess

import pytest

ONE_ROW = "bench barrier -n 2 --min-time 1ms --repetitions 1 --filter /{}/threads:2$"
needs_two_cpus = pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two CPUs")


def build_library(name, text, *flags):
    subprocess.run(["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", name, *flags], input=text,
                   text=True, check=True)


def warnings_of(done):
    return " ".join(json.loads(done.stdout)["context"]["warnings"])


def test_a_files_own_concurrency_kit_is_the_one_that_runs(time_barrier):
    build_library("mine.so", """void ck_barrier_centralized(void) {}
        void *barrier_create(unsigned threads) { return 0; }
        void barrier_wait(void *barrier, unsigned thread) { ck_barrier_centralized(); }""")
    assert "early" in time_barrier("mine.so", status=1).stderr


def test_a_file_may_still_use_concurrency_kit_without_linking_it(anonpram, time_barrier):
    anonpram.skip_unless_built_with("concurrency_kit")
    pathlib.Path("mine.c").write_text("""#include <ck_barrier.h>
        static ck_barrier_centralized_t shared;
        static _Thread_local ck_barrier_centralized_state_t own;
        static unsigned count;
        void *barrier_create(unsigned threads) { count = threads; return &shared; }
        void barrier_wait(void *it, unsigned thread) { ck_barrier_centralized(it, &own, count); }
        """)
    assert json.loads(time_barrier().stdout)["complete"]


def test_a_function_that_another_library_replaces_is_named(anonpram, time_barrier):
    text = (anonpram.root / "docs/examples/my_barrier.c").read_text()
    build_library("mine.so", text)
    assert "its own" not in warnings_of(time_barrier("mine.so"))
    build_library("mine.so", text + "int hwloc_get_api_version(void) { return 0; }"
                  "int version(void) { return hwloc_get_api_version(); }")
    assert "calls hwloc_get_api_version in libhwloc" in warnings_of(time_barrier("mine.so"))


def test_the_row_pthread_is_the_c_librarys_whatever_is_preloaded(anonpram):
    build_library("slow.so", """#include <dlfcn.h>
        #include <stdlib.h>
        int pthread_barrier_wait(void *gate) {
            static _Thread_local int waits;
            if (++waits > 5) abort();
            return ((int (*)(void *))dlsym(RTLD_NEXT, "pthread_barrier_wait"))(gate);
        }""", "-D_GNU_SOURCE", "-ldl")
    context = anonpram.json(ONE_ROW.format("pthread"), env={"LD_PRELOAD": "./slow.so"})["context"]
    assert context["preload"] == "./slow.so" and "LD_PRELOAD" in " ".join(context["warnings"])


def test_the_compiler_gets_no_preloaded_library(anonpram, write):
    write()
    build_library("empty.so", "")
    anonpram("run mine.c -n 2", env={"LD_PRELOAD": "./empty.so",
                                     "CC": "sh -c 'test -z \"$LD_PRELOAD\" && cc \"$@\"' cc"})


@needs_two_cpus
def test_a_file_that_links_openmp_keeps_its_cpus(anonpram, write):
    write(outside="#include <omp.h>\nint threads(void) { return omp_get_max_threads(); }")
    result = anonpram.json("run mine.c -n 2 --pin cores",
                           env={"OMP_PROC_BIND": "true", "CFLAGS": "-fopenmp"})
    assert len(set(result["placements"][0]["placement"])) == 2


NARROW = (f"{{ cpu_set_t one = {{0}}; CPU_SET({min(os.sched_getaffinity(0))}, &one); "
          "sched_setaffinity(0, sizeof one, &one); }")
SCHED = {"CFLAGS": "-D_GNU_SOURCE -include sched.h"}


@needs_two_cpus
@pytest.mark.parametrize("pin", ["cores", "none"])
def test_threads_that_leave_their_cpus_are_reported(anonpram, write, barrier_file, pin):
    moved = re.compile(r"thread \d ran on CPUs \d+, though the pinning gave it")
    for narrow in ("", NARROW):
        write(narrow)
        seen = anonpram.json(f"run mine.c -n 2 --pin {pin} --no-check", env=SCHED)["placements"][0]
        naming = anonpram(f"bench naming --with mine.c -n 2 --pin {pin} --repetitions 1 --no-check "
                          "--filter mine/threads:2$ --min-time 1ms --format json", env=SCHED)
        barrier_file("(void)thread;", f"static _Thread_local int n; if (!n++) {{{narrow}}}")
        barrier = anonpram(ONE_ROW.format("mine"), "--with=mine.c", f"--pin={pin}", "--format=json",
                           env=SCHED)
        for text in (seen.get("disturbance", ""), warnings_of(naming), warnings_of(barrier)):
            assert bool(moved.search(text)) == bool(narrow)


@pytest.mark.parametrize("pin", ["cores", "none", "scatter"])
def test_no_row_of_our_own_is_misplaced(anonpram, pin):
    result = anonpram.json(f"bench -n 1,3 --pin {pin} --repetitions 1 --min-time 0.1ms --filter",
                           "default|omp-passive|write-own|knockout|fetch|cores/")
    assert "ran on" not in " ".join(result["context"]["warnings"])


def test_flags_and_sanitizers_are_recorded_and_compared(anonpram, barrier_file):
    barrier_file()
    call = ONE_ROW.format("mine") + " --with mine.c -o"
    anonpram(call, "plain.json")
    said = anonpram(call, "slow.json", env={"CFLAGS": "-O0 -fsanitize=undefined"}).stderr
    plain, slow = (json.loads(pathlib.Path(name).read_text())["context"]
                   for name in ("plain.json", "slow.json"))
    assert plain["builds"][0]["variables"] is None and re.search(
        "GCC|clang", plain["builds"][0]["compiler"])
    assert slow["builds"][0]["variables"] == "CFLAGS='-O0 -fsanitize=undefined'"
    assert slow["library_build_type"] == "debug"
    for text in (said, anonpram("show slow.json").stdout):
        assert "under a sanitizer" in text and "compiled with -O0" in text and "CFLAGS=" in text
    differences = " ".join(anonpram.json("compare plain.json slow.json")["warnings"])
    assert "builds of mine.c differ in variables" in differences and "sanitizers" in differences


def test_run_examines_the_conditions_for_one_algorithm(anonpram):
    context = anonpram.json("run arbitrary-bounded-lv -n 2")["context"]
    assert {"load_avg", "cpu_scaling_enabled", "warnings"} <= set(context)


def test_the_advice_for_a_library_with_much_static_tls_works(barrier_file, time_barrier):
    build_library("libcache.so", """static __thread char cache[4096];
        char *own_cache(void) { return cache; }""", "-ftls-model=initial-exec")
    barrier_file("return made;", "char *own_cache(void); own_cache(); return made;")
    env = {"LDFLAGS": f"-L. -Wl,-rpath,{os.getcwd()}", "LDLIBS": "-lcache"}
    advice = re.search(r"GLIBC_TUNABLES=(\S+)", time_barrier(env=env, status=2).stderr)[1]
    time_barrier(env={**env, "GLIBC_TUNABLES": advice})


def test_bench_takes_any_number_of_barrier_files(anonpram):
    for number in range(17):
        build_library(f"b{number}.so", "void barrier_create(void) {} void barrier_wait(void) {}")
    rows = anonpram("bench barrier -n 2 --dry-run", *(f"--with=b{i}.so" for i in range(17))).stdout
    assert all(f"/b{number}/" in rows for number in range(17))


def test_a_crash_in_bench_gives_a_seed_that_run_repeats(anonpram, write):
    write("if (given->n == 40 && label % 64 == 0) abort();")
    said = anonpram("bench naming --with mine.c -n 2,40 --filter mine/threads:[0-9]+$ "
                    "--repetitions 6", status=1).stderr
    seed = re.search(r"n = 40, seed (\d+): it crashed", said)[1]
    assert "SIGABRT" in anonpram(f"run mine.c -n 40 --seed {seed}", status=1).stderr


def test_run_warns_of_load_on_its_own_cpu(anonpram):
    cpu = min(os.sched_getaffinity(0))
    with subprocess.Popen(["taskset", "-c", str(cpu), "sh", "-c", "while :; do :; done"]) as busy:
        try:
            context = anonpram.json(f"run arbitrary-bounded-lv -n 1 --trials 6 --pin {cpu}")
        finally:
            busy.kill()
    assert "other load" in " ".join(context["context"]["warnings"])
