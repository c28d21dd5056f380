"""libanonpram-pthread.so, under a program that knows only POSIX."""
import os
import pathlib
import re
import shutil
import subprocess
import sys

import pytest


@pytest.fixture
def library(anonpram):
    return anonpram.build / "src/libanonpram-pthread.so"


@pytest.fixture
def contract(anonpram, library):
    def run(case, episodes, **more):
        return subprocess.run([anonpram.build / "tests/posix-contract", case, str(episodes)],
                              env={**os.environ, "LD_PRELOAD": str(library), **more}, timeout=120,
                              capture_output=True, text=True)
    return run


# glibc serves the first 32 episodes, so only the cases from there on test ours.
@pytest.mark.parametrize("episodes", [2, 31, 32, 33, 100])
@pytest.mark.parametrize("case", ["more-threads", "freed-at-once", "counts", "signals", "shared",
                                  "fork", "fork-handler", "direct", "direct-init", "moved",
                                  "handler"])
def test_it_keeps_the_contract_of_posix_and_prints_nothing(contract, case, episodes):
    done = contract(case, episodes, MALLOC_PERTURB_="165")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_a_plugins_constructor_may_start_a_thread_that_uses_a_barrier(library):
    pathlib.Path("plugin.c").write_text("""#include <pthread.h>
static void *use(void *barrier) { return (void *)(long)pthread_barrier_init(barrier, 0, 1); }
__attribute__((constructor)) static void start(void)
{
    pthread_t thread;
    pthread_barrier_t barrier;
    pthread_create(&thread, 0, use, &barrier);
    pthread_join(thread, 0);
}""")
    subprocess.check_call("cc -shared -fPIC -pthread -Wl,-z,now plugin.c -o plugin.so".split())
    subprocess.check_call([sys.executable, "-c", "import ctypes; ctypes.CDLL('./plugin.so')"],
                          env={**os.environ, "LD_PRELOAD": str(library)}, timeout=60)


def test_only_a_barrier_that_is_much_used_takes_memory(contract):
    assert float(contract("many", 10).stdout) == 0
    assert 1 <= float(contract("many", 40).stdout) <= 2.1


def said(done):
    return [line.removeprefix("libanonpram-pthread.so in posix-contract: ")
            for line in done.stderr.splitlines()]


def test_on_request_it_says_what_it_served_and_why_it_left_the_rest(contract):
    assert said(contract("many", 40, ANONPRAM_VERBOSE="1")) == [
        "served 5000 barriers and 40000 episodes"]
    assert said(contract("many", 32, ANONPRAM_VERBOSE="1")) == [
        "served 0 barriers and 0 episodes",
        "left 5000 barriers to glibc: used for no more than the first 32 episodes, which glibc "
        "always serves"]
    assert said(contract("many", 40, ANONPRAM_VERBOSE="0")) == []
    assert "left 1 barrier to glibc: shared between processes" in said(
        contract("shared", 40, ANONPRAM_VERBOSE="1"))
    assert any("over 65,535" in line for line in said(contract("counts", 2, ANONPRAM_VERBOSE="1")))
    assert said(contract("direct", 40, ANONPRAM_VERBOSE="1")) == [
        "served 5 barriers and 40 episodes", "gave 5 of those served back to glibc: called "
        "directly in glibc, or by more threads than the count"]


def build(source, *flags, output="program"):
    pathlib.Path("source.c").write_text(source)
    subprocess.check_call(["cc", "-D_GNU_SOURCE", "-O1", "-g", "-pthread", "source.c", *flags,
                           "-o", output])
    return f"./{output}"


def preloaded(library, *command, **more):
    return subprocess.run(command, env={**os.environ, "LD_PRELOAD": str(library), **more},
                          timeout=120, capture_output=True, text=True)


def test_on_request_it_says_that_openmps_barriers_are_not_its(library):
    program = build("int main(void) {\n#pragma omp parallel\n{\n#pragma omp barrier\n}\n}",
                    "-fopenmp")
    told = preloaded(library, program, ANONPRAM_VERBOSE="1").stderr
    assert "saw no call of pthread_barrier_init" in told and "OpenMP runtime" in told


def test_it_warns_when_it_is_linked_behind_glibc(library):
    link = [f"-L{library.parent}", f"-Wl,-rpath,{library.parent}", "-lanonpram-pthread"]
    uses = "#include <pthread.h>\nint use(void *b) { return pthread_barrier_init(b, 0, 1); }\n"
    main = "int use(void *); int main(void) { long barrier[8]; return use(barrier); }"
    build(uses, "-shared", "-fPIC", *link, output="libsolver.so")
    behind = subprocess.run(build(main, "./libsolver.so"), capture_output=True, text=True)
    assert behind.returncode == 0 and "has no effect, because glibc comes before" in behind.stderr
    ahead = subprocess.run(build(uses + main, *link), capture_output=True, text=True)
    assert (ahead.returncode, ahead.stderr) == (0, "")


