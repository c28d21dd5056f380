"""exec places a program's working threads, and leaves all else to the program."""
import os
import pathlib

import pytest

WORKERS = """int seen[2];
void *idle(void *it) { pause(); return it; }
void *body(void *i) { seen[(long)i] = await_pin(); return i; }
int main(void) { int at_start = cpus(); pthread_t helper; pthread_create(&helper, NULL, idle, NULL);
    team(body, 2); printf("%d %d %d %d\\n", at_start, seen[0], seen[1], real_cpus()); }"""
both = pytest.mark.parametrize("command", ["exec --pin cores", "profile"])


@pytest.mark.parametrize("flags", ["", "-static"])
def test_working_threads_get_a_cpu_each_and_others_none(anonpram, build, two_cpus, flags):
    """Other tests keep CPUs busy, which may change the order. test_pin_plan.c checks that."""
    done = anonpram(f"exec --pin {two_cpus[1]},{two_cpus[0]} --", build(WORKERS, flags))
    at_start, *seen, at_end = map(int, done.stdout.split())
    assert at_start == at_end == 2 and set(seen) <= set(two_cpus)
    assert "Pinned " in done.stderr and "was confined to CPUs" in done.stderr
    assert ("If such a thread counts its CPUs" in done.stderr) == (flags == "-static")


def test_a_list_confines_the_program_from_its_start(anonpram, two_cpus):
    done = anonpram(f"exec --pin {two_cpus[1]} -- nproc")
    assert done.stdout == "1\n" and f"ran on CPU {two_cpus[1]} alone" in done.stderr


def test_openmp_threads_are_placed_and_its_own_binding_gives_way(anonpram, build, two_cpus):
    program = build("""int main(void) {
        #pragma omp parallel num_threads(2)
        if (await_pin() < 0) exit(1);
        }""", "-fopenmp")
    done = anonpram("exec --pin cores --", program, env={"OMP_PROC_BIND": "true"})
    assert "Pinned " in done.stderr and "OMP_PROC_BIND" in done.stderr


@pytest.mark.parametrize("count", [
    "n = cpus();",
    "cpu_set_t s; pthread_getaffinity_np(pthread_self(), sizeof s, &s); n = CPU_COUNT(&s);",
    "if (!fork()) _exit(real_cpus()); wait(&n); n >>= 8;",
    'FILE *child = popen("exec nproc", "r"); fscanf(child, "%d", &n); pclose(child);',
    "thrd_t t; thrd_create(&t, count, i); thrd_join(t, &n);"])
def test_a_pinned_thread_and_what_it_starts_find_all_the_cpus(anonpram, build, two_cpus, count):
    program = build("""#include <threads.h>
        int count(void *it) { return real_cpus(); }
        void *body(void *i) { int n; if (await_pin() < 0) exit(1); while (!i) {} %s
            printf("%%d", n); exit(0); }
        int main(void) { team(body, 2); }""" % count)
    assert anonpram("exec --pin cores --", program).stdout == str(len(os.sched_getaffinity(0)))


def test_a_thread_that_binds_itself_is_left_alone_even_on_the_cpu_of_its_pin(anonpram, build,
                                                                             two_cpus):
    program = build("""void *body(void *i) { await_pin(); while (!i || real_cpus() > 1) {}
            cpu_set_t s; CPU_ZERO(&s); CPU_SET(sched_getcpu(), &s);
            sched_setaffinity(0, sizeof s, &s);
            work(0.4); printf("%d %d", cpus(), real_cpus()); exit(0); }
        int main(void) { team(body, 2); }""")
    done = anonpram("exec --pin cores --", program)
    assert done.stdout == "1 1" and "1 working thread had been bound already" in done.stderr


@pytest.mark.parametrize("command", ["exec --pin cores", "profile --pin cores"])
def test_an_orphan_is_pinned(anonpram, build, two_cpus, command):
    done = anonpram(f"{command} -- sh -c", f"({build(WORKERS)} &) | cat")
    assert "-1" not in done.stdout.split() and "Pinned " in done.stderr


def test_behind_a_wrapper_that_drops_the_probe_an_inherited_pin_is_undone(anonpram, build,
                                                                          two_cpus):
    program = build("""void *late(void *it) { while (real_cpus() == 1) usleep(1000); exit(0); }
        void *body(void *i) { pthread_t t; await_pin(); if (i) pthread_create(&t, NULL, late, i);
            for (;;) {} }
        int main(void) { alarm(60); team(body, 2); }""")
    said = anonpram("exec --pin cores -- env -u LD_PRELOAD", program).stderr
    assert "had bound" not in said and "did not reach" in said


def test_processes_that_outlive_the_program_are_freed_and_mentioned(anonpram, build, two_cpus):
    program = build("""_Atomic int pinned; int ends[2];
        void *body(void *i) { await_pin(); if (++pinned == 2) close(ends[1]);
            while (pinned < 2 || real_cpus() == 1) {} return i; }
        int main(void) { char c; pipe(ends);
            if (fork()) return close(ends[1]), read(ends[0], &c, 1);
            alarm(60); pid_t parent = getppid(); team(body, 2);
            while (getppid() == parent) usleep(1000);
            printf("free"); }""")
    done = anonpram("exec --pin cores --", program)
    assert done.stdout == "free" and "still ran in the background" in done.stderr


