"""Builds the small programs that exec, profile and bench program are tried on."""
import json
import os
import pathlib
import subprocess

import pytest

PRELUDE = """#define _GNU_SOURCE
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
static double clock_s(clockid_t id)
{ struct timespec t; clock_gettime(id, &t); return t.tv_sec + 1e-9 * t.tv_nsec; }
static void work(double seconds)
{ for (double end = clock_s(CLOCK_THREAD_CPUTIME_ID) + seconds;
       clock_s(CLOCK_THREAD_CPUTIME_ID) < end;) {} }
static int cpus(void) { cpu_set_t s; sched_getaffinity(0, sizeof s, &s); return CPU_COUNT(&s); }
/* The probe hides a pin from libc's callers, so this asks the kernel. */
static int real_cpus(void)
{ cpu_set_t s = {0}; syscall(SYS_sched_getaffinity, 0, sizeof s, &s); return CPU_COUNT(&s); }
/* Works until both threads of a team have been pinned, however soon. Returns its CPU, or -1. */
static int await_pin(void)
{ static _Atomic int pinned; int cpu = -1;
  for (int i = 0; i < 10000 && (cpu < 0 || pinned < 2); i++) { work(0.002);
      if (cpu < 0 && real_cpus() == 1) cpu = sched_getcpu(), pinned++; }
  return cpu; }
static pthread_barrier_t barrier;
static void team(void *(*body)(void *), long count)
{ pthread_t t[count]; pthread_barrier_init(&barrier, NULL, count);
  for (long i = 0; i < count; i++) pthread_create(&t[i], NULL, body, (void *)i);
  for (long i = 0; i < count; i++) pthread_join(t[i], NULL); }
#line 1 "sample.c"
"""


@pytest.fixture
def build():
    def compile_text(text, flags="", name="sample"):
        subprocess.run(["gcc", "-O1", "-g", "-pthread", "-x", "c", "-", "-o", name, *flags.split()],
                       input=PRELUDE + text, text=True, check=True)
        return f"./{name}"
    return compile_text


@pytest.fixture(scope="session")
def planted_programs(anonpram, tmp_path_factory):
    folder = tmp_path_factory.mktemp("planted")
    kinds = {"pthread": "-pthread", "openmp": "-fopenmp", "static": "-static"}
    for name, flag in kinds.items():
        subprocess.check_call(["gcc", "-O2", "-g", flag, anonpram.root / "bench/tools/planted.c",
                               "-o", folder / name])
    return {name: str(folder / name) for name in kinds}


@pytest.fixture
def profile(anonpram):
    def take(*command, options="", **more):
        anonpram(f"profile {options} -o profile.json --", *command, **more)
        return json.loads(pathlib.Path("profile.json").read_text())["profile"]
    return take


@pytest.fixture
def two_cpus():
    cpus = sorted(os.sched_getaffinity(0))[:2]
    if len(cpus) < 2:
        pytest.skip("needs two CPUs")
    return cpus
