"""What we preload changes nothing that a program computes, and asks little of its C library."""
import os
import pathlib
import re
import shutil
import subprocess

import pytest
from support.processes import wait_until

LIBRARIES = ["src/libanonpram-pthread.so", "src/probe/libanonpram-probe.so",
             "src/profiler/libanonpram-profiler.so"]
SUM = """long sum(void) { long total = 0;
    #pragma omp parallel for reduction(+ : total) num_threads(2)
    for (int i = 1; i <= 100; i++) total += i;
    return total; }"""


@pytest.mark.pure
@pytest.mark.parametrize("library", LIBRARIES)
def test_no_symbol_version_is_needed(anonpram, library):
    """scripts/check-portability loads them on real old glibcs and on musl."""
    dynamic = subprocess.check_output(["readelf", "-d", anonpram.build / library], text=True)
    if "san.so" not in dynamic:
        assert "VERNEED" not in dynamic
        assert set(re.findall(r"NEEDED.*\[(.*)\]", dynamic)) == {"libdl.so.2", "libpthread.so.0"}


@pytest.mark.parametrize("binding", ["RTLD_NOW", "RTLD_LAZY"])
@pytest.mark.parametrize("order", ["module(); other();", "other(); module();"])
def test_a_module_keeps_the_libgomp_that_the_loader_gave_it(anonpram, build, binding, order):
    system = subprocess.check_output(["gcc", "-print-file-name=libgomp.so.1"], text=True).strip()
    pathlib.Path("libgomp-a.so").write_bytes(
        pathlib.Path(system).read_bytes().replace(b"libgomp.so.1", b"libgomp-a.so"))
    build(SUM, "-fopenmp -fPIC -c", "module.o")
    subprocess.check_call("gcc -shared module.o ./libgomp-a.so -o module.so -Wl,-rpath,.".split())
    program = build(f"""#include <dlfcn.h>
        void *handle;
        void module(void) {{ handle = dlopen("./module.so", {binding}); }}
        void other(void) {{ dlopen("libgomp.so.1", RTLD_NOW | RTLD_GLOBAL); }}
        int main(void) {{ {order} printf("%ld", ((long (*)(void))dlsym(handle, "sum"))()); }}""")
    assert anonpram("profile --", program).stdout == "5050"


def test_code_from_gcc_4_8_passes_through(anonpram, build):
    program = build("""void GOMP_parallel_start(void (*)(void *), void *, unsigned);
        void GOMP_parallel_end(void), GOMP_barrier(void);
        _Atomic int before, after;
        void region(void *it) { before++; GOMP_barrier(); after += before; }
        int main(void) { GOMP_parallel_start(region, NULL, 3); region(NULL); GOMP_parallel_end();
            printf("%d", after); }""", "-fopenmp")
    assert anonpram("profile --", program, env={"OMP_WAIT_POLICY": "passive"}).stdout == "9"


def test_exec_maps_little_into_the_program(anonpram):
    maps = anonpram("exec --pin cores --barrier default -- cat /proc/self/maps").stdout
    ours = re.findall(r"^(\w+)-(\w+) .*anonpram-", maps, re.MULTILINE)
    assert 0 < sum(int(end, 16) - int(start, 16) for start, end in ours) < 1 << 20


def test_a_late_child_loads_our_libraries_from_a_folder_with_a_space(anonpram):
    for folder in ("bin", "lib"):
        os.makedirs(f"my tools/{folder}")
    shutil.copy(anonpram.path, "my tools/bin")
    for library in LIBRARIES:
        shutil.copy(anonpram.build / library, "my tools/lib")
    os.mkfifo("go")
    subprocess.check_call(["my tools/bin/anonpram", "exec", "--barrier", "default", "--", "sh",
                           "-c", "(read x <go; cat /proc/self/maps >maps; : >done) 2>errors &"])
    pathlib.Path("go").write_text("\n")
    wait_until(pathlib.Path("done").exists)
    assert "libanonpram-pthread" in pathlib.Path("maps").read_text()
    assert pathlib.Path("errors").read_text() == ""


def test_idle_threads_on_the_drop_in_stay_asleep(anonpram, build):
    program = build("""#include <sys/resource.h>
        long wakings(void) { struct rusage r; getrusage(RUSAGE_SELF, &r); return r.ru_nvcsw; }
        void *body(void *i) { for (int k = 0; k < 40; k++) pthread_barrier_wait(&barrier);
            if (!i) { usleep(200000); long before = wakings(); usleep(400000);
                      printf("%ld", wakings() - before); }
            pthread_barrier_wait(&barrier); return i; }
        int main(void) { team(body, 200); }""")
    done = anonpram("exec --barrier default --", program)
    assert "stood in" in done.stderr and int(done.stdout) < 100


def test_a_small_stack_limit_is_only_the_programs(anonpram, planted_programs):
    done = anonpram("profile --", planted_programs["pthread"], 1, 1, 0, 0, 0,
                    before=["prlimit", "--stack=131072"])
    assert "planted.c:" in done.stderr
