"""A user's file is compiled, loaded, recorded and measured."""
import hashlib
import json
import os
import pathlib
import shutil
import subprocess

import pytest

ALGORITHMS = sorted((pathlib.Path(__file__).parents[2] / "src/library/algorithms").glob("*.c"))
QUICK = "--min-time 0.001 --repetitions 2"


def counts(rows):
    return [{**row, "seconds": None, "sha256": None} for row in rows]


@pytest.mark.parametrize("path", ALGORITHMS, ids=lambda path: path.stem)
def test_a_copy_of_a_built_in_one_passes_the_checks_and_gives_the_same(anonpram, path):
    shutil.copy(path, "copy.c")
    call = "-n 1,2,9,70 --trials 3 --seed 4 --names --engine fibers"
    assert counts(anonpram.csv(f"run copy.c {call}")) == counts(
        anonpram.csv(f"run {path.stem.replace('_', '-')} {call}"))


def test_it_runs_beside_others_on_the_same_seeds_and_its_hash_is_recorded(anonpram, write):
    write()
    rows = anonpram.csv("run mine.c arbitrary-bounded-lv -n 2..4 --trials 2 --seed 7")
    digest = hashlib.sha256(pathlib.Path("mine.c").read_bytes()).hexdigest()
    assert [(row["algorithm"], row["seed"], row["sha256"]) for row in rows[:4]] == [
        ("mine", "7", digest), ("mine", "8", digest),
        ("arbitrary-bounded-lv", "7", ""), ("arbitrary-bounded-lv", "8", "")]
    table = anonpram("run mine.c arbitrary-bounded-lv -n 4 --trials 9").stdout
    assert "n = 4: mine took the fewest rounds, 16." in table.splitlines()


def test_only_a_las_vegas_algorithm_is_told_n(anonpram, write):
    write('if (given->n || given->beta != 2.5) pram_fail(self, "told");', fields="")
    assert anonpram.csv("run mine.c -n 5 --beta 2.5")[0]["outcome"] == "named"


@pytest.mark.parametrize("file", ["a b;$(touch hit)'\".c", "-o.c", "@words.c", "ü#\n.c"])
def test_any_file_name_works_and_nothing_is_left_behind(anonpram, write, file):
    write(file=file)
    os.mkdir("temporary")
    anonpram("run -n 3 --", file, env={"TMPDIR": os.path.abspath("temporary")})
    assert sorted(os.listdir()) == sorted([file, "temporary"]) and not os.listdir("temporary")


def test_the_users_compiler_and_flags_are_used(anonpram, write):
    write("pram_fail(self, WORDS);")
    said = anonpram("run mine.c -n 1", status=1,
                    env={"CC": "env cc", "CFLAGS": """-O0 '-DWORDS="two words"'"""}).stderr
    assert "two words" in said


def test_a_shared_object_is_loaded_as_it_is(anonpram, write):
    write("if (given->n > 5) shared++;", outside="static _Atomic int shared;")
    subprocess.check_call(["cc", "-shared", "-fPIC", "-s", "-fvisibility=hidden",
                           f"-I{anonpram.root}/include", "mine.c", "-o", "mine.so"])
    anonpram("run mine.so -n 5", env={"CC": "false"})
    assert "a static or global variable" in anonpram("run mine.so -n 6", status=1).stderr


@pytest.mark.parametrize("changes, env, cause", [
    ({"first": "nonsense;"}, {}, "mine.c:9"), ({}, {"CC": "no-such-compiler"}, "name one in CC"),
    ({"name": ""}, {}, ".name"), ({"name": "a\\tb"}, {}, ".name"),
    ({"fields": ".size = 0"}, {}, ".size"), ({"fields": ".model = 99"}, {}, "pram_model"),
    ({"first": "void absent(void); absent();"}, {}, "absent"),
    ({}, {"CFLAGS": "-Danonpram_algorithm=other"}, "no descriptor")])
def test_a_file_that_will_not_do_is_refused(anonpram, write, changes, env, cause):
    write(**changes)
    assert cause in anonpram("run mine.c common-bounded-lv -n 2", status=2, env=env).stderr


def test_the_file_is_never_overwritten_or_missed(anonpram, write):
    write()
    for call in ("run mine.c -o", "run mine.c -n 2 --trace", "claims mine.c -o",
                 "bench naming --with mine.c -o"):
        assert "would be lost" in anonpram(call, "mine.c", status=2).stderr
    assert "cannot read 'absent.c'" in anonpram("run absent.c", status=2).stderr


@pytest.mark.parametrize("variable, flags, changed", [
    ("CFLAGS", "", None), ("CFLAGS", "", "mine.c"), ("CFLAGS", "", "own header.h"),
    ("CFLAGS", "-DSHARD={}", ""), ("CPPFLAGS", "-D SHARD={}", ""), ("CC", "cc -Wp,-DS={}", ""),
    ("CFLAGS", "helper.c", None), ("CFLAGS", "helper.c", "own header.h"),
    ("CFLAGS", "helper.c", "helper.c"), ("CFLAGS", "-isystem . -include hidden.h", "hidden.h"),
    ("LDFLAGS", "helper.o", "helper.c"), ("LDLIBS", "-L. -lstatic", "helper.c"),
    ("LDFLAGS", "-L. -Wl,--no-as-needed,-rpath,. -lshared", "helper.c")])
