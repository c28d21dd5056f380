"""What `bench` writes. No test here depends on how fast anything is."""
import json
import os
import pathlib
import re
import subprocess
import sys

import pytest

QUICK = "--min-time 0.001 --repetitions 2"
CPUS = sorted(os.sched_getaffinity(0))
COMPARE = pathlib.Path("/usr/share/benchmark/compare.py")
needs_two_cpus = pytest.mark.skipif(len(CPUS) < 2, reason="needs two CPUs")
LLVMS_OPENMP = next(pathlib.Path("/usr/lib").glob("*/libomp.so.5"), None)
needs_llvms_openmp = pytest.mark.skipif(not LLVMS_OPENMP, reason="needs LLVM's OpenMP runtime")


def medians(result):
    return {row["run_name"]: row for row in result["benchmarks"]
            if row.get("aggregate_name") == "median"}


@pytest.fixture(scope="module")
def everything(anonpram):
    return anonpram.json(f"bench -n 2 {QUICK} --pin", ",".join(map(str, CPUS[:2])))


@needs_two_cpus
def test_every_suite_has_its_rows(everything):
    rows = medians(everything)
    assert {"naming/common-bounded-lv/threads:2", "naming/fetch-and-add/threads:2",
            "naming/common-unbounded-mc/threads:2/growth:double", "barrier/default/threads:2",
            "barrier/spin/threads:2/case:late", "barrier/pthread/threads:2/case:busy",
            "barrier/limit-yield/threads:2/case:one-cpu", "barrier/limit-cache-line/threads:2",
            "contention/write-own/threads:2", "contention/atomics-packed/threads:2",
            f"cores/{CPUS[0]}/{CPUS[1]}"} <= set(rows)
    for row in rows.values():
        assert 0 < row["real_time_low"] <= row["real_time"] <= row["real_time_high"]
    assert rows["barrier/default/threads:2/case:one-cpu"]["seen_on_cpus"] == str(CPUS[0])
    assert rows["barrier/default/threads:2/case:late"]["real_time"] >= 50000
    assert rows["barrier/default/threads:2/case:asleep"]["real_time"] >= 1000000
    assert "barrier/textbook-one-line/threads:2/case:exchange" in rows
    assert everything["complete"] and len(everything["findings"]) >= 4


def test_the_median_is_of_the_repetitions(everything):
    name = "naming/common-unbounded-lv/threads:2"
    times = [row["real_time"] for row in everything["benchmarks"] if row["name"] == name]
    row = medians(everything)[name]
    assert len(times) == 2 and row["real_time"] == pytest.approx(sum(times) / 2)
    assert row["operations"] == pytest.approx(2 * row["rounds"])


def test_every_naming_on_threads_is_split(anonpram):
    rows = anonpram.csv(f"bench naming -n 2,{8 * len(CPUS)} --repetitions 6 --min-time 0.2ms "
                        "--filter knockout-lv/threads:[0-9]+$")
    assert len(rows) == 2
    for row in rows:
        for share in ("barrier_share", "contention_share"):
            low, median, high = (float(row[share + end]) for end in ("_low", "", "_high"))
            assert 0 <= low <= median <= high <= 1
    assert sum(float(rows[1][f"{part}_share"])
               for part in ("waiting", "access", "private")) == pytest.approx(1)


def test_the_pinning_suite_sets_the_pinning_against_none(anonpram):
    if len(CPUS) < 2:
        pytest.skip("pinning changes nothing on one CPU")
    questions = anonpram.json(f"bench pinning -n 2 {QUICK}")["comparisons"]
    assert [{row["label"] for row in each["rows"]} for each in questions] == [
        {"--pin cores", "--pin none"}] * 2


def test_the_context_says_where_and_how(everything):
    context = everything["context"]
    assert context["kernel"] == os.uname().release
    assert context["placement"] == CPUS[:2]
    assert sorted(cpu["cpu"] for cpu in context["topology"]["cpus"]) == CPUS
    assert context["compiler"] and context["version"]


@pytest.mark.skipif(not COMPARE.exists(), reason="needs libbenchmark-tools")
def test_google_benchmark_compares_two_files(anonpram, everything):
    pathlib.Path("a.json").write_text(json.dumps(everything))
    anonpram(f"bench barrier -n 2 {QUICK} --filter default/threads:2$ -o b.json")
    printed = subprocess.check_output(
        [sys.executable, "-B", COMPARE, "--no-color", "benchmarks", "a.json", "b.json"], text=True)
    assert "barrier/default/threads:2_median" in printed and "U Test" in printed


