"""exec places a program's working threads, and leaves all else to the program."""
import os
import pathlib
import signal
import subprocess

import pytest
from support.processes import children_of, processes_here, wait_until

WORKERS = """int seen[2];
void *idle(void *it) { pause(); return it; }
void *body(void *i) { seen[(long)i] = await_pin(); return i; }
int main(void) { int at_start = cpus(); pthread_t helper; pthread_create(&helper, NULL, idle, NULL);
    team(body, 2); printf("%d %d %d %d\\n", at_start, seen[0], seen[1], cpus()); }"""
both = pytest.mark.parametrize("command", ["exec --pin cores", "profile"])


def state_of(pid):
    return pathlib.Path(f"/proc/{pid}/stat").read_text().rsplit(") ", 1)[1][0]


@pytest.mark.parametrize("flags", ["", "-static"])
def test_only_working_threads_take_places_in_their_order(anonpram, build, two_cpus, flags):
    first, second = two_cpus
    done = anonpram(f"exec --pin {second},{first} --", build(WORKERS, flags))
    everywhere = len(os.sched_getaffinity(0))
    assert done.stdout.split() == list(map(str, [everywhere, second, first, everywhere]))
    assert "Pinned 2 working threads" in done.stderr


def test_openmp_threads_are_placed_and_its_own_binding_gives_way(anonpram, build, two_cpus):
    program = build("""int omp_get_thread_num(void);
        int main(void) { int seen[2];
        #pragma omp parallel num_threads(2)
        seen[omp_get_thread_num()] = await_pin();
        printf("%d %d\\n", seen[0], seen[1]); }""", "-fopenmp")
    done = anonpram(f"exec --pin {two_cpus[1]},{two_cpus[0]} --", program,
                    env={"OMP_PROC_BIND": "true"})
    assert done.stdout.split() == list(map(str, two_cpus[::-1]))
    assert "OMP_PROC_BIND" in done.stderr


def test_a_child_of_a_pinned_thread_gets_all_the_cpus(anonpram, build, two_cpus):
    program = build("""void *body(void *i) { await_pin();
        if (i && !fork()) { printf("%d\\n", cpus()); exit(0); }
        if (i) wait(NULL), system("nproc"); else work(0.3);
        return i; }
        int main(void) { team(body, 2); }""")
    done = anonpram("exec --pin cores --", program)
    assert done.stdout.split() == [str(len(os.sched_getaffinity(0)))] * 2


def test_a_c11_thread_of_a_pinned_thread_gets_all_the_cpus(anonpram, build, two_cpus):
    program = build("""#include <threads.h>
        int count(void *it) { return cpus(); }
        void *body(void *i) { await_pin(); thrd_t t; int seen;
        if (i) thrd_create(&t, count, i), thrd_join(t, &seen), printf("%d", seen); else work(0.3);
        return i; }
        int main(void) { team(body, 2); }""")
    assert anonpram("exec --pin cores --", program).stdout == str(len(os.sched_getaffinity(0)))


def test_a_thread_that_binds_itself_later_is_left_alone(anonpram, build, two_cpus):
    first, second = two_cpus
    program = build("""_Atomic int done;
        void *late(void *it) { cpu_set_t s; CPU_ZERO(&s); CPU_SET(%d, &s);
            sched_setaffinity(0, sizeof s, &s); work(0.4); printf("%%d", sched_getcpu()); done = 1;
            return it; }
        void *body(void *i) { pthread_t t; await_pin(); if (i) pthread_create(&t, NULL, late, i);
            while (!done) {} return i; }
        int main(void) { team(body, 2); }""" % second)
    done = anonpram(f"exec --pin {first},{second} --", program)
    assert done.stdout == str(second) and "had bound 1 working thread itself" in done.stderr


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


@both
def test_streams_and_status_are_the_programs_own(anonpram, command):
    done = anonpram(f"{command} -- sh -c", "cat; echo oh >&2; exit 7", input="a b\n", status=7)
    assert done.stdout == "a b\n" and done.stderr.startswith("oh\n")


@both
@pytest.mark.parametrize("name, status", [("no-such-program", 127), ("./plain", 126)])
def test_a_program_that_cannot_start_is_named(anonpram, command, name, status):
    pathlib.Path("plain").write_text("")
    assert f"cannot run '{name}'" in anonpram(f"{command} -- {name}", status=status).stderr


@both
def test_it_dies_of_the_programs_signal(anonpram, command):
    anonpram(f"{command} -- sh -c", "kill -USR1 $$", status=-signal.SIGUSR1)


@both
@pytest.mark.parametrize("send", [os.kill, os.killpg])
def test_a_signal_reaches_the_program_once(anonpram, build, command, send):
    program = build("""volatile sig_atomic_t got; void count(int n) { got += n == SIGINT; }
        int main(void) { signal(SIGINT, count); puts("ready"); fflush(stdout);
        while (!got) usleep(1000);
        usleep(200000); return got; }""")
    with subprocess.Popen(anonpram.words(f"{command} -- {program}"), stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL, start_new_session=True) as call:
        call.stdout.readline()
        send(call.pid, signal.SIGINT)
        assert call.wait(60) == 1


def test_it_stops_and_goes_on_with_the_program(anonpram):
    with subprocess.Popen(anonpram.words("exec -- sh -c", "kill -STOP $$; exit 5"),
                          stderr=subprocess.DEVNULL) as call:
        wait_until(lambda: state_of(call.pid) == "T")
        call.send_signal(signal.SIGCONT)
        assert call.wait(60) == 5


@both
def test_nothing_outlives_a_killed_command(anonpram, command):
    with subprocess.Popen(anonpram.words(f"{command} -- sleep 600")) as call:
        wait_until(lambda: len(children_of(call.pid)) == 2)
        call.kill()
    wait_until(lambda: not processes_here())


def test_an_ignored_signal_stays_ignored(anonpram):
    anonpram("exec -- sh -c", "kill -HUP $$", before=["nohup"], stdin=subprocess.DEVNULL)


@pytest.mark.parametrize("call, said", [("exec", "needs a program"), ("profile --", "needs a"),
                                        ("exec --barrier tree -- true", "default"),
                                        ("bench program", "needs a program"),
                                        ("bench program -n 2 -- true", "does not apply")])
def test_a_wrong_call_is_refused(anonpram, call, said):
    assert said in anonpram(call, status=2).stderr
