"""A user's compiler, flags and libraries work as they would in a program of the user's own."""
import json
import os
import pathlib
import shutil
import subprocess
import sys

import pytest

each_compiler = pytest.mark.parametrize("compiler", ["gcc", "clang"])

# ThreadSanitizer can miss accesses that overlap in time. The relaxed lock keeps them apart, and
# orders nothing.
RACE = """{
    static int racy, is_taken;
    while (__atomic_exchange_n(&is_taken, 1, __ATOMIC_RELAXED))
        continue;
    *(volatile int *)&racy += 1;
    __atomic_store_n(&is_taken, 0, __ATOMIC_RELAXED);
}"""


def make_shared_object(anonpram, *flags):
    subprocess.check_call(["cc", "-shared", "-fPIC", f"-I{anonpram.root}/include", "mine.c", "-o",
                           "mine.so", *flags])


@each_compiler
@pytest.mark.parametrize("sanitizer, fault, report", [
    ("address", "{ volatile char *p = malloc(4); p[4] = 1; }", "heap-buffer-overflow"),
    ("thread", RACE, "data race"),
    ("undefined -fno-sanitize-recover", "{ volatile int big = 1 << 30; big = big * 4; }",
     "signed integer overflow")])
def test_a_sanitizer_reports_faults_and_nothing_else(anonpram, write, barrier_file, time_barrier,
                                                     compiler, sanitizer, fault, report):
    env = {"CC": compiler, "CFLAGS": f"-fsanitize={sanitizer}"}
    write()
    said = anonpram("run mine.c -n 9 --trials 3 --engine fibers", env=env).stderr.splitlines()
    assert len(said) == 2 and "compiled with" in said[0] and "under a sanitizer" in said[1]
    write(f"if (given->n == 3) {fault}")
    done = anonpram("run mine.c -n 2,3 --seed 5 --no-check --format json", env=env, status=1)
    assert report in done.stderr and "n = 3, seed 5: " in done.stderr
    assert len(json.loads(done.stdout)["trials"]) == 1
    barrier_file()
    assert json.loads(time_barrier(env=env).stdout)["complete"]


def test_a_sanitized_shared_object_gets_its_runtime(anonpram, write):
    write()
    make_shared_object(anonpram, "-fsanitize=address")
    assert anonpram.csv("run mine.so -n 3")[0]["outcome"] == "named"


@pytest.mark.parametrize("env, standard", [
    ({}, 202002), ({"CXXFLAGS": "-std=c++17"}, 201703), ({"CXX": "c++ -std=c++17"}, 201703)])
def test_the_users_standard_wins(anonpram, write, env, standard):
    write(body="pram_pause(self, __cplusplus); return 1;", file="mine.cc")
    assert anonpram.csv("run mine.cc -n 1", env=env)[0]["rounds"] == str(standard)


def test_a_file_that_is_no_cxx20_is_compiled_as_the_compiler_would(anonpram, write):
    write("int concept = 0;", file="mine.cc")
    # This compiler's own standard is C++17, whatever the system's is.
    pathlib.Path("cxx").write_text('#!/bin/sh\nexec c++ -std=gnu++17 "$@"\n')
    os.chmod("cxx", 0o700)
    assert anonpram("run mine.cc -n 2", env={"CXX": "./cxx"}).stderr == \
        "anonpram: 'mine.cc' was compiled with CXX=./cxx\n"
    write("nonsense;", file="mine.cc")
    assert "-std=gnu++20" in anonpram("run mine.cc -n 2", status=2).stderr.splitlines()[-1]


@each_compiler
def test_a_wrapper_may_close_the_descriptors_that_it_inherits(anonpram, write, compiler):
    pathlib.Path("wrap.py").write_text("import subprocess, sys\n"
                                       "sys.exit(subprocess.call(sys.argv[1:], close_fds=True))\n")
    pathlib.Path("second.c").write_text("int second;\n")
    write(outside='#include "tune.h"')
    env = {"CC": f"'{sys.executable}' wrap.py {compiler}", "CFLAGS": "second.c"}
    for shard in (1, 2):
        pathlib.Path("tune.h").write_text(f"#define TUNE {shard}\n")
        anonpram(f"run mine.c -n 2 --trials 2 --seed 1 --shard {shard}/2 -o {shard}.json", env=env)
    refused = anonpram("merge 1.json 2.json", status=None)
    assert refused.returncode and "the hash of the headers" in refused.stderr