def test_a_peer_that_collapses_is_cut_off(anonpram):
    anonpram.skip_unless_built_with("concurrency_kit")
    done = anonpram(f"bench barrier -n 16 {QUICK} --filter ck-mcs.*one-cpu")
    assert "cut off  over" in done.stdout
    assert done.stdout.endswith("cut off, so there is no time.\n")


def test_a_row_that_was_cut_off_is_only_a_bound(anonpram):
    call = f"bench barrier -n 16 {QUICK} --filter (ck-mcs|pthread).*one-cpu"
    anonpram.skip_unless_built_with("concurrency_kit")
    result = anonpram.json(call)
    assert "ck-mcs" not in json.dumps(result["benchmarks"])
    bound = next(row for row in result["bounds"] if row["kind"] == "ck-mcs")
    assert bound["cut_off"] and bound["real_time_at_least"] > 0 and "real_time" not in bound
    assert "ck-mcs was cut off" in result["findings"][0] and bound["repetitions"] == 1
    row = anonpram.csv(call)[-1]
    assert (row["cut_off"], row["real_time"], row["cpu_time"]) == ("true", "", "")


@pytest.mark.parametrize("topology, cores, cpus", [
    ("package:2 l3:8 core:8 pu:2", 128, 256), ("package:2 l3:6 core:8 pu:1", 96, 96),
    ("core:256 pu:1", 256, 256), ("core:6 pu:2", 6, 12), ("core:64 pu:1", 64, 64),
    ("package:2 l3:16 core:8 pu:2", 256, 512)])
def test_the_plan_for_a_large_machine_is_a_curve_within_five_minutes(anonpram, topology, cores,
                                                                     cpus):
    plan = anonpram.json("bench --dry-run --topology", topology)
    assert 2 * sum(plan["row_seconds"]) < plan["seconds"] <= 300
    for size in {2, 4, 8, cores, cpus, 2 * cpus}:
        for kind in ("barrier/default", "contention/write-own", "naming/common-unbounded-lv"):
            assert f"{kind}/threads:{size}" in plan["rows"]
    assert 8 <= sum(row.startswith("cores/") for row in plan["rows"]) <= 32


def test_only_a_filter_brings_in_the_shapes(anonpram):
    def shapes(options):
        return [row for row in anonpram.json(f"bench barrier -n 2 --dry-run {options}")["rows"]
                if "shape-" in row]
    assert shapes("") == [] and len(shapes("--filter threads:2$")) == 3


def test_pinnings_that_place_alike_are_pointed_out(anonpram):
    call = "bench contention --dry-run --pin compact --also-pin scatter --topology"
    assert "the same CPUs, so" in anonpram(call, "core:4 pu:1").stderr
    assert "same CPUs" not in anonpram(call, "package:2 core:4 pu:1").stderr


