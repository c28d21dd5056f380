"""profile finds every kind of wait, with its line and the line that ended it, in every runtime.

One thread sleeps while it keeps the other waiting, so the sizes hold beside other tests.
"""
import pathlib
import subprocess

import pytest

PASSIVE = {"OMP_WAIT_POLICY": "passive", "OMP_NUM_THREADS": "2"}
# Line 2 makes the others wait, line 3 waits, and line 4 ends that wait.
HELD_UP = """%s static _Atomic int is_held, has_asked; static void *body(void *i) {
    if (!i) { %s; is_held = 1; while (!has_asked) usleep(1000); usleep(100000); }
    else { while (!is_held) usleep(1000); has_asked = 1; %s; usleep(1); }
    if (!i) { %s; usleep(1); }
    return i; }
int main(void) { %s; team(body, 2); }"""
MUTEX = "pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;"
WAITS = {
    "mutex": (MUTEX, "pthread_mutex_lock(&m)", "pthread_mutex_lock(&m)",
              "pthread_mutex_unlock(&m)", ""),
    "rwlock": ("pthread_rwlock_t r = PTHREAD_RWLOCK_INITIALIZER;", "pthread_rwlock_wrlock(&r)",
               "pthread_rwlock_rdlock(&r)", "pthread_rwlock_unlock(&r)", ""),
    "condition": (MUTEX + "pthread_cond_t c = PTHREAD_COND_INITIALIZER; _Atomic int go;", "",
                  "pthread_mutex_lock(&m); while (!go) pthread_cond_wait(&c, &m)",
                  "pthread_mutex_lock(&m); go = 1; pthread_cond_signal(&c);"
                  "pthread_mutex_unlock(&m)", ""),
    "semaphore": ("sem_t s;", "", "sem_wait(&s)", "sem_post(&s)", "sem_init(&s, 0, 0)"),
    "futex": ("_Atomic int word;", "", "while (!word) syscall(SYS_futex, &word, 0, 0, 0)",
              "word = 1; syscall(SYS_futex, &word, 1, 1)", ""),
    "omp-lock": ("omp_lock_t l;", "omp_set_lock(&l)", "omp_set_lock(&l)", "omp_unset_lock(&l)",
                 "omp_init_lock(&l)")}
OPENMP = """int main(void) {
#pragma omp parallel
    {
#pragma omp critical
        usleep(100000);
#pragma omp barrier
#pragma omp for ordered schedule(static, 1)
        for (int i = 0; i < 2; i++) {
#pragma omp ordered
            usleep(100000);
        }
        if (omp_get_thread_num()) usleep(300000);
    }
}"""
CPP = """#include <barrier>
#include <mutex>
#include <thread>
using namespace std::chrono_literals;
std::barrier meeting(2); std::mutex mutex;
void body(bool is_late) {
    if (is_late) std::this_thread::sleep_for(200ms);
    meeting.arrive_and_wait();
    std::lock_guard guard(mutex);
    std::this_thread::sleep_for(200ms);
}
int main() { std::jthread early(body, false), late(body, true); }"""


def longest(found, kind):
    return max((wait for wait in found["waits"] if wait["kind"] == kind),
               key=lambda wait: wait["seconds"])


@pytest.mark.parametrize("kind", WAITS)
def test_a_wait_has_its_line_and_the_line_that_ended_it(build, profile, kind):
    program = build(HELD_UP % WAITS[kind], "-fopenmp -include omp.h -include semaphore.h")
    found = profile(program, env=PASSIVE)
    wait = longest(found, kind)
    assert (wait["name"], wait["ended_by"], wait["count"]) == ("sample.c:3", "sample.c:4", 1)
    assert 0.05 < wait["seconds"] < found["seconds"]
    assert (found["lock_seconds"] > 0.05) == (kind in ("mutex", "rwlock", "omp-lock"))


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_both_openmp_runtimes_give_the_same_waits(profile, compiler):
    pathlib.Path("sample.c").write_text(
        "int usleep(unsigned), omp_get_thread_num(void); " + OPENMP)
    runtime = {"gcc": "-fopenmp", "clang": "-l:libomp.so.5"}[compiler]
    subprocess.check_call(f"{compiler} -O1 -g -fopenmp -c sample.c && gcc sample.o {runtime}",
                          shell=True)
    found = profile("./a.out", env=PASSIVE)
    for kind in ("omp-critical", "omp-ordered"):
        assert longest(found, kind)["name"].startswith("sample.c:")
        assert longest(found, kind)["seconds"] > 0.03
    region = next(site for site in found["sites"] if site["kind"] == "omp-region")
    assert (region["name"], region["slowest_thread"]) == ("sample.c:2", 1)
    assert 0.2 < region["imbalance_seconds"] < found["seconds"]