def test_only_shards_of_the_same_code_are_merged(anonpram, write, variable, flags, changed):
    for shard in (1, 2):
        def version(file):
            return shard if file == changed else 0
        for header in ("own header.h", "hidden.h"):
            pathlib.Path(header).write_text("\n" * version(header))
        pathlib.Path("helper.c").write_text(f"const int helper = {version('helper.c')};")
        if variable.startswith("LD"):
            subprocess.check_call("cc -c -fPIC helper.c && ar rD libstatic.a helper.o && "
                                  "cc -shared helper.o -o libshared.so", shell=True)
        write(" " * version("mine.c"), outside='#include "own header.h"')
        anonpram(f"run mine.c -n 3 --trials 4 --seed 1 --shard {shard}/2 -o {shard}.json",
                 env={variable: f"{flags.format(shard)} -O{shard}"})
    merged = anonpram("merge 1.json 2.json", status=0 if changed is None else 2)
    assert ("their code" in merged.stderr) == (changed is not None)


def test_nothing_is_loaded_because_a_result_names_it(anonpram, write):
    write(name="<b>=mine.c", outside='#include <stdio.h>\n__attribute__((constructor)) '
          'static void mark(void) { fclose(fopen("loaded", "w")); }', file="<b>=mine.c",
          fields='.bounds = {.rounds = "O(n)"}')
    anonpram("run <b>=mine.c -n 2..8 --trials 3 -o saved.json")
    os.remove("loaded")
    for call in ("merge saved.json", "compare saved.json saved.json", "report saved.json"):
        shown = anonpram(call).stdout
        assert not os.path.exists("loaded") and "=mine.c" in shown
    assert "&lt;b&gt;=mine.c" in shown and "<b>=" not in shown
    assert "O(n), constant" in shown


def test_claims_tests_the_bounds_that_it_states(anonpram, write):
    for bound, verdict in (("O(n)", "holds"), ("O(log n)", "fails")):
        write(fields=f'.las_vegas = true, .bounds = {{.rounds = "{bound}"}}')
        claim = anonpram.json("claims mine.c --effort 0.03 --seed 1")["claims"][0]
        assert (claim["algorithm"], claim["bound"], claim["verdict"]) == ("mine", bound, verdict)
    write(fields='.bounds = {.bits = "O(who knows)"}')
    assert "cannot be read" in anonpram("claims mine.c", status=2).stderr


def test_bench_checks_an_algorithm_and_then_times_it(anonpram, write):
    call = f"bench naming --with mine.c -n 3 {QUICK} --filter mine"
    write()
    assert anonpram.csv(call)[0]["run_name"] == "naming/mine/threads:3"
    write(body="static _Atomic uint64_t taken; return taken++ % given->n + 1;")
    assert "'taken'" in anonpram(call, status=1).stderr


def test_bench_times_a_barrier_among_the_peers(anonpram, barrier_file):
    barrier_file()
    barrier_file(file="spin.c")
    pathlib.Path("theirs.cc").write_text("""#include <barrier>
void *barrier_create(unsigned threads) { return new std::barrier<>(threads); }
void barrier_wait(void *barrier, unsigned) { ((std::barrier<> *)barrier)->arrive_and_wait(); }
""")
    result = anonpram.json(f"bench barrier --with mine.c --with spin.c --with theirs.cc "
                           f"-n 3 {QUICK} "
                           "--filter /(mine|spin.*|theirs|default)/threads:3$")
    assert {row["kind"] for row in result["benchmarks"] + result["bounds"]} == {
        "default", "mine", "spin", "spin.c", "theirs"}
    # Where the two are also the fastest of all, that answer is not given a second time.
    assert {"barrier/mine/threads:3", "barrier/default/threads:3"} in [
        {row["name"] for row in each["rows"][:2]} for each in result["comparisons"]]


@pytest.mark.parametrize("before, after, cause", [
    ("== own->threads", ">= own->threads - 1", "early"),
    ("while (own->episode == episode)", "while (thread != 2 && own->episode == episode)", "early"),
    ("own->arrived = 0;", "", "hangs"), ("(void)thread;", "abort();", "Aborted"),
    ("(void)thread;", "exit(0);", "called exit")])
def test_a_broken_barrier_gets_no_time(anonpram, barrier_file, before, after, cause):
    barrier_file(before, after)
    done = anonpram(f"bench barrier --with mine.c -n 3 {QUICK} --format json", status=1,
                    env={"ANONPRAM_STALL_SECONDS": "2"})
    assert cause in done.stderr and json.loads(done.stdout)["benchmarks"] == []