def test_a_list_of_cpus_is_said_to_hold_in_the_background(anonpram):
    cpu = min(os.sched_getaffinity(0))
    script = "sleep 5 >&- 2>&- & sleep 0.1"
    assert "list of CPUs still holds" in anonpram(f"exec --pin {cpu} -- sh -c", script).stderr


def test_a_program_finds_no_libgomp_that_it_lacks(anonpram, build):
    program = build("void GOMP_parallel(void) __attribute__((weak));"
                    "int main(void) { return GOMP_parallel != NULL; }")
    anonpram("exec --pin cores --", program)


@both
def test_a_constructor_may_run_openmp_under_dlopen(anonpram, build, command):
    build("__attribute__((constructor)) void go(void) {\n#pragma omp parallel num_threads(2)\n"
          "{ usleep(1);\n#pragma omp barrier\n} }", "-O2 -fopenmp -shared -fPIC", "module.so")
    program = build('#include <dlfcn.h>\nint main(void) { return !dlopen("./module.so", 2); }')
    anonpram(f"{command} -- timeout 20", program)


@both
def test_a_child_forked_while_the_loader_is_locked_can_start_threads(anonpram, build, command):
    program = build("""#include <link.h>
        _Atomic int is_locked;
        int hold(struct dl_phdr_info *o, size_t s, void *d) { is_locked = 1; return pause(); }
        void *holder(void *it) { dl_iterate_phdr(hold, it); return it; }
        void *body(void *i) { pthread_barrier_wait(&barrier); return i; }
        int main(void) { pthread_t t; int status; pthread_create(&t, NULL, holder, NULL);
            while (!is_locked) usleep(1000);
            if (!fork()) alarm(20), team(body, 2), _exit(0);
            wait(&status); _exit(status != 0); }""")
    anonpram(f"{command} --", program)


def test_it_keeps_to_the_cpus_that_it_was_given(anonpram, build, two_cpus):
    done = anonpram("exec --pin cores --", build(WORKERS), before=["taskset", "-c",
                                                                   str(two_cpus[1])])
    assert done.stdout.split() == ["1", str(two_cpus[1]), str(two_cpus[1]), "1"]


@pytest.mark.parametrize("kind, episodes, said", [
    ("pthread", 200, "Our barrier stood in"), ("pthread", 3, "more than 32 episodes"),
    ("openmp", 200, "OpenMP's barriers"), ("static", 200, "linked statically")])
def test_it_says_whether_our_barrier_took_effect(anonpram, planted_programs, kind, episodes, said):
    done = anonpram("exec --barrier default --", planted_programs[kind], 2, episodes, 0, 0, 0,
                    env={"OMP_WAIT_POLICY": "passive"})
    assert said in done.stderr


def test_a_barrier_made_before_a_fork_is_reported_as_served(anonpram, build):
    program = build("""void *body(void *i) { for (int k = 0; k < 99; k++)
            pthread_barrier_wait(&barrier); return i; }
        int main(void) { pthread_t t; pthread_barrier_init(&barrier, NULL, 2);
            if (fork()) return wait(NULL) < 0;
            pthread_create(&t, NULL, body, NULL); body(NULL); _exit(0); }""")
    assert "Our barrier stood in" in anonpram("exec --barrier default --", program).stderr


@both
def test_streams_and_status_are_the_programs_own(anonpram, command):
    done = anonpram(f"{command} -- sh -c", "cat; echo oh >&2; exit 7", input="a b\n", status=7)
    assert done.stdout == "a b\n" and done.stderr.startswith("oh\n")


@both
@pytest.mark.parametrize("name, status", [("no-such-program", 127), ("./plain", 126)])
def test_a_program_that_cannot_start_is_named(anonpram, command, name, status):
    pathlib.Path("plain").write_text("")
    assert f"cannot run '{name}'" in anonpram(f"{command} -- {name}", status=status).stderr


@pytest.mark.parametrize("call, said", [("exec", "needs a program"), ("profile --", "needs a"),
                                        ("exec --barrier tree -- true", "default"),
                                        ("bench program", "needs a program"),
                                        ("bench program --all-pairs -- true", "does not apply")])
def test_a_wrong_call_is_refused(anonpram, call, said):
    assert said in anonpram(call, status=2).stderr


def test_an_outer_call_leaves_threads_to_an_inner_one(anonpram, build, two_cpus):
    program = build("""void *body(void *i) { await_pin(); work(0.1);
        printf("%d\\n", cpus()); return i; }
        int main(void) { team(body, 2); }""")
    done = anonpram("exec --pin cores --", *anonpram.words("exec --pin cores --", program))
    assert done.stdout.split() == [str(len(os.sched_getaffinity(0)))] * 2
    assert done.stderr.count("Pinned 2 working threads") == 1


def test_an_outer_call_pins_nothing_under_an_inner_one_that_does_not(anonpram, build, two_cpus):
    program = build("""void *body(void *i) { work(0.3); printf("%d\\n", real_cpus()); return i; }
        int main(void) { team(body, 2); }""")
    done = anonpram("exec --pin cores --", *anonpram.words("exec --barrier default --", program))
    assert done.stdout.split() == [str(len(os.sched_getaffinity(0)))] * 2
    assert "Pinned" not in done.stderr