@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_cpp_waits_are_named_by_the_users_line(profile, level):
    pathlib.Path("sample.cpp").write_text(CPP)
    subprocess.check_call(["g++", "-std=c++20", "-g", level, "sample.cpp"])
    found = profile("./a.out")
    assert longest(found, "futex")["name"] == "sample.cpp:8"
    assert longest(found, "mutex")["name"] == "sample.cpp:9"


def test_an_idle_pool_does_not_top_the_list(build, profile, two_cpus):
    found = profile(build(MUTEX + """sem_t never;
        void *idle(void *i) { sem_wait(&never); return i; }
        void *body(void *i) { pthread_barrier_wait(&barrier); pthread_mutex_lock(&m);
            usleep(100000); pthread_mutex_unlock(&m); return i; }
        int main(void) { pthread_t t; for (int i = 0; i < 8; i++) pthread_create(&t, 0, idle, 0);
            team(body, 2); }""", "-include semaphore.h"))
    kinds = [wait["kind"] for wait in found["waits"]]
    assert kinds.index("mutex") < kinds.index("semaphore")
    assert longest(found, "semaphore")["seconds"] > 4 * longest(found, "mutex")["seconds"]


@pytest.mark.parametrize("ending", ["exit(0)", "_exit(0)", "raise(SIGKILL)"])
def test_a_serial_part_is_named_however_a_child_ends(build, profile, two_cpus, ending):
    found = profile(build("""void first(void) {
#pragma omp parallel
        usleep(1000); } void second(void) {
#pragma omp parallel
        usleep(1001); }
        int main(void) { if (!fork()) { first(); %s; }
            wait(NULL); first(); work(0.2); second(); }""" % ending, "-fopenmp"), env=PASSIVE)
    part = found["serial_parts"][0]
    assert (part["after"], part["before"]) == ("sample.c:2", "sample.c:4")
    assert 0.12 < part["seconds"] <= found["serial_seconds"]


@pytest.mark.parametrize("wrapper", [[], ["env", "-i"]])
def test_the_shares_and_each_threads_times_add_up(build, profile, wrapper):
    found = profile(*wrapper, build("void *body(void *i) { work(0.1); usleep(50000); return i; }"
                                    "int main(void) { team(body, 2); }"))
    assert sum(filter(None, found["shares"].values())) == pytest.approx(1, abs=1e-3)
    assert sum(found["running_at_once"]) == pytest.approx(found["seconds"], abs=0.02)
    for thread in found["threads"][1:]:
        assert thread["running_seconds"] == pytest.approx(0.1, abs=0.01)
        assert thread["asleep_seconds"] > 0.02


def test_passing_a_limit_is_reported(build, profile):
    calls = "pthread_cond_timedwait(&c, &m, &(struct timespec){0, -1});" * 4200
    found = profile(build(MUTEX + "pthread_cond_t c; void *body(void *i) { pthread_mutex_lock(&m);"
                          f"{calls} return i; }} int main(void) {{ team(body, 1); }}", "-O0"))
    assert any("over 2,048 ways" in note for note in found["notes"])
    assert sum(wait["count"] for wait in found["waits"] if wait["kind"] == "condition") == 4200


@pytest.mark.parametrize("call", ["profile", "exec --pin cores --barrier default"])
def test_a_program_runs_where_no_file_can_be_shared_with_it(anonpram, call):
    done = anonpram(f"{call} -- echo ran", before=["prlimit", "--fsize=0"])
    assert done.stdout == "ran\n" and "ulimit" in done.stderr


def test_report_draws_every_kind_of_place(anonpram, build):
    program = build(HELD_UP % (*WAITS["mutex"][:4], "work(0.05)"))
    anonpram("profile -o saved.json --", program)
    page = anonpram("report saved.json").stdout
    for figure in ("account", "running", "threads", "waits", "serial"):
        assert f'<figure id="profile-{figure}"' in page
    anonpram("profile -o unseen.json -- env -i", program)
    assert "not seen" in anonpram("report unseen.json").stdout


def test_an_executable_with_gaps_between_its_segments_has_its_lines(build, profile):
    found = profile(build(HELD_UP % WAITS["mutex"], "-Wl,-z,max-page-size=0x200000"))
    assert longest(found, "mutex")["name"] == "sample.c:3"