def test_cppflags_count(anonpram, write):
    write(body="pram_pause(self, ROUNDS); return 1;")
    assert anonpram.csv("run mine.c -n 1", env={"CPPFLAGS": "-DROUNDS=7"})[0]["rounds"] == "7"


def test_hidden_visibility_is_overridden_or_named(anonpram, barrier_file, time_barrier):
    barrier_file()
    assert json.loads(time_barrier(env={"CFLAGS": "-fvisibility=hidden"}).stdout)["complete"]
    make_shared_object(anonpram, "-fvisibility=hidden")
    assert "hidden visibility" in time_barrier("mine.so", status=2).stderr


def test_wide_atomics_need_no_flag(anonpram, write):
    write("struct pair { long a, b; }; static _Atomic struct pair wide; struct pair was = wide;"
          "pram_pause(self, was.a);")
    make_shared_object(anonpram)
    assert b"__atomic_load_16" in pathlib.Path("mine.so").read_bytes()
    assert [anonpram.csv(f"run {file} -n 2")[0]["outcome"] for file in ("mine.c", "mine.so")] == [
        "named"] * 2


def test_a_newer_compiler_gets_its_own_libstdcxx(anonpram, write):
    """Its library has one function more than the system's, and lies where no loader looks."""
    os.mkdir("newer")
    pathlib.Path("newer.c").write_text("int only_in_newer(void) { return 1; }")
    subprocess.check_call(["cc", "-shared", "-fPIC", "newer.c", "-Wl,-soname,libstdc++.so.6", "-o",
                           "newer/libstdc++.so.6"])
    os.symlink("libstdc++.so.6", "newer/libstdc++.so")
    write(body="return only_in_newer();", outside='extern "C" int only_in_newer();', file="mine.cc")
    env = {"CXX": f"g++ -B{os.getcwd()}/newer -fno-exceptions"}
    assert anonpram.csv("run mine.cc -n 1", env=env)[0]["outcome"] == "named"


def test_a_noexec_folder_stops_no_source_and_is_named_for_a_shared_object(anonpram, write):
    mounting = ["unshare", "-rm", "sh", "-c",
                'mount -t tmpfs -o noexec none nx && cp mine.so nx && exec "$@"', "-"]
    write()
    make_shared_object(anonpram)
    os.mkdir("nx")
    if not shutil.which("unshare") or subprocess.call([*mounting, "true"]):
        pytest.skip("may not mount a folder")
    anonpram("run mine.c -n 2", before=mounting, env={"TMPDIR": os.path.abspath("nx")})
    assert "noexec" in anonpram("run nx/mine.so -n 2", before=mounting, status=2).stderr


def test_a_shared_object_that_is_cut_off_anywhere_is_refused(anonpram, write):
    write()
    make_shared_object(anonpram)
    whole = pathlib.Path("mine.so").read_bytes()
    for length in (0, 3, 40, 100, *range(700, len(whole), 1500), len(whole) - 1):
        pathlib.Path("cut.so").write_bytes(whole[:length])
        said = anonpram("run cut.so -n 2", status=2).stderr
        assert "cannot load 'cut.so': it is " in said and ("truncated" in said) == (length > 3)


def test_a_shared_object_that_changes_while_in_use_is_refused(anonpram, write):
    write('if (given->n == 2) utime("mine.so", &(struct utimbuf){1, 1});',
          outside="#include <utime.h>")
    make_shared_object(anonpram)
    assert "'mine.so' was changed" in anonpram("run mine.so -n 2,3", status=1).stderr


def test_a_shared_object_may_be_linked_with_the_library(anonpram, write):
    write()
    make_shared_object(anonpram, f"-L{anonpram.build}/src", f"-Wl,-rpath,{anonpram.build}/src",
                       "-lanonpram")
    assert anonpram.csv("run mine.so -n 5")[0]["outcome"] == "named"


def test_a_static_that_is_first_reached_in_a_trial_is_still_watched(anonpram, write):
    late = "if (given->n > 40) {{ static std::atomic<int> late{{rand()}}; {} }}"
    write(late.format("(void)late.load();"), outside="#include <atomic>", file="mine.cc")
    anonpram("run mine.cc -n 2,50")
    write(late.format("late++;"), outside="#include <atomic>", file="mine.cc")
    assert "'late'" in anonpram("run mine.cc -n 2,50", status=1).stderr
