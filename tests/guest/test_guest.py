"""The library inside programs that have state, threads and runtimes of their own."""
import os
import pathlib
import re
import shutil
import subprocess
import sys

import pytest

HERE = pathlib.Path(__file__).parent


@pytest.fixture
def compiled(anonpram):
    def build(source, *flags, output="./program"):
        library = anonpram.build / "src"
        subprocess.run(["c++" if source.endswith("pp") else "cc", "-O1", "-g", HERE / source,
                        f"-I{anonpram.root}/include", f"-L{library}", f"-Wl,-rpath,{library}",
                        "-lanonpram", *flags, "-o", output], check=True)
        return output
    return build


def succeeds(*words, **env):
    done = subprocess.run(words, env={**os.environ, **env}, capture_output=True, text=True,
                          timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("size, alignment", [
    (4 << 20, 1 << 16), (1, 1 << 20), ((1 << 18) + 1, 1 << 18), (4 << 20, 8)])
def test_a_large_thread_local_array_takes_none_of_the_stack(compiled, size, alignment):
    succeeds(compiled("large_thread_local.c", f"-DBYTES={size}", f"-DALIGNMENT={alignment}"))


def test_nor_does_one_in_a_shared_object(anonpram, compiled):
    shared = compiled("large_thread_local.c", "-DALIGNMENT=1048576", "-shared", "-fPIC",
                      output="./shared.so")
    subprocess.run(["cc", shared, "-o", "linked"], check=True)
    succeeds("./linked")
    succeeds(sys.executable, "-c", f"import ctypes; exit(ctypes.CDLL('{shared}').main())")


def test_nor_does_the_storage_that_glibc_keeps_in_reserve(compiled):
    succeeds(compiled("large_thread_local.c", "-DBYTES=1", "-DALIGNMENT=8"),
             GLIBC_TUNABLES="glibc.rtld.optional_static_tls=2000000")


@pytest.mark.parametrize("flags", [[], ["-static-libstdc++", "-static-libgcc"]])
def test_each_processor_has_its_own_cxx_exceptions(compiled, flags):
    succeeds(compiled("exceptions.cpp", *flags))


def test_a_cxx_runtime_that_is_loaded_after_the_library_is_found(anonpram, compiled):
    succeeds(sys.executable, "-c", "import ctypes, sys; ctypes.CDLL(sys.argv[1]); "
             "sys.exit(ctypes.CDLL(sys.argv[2]).main())", anonpram.build / "src/libanonpram.so",
             compiled("exceptions.cpp", "-shared", "-fPIC", output="./plugin.so"))


def test_python_runs_on_threads_and_is_refused_on_fibers(anonpram):
    printed = succeeds(sys.executable, HERE / "from_python.py",
                       anonpram.build / "src/libanonpram.so").splitlines()
    assert [line[0] for line in printed] == list("05508888")
    assert all(line.startswith("0 [7, 7, 7, 7]") for line in (printed[0], printed[3]))
    assert all(line.startswith("8 ") and "use the thread engine" in line for line in printed[4:])


@pytest.mark.skipif(not shutil.which("valgrind"), reason="needs valgrind")
@pytest.mark.parametrize("call", ["-n 8 --engine fibers", "-n 3 --engine fibers --trials 3",
                                  "-n 40 --engine fibers --workers 1 --explain", "-n 3"])
def test_valgrind_finds_nothing(anonpram, call):
    said = anonpram(f"run common-unbounded-lv --seed 1 {call}", before=[
        "valgrind", "-q", "--error-exitcode=1", "--fair-sched=try"]).stderr
    assert all("LD_PRELOAD" in line for line in said.splitlines())


@pytest.mark.skipif(not shutil.which("valgrind"), reason="needs valgrind")
def test_valgrind_still_finds_a_real_fault_on_fibers(anonpram):
    done = subprocess.run(["valgrind", "-q", anonpram.build / "tests/soak/planted", "overrun",
                           "fibers"], capture_output=True, text=True)
    assert done.stderr.count("Invalid") == 1 and "misbehave" in done.stderr


def test_fibers_are_refused_under_a_shadow_stack(anonpram, compiled):
    kernel = {"LD_PRELOAD": compiled("shadow_stack.c", "-shared", "-fPIC")}
    assert "shadow stack" in anonpram("run all -n 2 --engine fibers", env=kernel, status=1).stderr
    anonpram("run all -n 2", env=kernel)


@pytest.mark.parametrize("call", ["-n 600", "-n 600 --engine fibers --workers 600",
                                  "-n 2 --engine fibers --workers 600 --trials 600"])
def test_the_limit_on_mappings_is_named(anonpram, compiled, call):
    if int(pathlib.Path("/proc/sys/vm/max_map_count").read_text()) > 2**21:
        pytest.skip("the limit is too high to reach")
    crowded = {"LD_PRELOAD": compiled("few_mappings_left.c", "-shared", "-fPIC")}
    said = anonpram(f"run arbitrary-unbounded-lv {call}", env=crowded, status=1).stderr
    assert said.count("vm.max_map_count") == 1 and "ulimit" not in said


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs a CPU to withhold")
def test_a_caller_that_openmp_has_bound_is_named(anonpram):
    said = anonpram(f"run all --pin {max(os.sched_getaffinity(0))}", status=2,
                    env={"LD_PRELOAD": "libgomp.so.1", "OMP_PROC_BIND": "true"}).stderr
    assert "calling thread" in said and "OMP_PROC_BIND" in said


each_limit = pytest.mark.parametrize("option, letter", [("--as", "v"), ("--data", "d")])


def under_limit(program, option, mebibytes, call):
    return succeeds("prlimit", f"{option}={mebibytes << 20}", program, *call.split())


@each_limit
@pytest.mark.parametrize("mebibytes, call", [
    (200, "fibers 200000 2 arbitrary 1"), (200, "fibers 200000 2 priority 1"),
    (235, "fibers 200000 1 arbitrary 350"), (200, "fibers 1000 100 arbitrary 1"),
    (200, "threads 400 0 arbitrary 1")])
def test_what_fits_under_a_limit_on_address_space_runs(compiled, option, letter, mebibytes, call):
    assert under_limit(compiled("limited.c"), option, mebibytes, call) == ""


@each_limit
@pytest.mark.parametrize("call, least, most", [
    ("fibers 1000000 2 arbitrary 1", 450, 500), ("fibers 1000 400 arbitrary 1", 280, 340),
    ("fibers 10000 1 arbitrary 30000", 300, 360), ("threads 1000 0 arbitrary 1", 300, 350)])
def test_what_does_not_fit_is_told_the_limit_and_its_need(compiled, option, letter, call, least,
                                                          most):
    said = under_limit(compiled("limited.c"), option, 100, call)
    need = re.search(rf"need at least (\d+) MiB of .*address space, and its limit is 100 MiB "
                     rf"\(ulimit -{letter}\)$", said)
    assert need and least <= int(need[1]) <= most, said