TEAM = """#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
#include "system_calls.h"
static pthread_barrier_t gate;
static long cells[2][THREADS];
static _Thread_local int is_waiting;
%s
static void *work(void *argument)
{
    const long me = (long)argument;
    for (long step = 1; step <= 200; step++) {
        BEFORE;
        cells[step %% 2][me] = step;
        is_waiting = 1;
        pthread_barrier_wait(&gate);
        is_waiting = 0;
        if (cells[step %% 2][(me + 1) %% THREADS] != step)
            _exit(1);
    }
    return 0;
}
int main(void)
{
    pthread_t threads[THREADS];
    pthread_barrier_init(&gate, 0, THREADS);
    for (long i = 0; i < THREADS; i++)
        pthread_create(&threads[i], 0, work, (void *)i);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], 0);
}
"""
SUPPORT = pathlib.Path(__file__).resolve().parents[2] / "support"
WIDE_MASK = """int sched_getaffinity(pid_t process, size_t bytes, cpu_set_t *mask)
{ memset(mask, 0, bytes); memset(mask, 0xff, 32); return 0; }"""


def build_team(threads, more="", before="0"):
    return build(TEAM % more, f"-I{SUPPORT}", f"-DTHREADS={threads}", f"-DBEFORE={before}")


@pytest.mark.parametrize("threads", [2, 3, 8])
def test_a_wait_calls_neither_the_programs_allocator_nor_its_mmap(library, threads):
    """The wide mask makes the lists long enough for qsort to allocate."""
    program = build_team(threads, WIDE_MASK + """
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), __libc_free(void *);
static void refuse(void) { if (is_waiting) _exit(3); }
void *malloc(size_t bytes) { refuse(); return __libc_malloc(bytes); }
void *calloc(size_t count, size_t bytes) { refuse(); return __libc_calloc(count, bytes); }
void free(void *block) { refuse(); __libc_free(block); }
void *mmap(void *at, size_t bytes, int access, int kind, int file, off_t offset)
{ refuse(); return (void *)syscall(SYS_mmap, at, bytes, access, kind, file, offset); }""")
    done = preloaded(library, program, ANONPRAM_VERBOSE="1")
    assert done.returncode == 0 and "served 1 barrier and 168 episodes" in done.stderr


@pytest.mark.parametrize("threads", [2, 6])
@pytest.mark.parametrize("policy", [os.SCHED_FIFO, os.SCHED_RR, 6])
def test_a_thread_that_turns_real_time_never_yields_again(library, threads, policy):
    program = build_team(threads, f"""static void turn_real_time(void)
{{
    struct {{ unsigned size, policy; long flags; int nice, priority; long budget, due, period; }}
        wanted = {{sizeof wanted, {policy}, 0, 0, {int(policy != 6)}, 5e6, 5e7, 5e7}};
    if (syscall(SYS_sched_setattr, 0, &wanted, 0))
        _exit(77);
    divert_system_call(SYS_sched_yield, SECCOMP_RET_KILL_PROCESS);
}}""", "if (step == 100) turn_real_time(); if (step % 8 == 0 && me == 0) usleep(100)")
    status = preloaded(library, program).returncode
    if status == 77:
        pytest.skip("threads cannot get a real-time policy here")
    assert status == 0


@pytest.mark.parametrize("tool", ["helgrind", "drd"])
def test_valgrinds_race_detectors_find_no_race(library, tool):
    if not shutil.which("valgrind"):
        pytest.skip("needs valgrind")
    done = preloaded(library, "valgrind", "-q", f"--tool={tool}", "--error-exitcode=1",
                     build_team(3), ANONPRAM_VERBOSE="1")
    assert done.returncode == 0 and "glibc: it runs under Valgrind" in done.stderr, done.stderr


@pytest.mark.pure
def test_it_exports_three_functions_needs_only_libc_and_starts_no_thread(library):
    def symbols(kind):
        return set(re.findall(r" [A-Za-z] (\w+)", subprocess.check_output(
            ["nm", "-D", f"--{kind}-only", library], text=True)))
    assert symbols("defined") == {f"pthread_barrier_{verb}" for verb in ("init", "wait", "destroy")}
    assert "syscall" in symbols("undefined")
    assert not {"pthread_create", "calloc", "qsort"} & symbols("undefined")
    needed = re.findall(r"NEEDED.*\[(\w+)", subprocess.check_output(
        ["readelf", "-d", library], text=True))
    assert needed and set(needed) <= {"libc", "ld", "libdl", "libpthread"}