def test_pairs_are_sampled_by_what_they_share_unless_all_are_wanted(anonpram):
    def pairs(options):
        plan = anonpram.json(f"bench cores --dry-run {options} --topology",
                             "package:2 l3:2 core:4 pu:2")
        return [tuple(map(int, row.split("/")[1:])) for row in plan["rows"]]
    distances = {sum(a // size != b // size for size in (2, 8, 16)) for a, b in pairs("")}
    assert distances == {0, 1, 2, 3}
    assert len(pairs("--all-pairs")) == 32 * 31 // 2
    assert pairs("--filter /3/17$") == [(3, 17)]


def test_a_dry_run_lists_the_rows_that_are_then_measured(anonpram):
    call = f"bench contention -n 2,3 {QUICK} --filter own|bare --also-pin none"
    done = anonpram(call + " --format json")
    result = json.loads(done.stdout)
    names = [*medians(result), *(row["run_name"] for row in result["bounds"])]
    assert sorted(anonpram.json(call + " --dry-run")["rows"]) == sorted(names)
    assert sorted(name.split("/")[-1] for name in names) == ["pin:cores"] * 4 + ["pin:none"] * 4
    assert "8 rows, which will take about" in done.stderr
    assert "--pin cores against --pin none: of 4 rows" in result["findings"][-1]
    pinnings = [each for each in result["comparisons"] if each["topic"] == "pinning"]
    assert sorted(row["name"] for each in pinnings for row in each["rows"]) == sorted(names)
    assert all(row["ratio"] >= 1 for each in pinnings for row in each["rows"])


def test_one_repetition_has_no_interval_and_no_winner(anonpram):
    table = anonpram("bench barrier -n 2 --repetitions 1 --filter (ult|read)/.*:2$").stdout
    table = table[table.index("One repetition"):]
    assert "interval\n" not in table and "%" not in table and "[" not in table
    assert "1 repetition is too few" in table


def test_other_load_is_warned_of(anonpram):
    confined = ["taskset", "-c", str(CPUS[0])]
    with subprocess.Popen([*confined, "timeout", "20", "sh", "-c", "while :; do :; done"]) as busy:
        result = anonpram.json(f"bench contention -n 1 {QUICK} --filter own", before=confined)
        busy.terminate()
    assert any("other load" in warning for warning in result["context"]["warnings"])


def test_csv_has_a_row_for_each_case(anonpram):
    rows = anonpram.csv(f"bench contention -n 8 {QUICK} --filter spread --pin none")
    assert [row["kind"] for row in rows] == ["write-spread-2", "write-spread-4"]


@pytest.mark.parametrize("call, cause", [
    ("barier", "did you mean 'barrier'"), ("--filter (", "regular expression"),
    ("--filter nothing", "matches no row"), ("--repetitions 0", "--repetitions"), ("-n 0", "-n"),
    ("--topology pu:4", "needs --dry-run"), ("--also-pin cores", "already"),
    ("--also-pin nowhere", "--also-pin"), ("--budget 0", "--budget")])
def test_a_wrong_call_is_refused(anonpram, call, cause):
    assert cause in anonpram(f"bench {call}", status=2).stderr


def test_the_context_has_what_readers_of_google_benchmark_need(everything):
    for cache in everything["context"]["caches"]:
        assert cache["type"] in ("Data", "Instruction", "Unified")
        assert cache["level"] > 0 and cache["size"] > 0 and cache["num_sharing"] > 0
    assert everything["context"]["caches"] or not os.path.exists(
        "/sys/devices/system/cpu/cpu0/cache/index0/size")


@needs_llvms_openmp
def test_the_users_openmp_settings_reach_no_peer(anonpram):
    settings = {"GOMP_SPINCOUNT": "0", "KMP_BLOCKTIME": "0", "OMP_THREAD_LIMIT": "1"}
    done = anonpram(f"bench barrier -n 2 {QUICK} --filter active/threads:2$ --format json",
                    env={**settings, "OMP_DISPLAY_ENV": "verbose"})
    assert set(json.loads(done.stdout)["context"]["ignored_environment"]) >= set(settings)
    assert "GOMP_SPINCOUNT = '3" in done.stderr
    assert re.search("KMP_BLOCKTIME='[1-9]", done.stderr)


@needs_llvms_openmp
def test_llvms_runtime_leaves_no_file(anonpram):
    before = set(os.listdir("/dev/shm"))
    rows = anonpram.csv(f"bench barrier -n 2 {QUICK} --filter libomp")
    assert "libomp-active" in [row["kind"] for row in rows]
    assert [name for name in set(os.listdir("/dev/shm")) - before if "KMP" in name] == []


@needs_llvms_openmp
def test_a_runtime_is_known_by_its_contents_not_its_name(anonpram):
    for name in ("libgomp.so.1", "libgomp.so"):
        os.symlink(LLVMS_OPENMP, name)
    rows = anonpram.csv(f"bench barrier -n 2 {QUICK} --filter active/threads:2$",
                        env={"LD_LIBRARY_PATH": os.getcwd()})
    assert [row["kind"] for row in rows] == ["libomp-active"]


@needs_two_cpus
def test_it_measures_unpinned_where_binding_is_not_supported(anonpram):
    without_binding = [anonpram.build / "tests/without", "binding"]
    done = anonpram(f"bench -n 2 {QUICK} --pin none --filter default|omp-p|own|cores|bounded-lv",
                    before=without_binding)
    assert "left out" in done.stderr and "busy" in done.stdout and "one-cpu" not in done.stdout
    assert "--pin none" in anonpram("bench", before=without_binding, status=2).stderr
