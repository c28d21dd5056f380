"""The manual's figures on how far the command's answers can be trusted."""
import collections
import itertools
import json
import pathlib
import statistics
import subprocess
import tempfile
import time
from typing import Any

from tables import COMMAND, markdown, show_seconds, table_of
from turns import run

THREE = "run arbitrary-bounded-lv arbitrary-unbounded-lv common-unbounded-lv --seed 1"

# Each processor writes and reads a register that it draws from that many.
WRITERS = """#include <anonpram/algorithm.h>
static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    const pram_address Pad = pram_reserve(self, "Pad", 256) + pram_random(self, 255) %% %d;
    for (uint64_t i = 0; i < 200; i++) {
        pram_write(self, Pad, pram_random(self, 1000));
        pram_read(self, Pad);
    }
    return 1;
}
const pram_algorithm anonpram_algorithm = {sizeof(pram_algorithm), "%s", run};
"""


def split() -> dict[str, str]:
    rows: list[list[object]] = [["2 threads write", "a trial", "barrier", "contention"]]
    with tempfile.TemporaryDirectory() as folder:
        for name, registers in (("own", 256), ("one", 1)):
            pathlib.Path(folder, f"{name}.c").write_text(WRITERS % (registers, name))
        found = run(COMMAND, f"bench naming -n 2 --with {folder}/own.c --with {folder}/one.c "
                    "--filter /(own|one)/ --repetitions 41 --min-time 4ms").document["benchmarks"]
    medians = {row["kind"]: row for row in found if row.get("aggregate_name") == "median"}
    for words, row in (("a register each", medians["own"]), ("one register", medians["one"])):
        rows.append([words, show_seconds(1e-9 * row["real_time"]), *(
            f"{row[share]:.0%} ({row[share + '_low']:.0%} to {row[share + '_high']:.0%})"
            for share in ("barrier_share", "contention_share"))])
    return {"split": markdown(rows)}


def verdicts() -> dict[str, str]:
    rows = table_of("verdict_rates.py", "--runs 8 --budget 2s")
    runs = rows[0].index("runs")
    return {"verdicts": markdown([row[:runs] + row[runs + 1:] for row in rows])}


def gate() -> dict[str, str]:
    return {"gate": markdown(table_of("verdict_rates.py", "--gate --runs 10"))}


def compare_all(paths: list[pathlib.Path]) -> str:
    """Every pair is of one build, so no row has really changed."""
    pairs = list(itertools.permutations(paths, 2))
    counts = collections.Counter(row["verdict"] for old, new in pairs
                                 for row in run(COMMAND, f"compare {old} {new}").document["rows"])
    rows = sum(counts.values())
    return f"{counts['slower'] / rows:.1%} slower and {counts['unknown'] / rows:.0%} unknown"


def describe_doubt(document: Any, seconds: float) -> list[object]:
    questions = [each for each in document["comparisons"]
                 if each["topic"] == "fastest" and each["suite"] in ("naming", "barrier")]
    open_rows = [[row for row in each["rows"] if row["verdict"] == "undecided"]
                 for each in questions]
    return [f"{seconds:.0f} s", len(questions), sum(each["decided"] for each in questions),
            sum(all((row["low"] or 0) >= 1 / 1.05 for row in rows) for rows in open_rows),
            sum((row["ratio"] or 0) >= 2 for rows in open_rows for row in rows)]


def plain_bench() -> dict[str, str]:
    doubts: list[list[object]] = [["it took", "leaders", "decided", "no rival over 5% faster",
                                   "undecided rows twice as slow"]]
    with tempfile.TemporaryDirectory() as folder:
        benches, runs = ([pathlib.Path(folder, f"{kind}-{i}.json") for i in range(3)]
                         for kind in ("bench", "run"))
        for bench_path, run_path in zip(benches, runs):
            start = time.monotonic()
            said = subprocess.run([COMMAND, "bench", "-o", bench_path], stderr=subprocess.PIPE,
                                  text=True, check=True).stderr
            doubts.append(describe_doubt(json.loads(bench_path.read_text()),
                                         time.monotonic() - start))
            run_path.write_text(json.dumps(
                run(COMMAND, "run all -n 2..64 --trials 20 --seed 1").document))
        saved = (f"`compare` called the rows of `bench` {compare_all(benches)}, and those of `run` "
                 f"{compare_all(runs)}, over 6 pairs of each")
    screen = said[said.index("Which algorithm"):]
    return {"plain-bench": markdown(doubts), "saved": saved,
            "closing-screen": f"```console long\n$ anonpram bench -o here.json\n{screen}```"}


def count_misses(intervals: dict[Any, list[tuple[float, float, float]]]) -> str:
    """How often an interval leaves out the median of its estimate over all the calls."""
    misses = sum(not low <= statistics.median(each[0] for each in own) <= high
                 for own in intervals.values() for _, low, high in own)
    return f"{misses} of {sum(map(len, intervals.values()))}"


def repeats() -> dict[str, str]:
    ratios, times = collections.defaultdict(list), collections.defaultdict(list)
    for _, setting in itertools.product(range(15), ("-n 2,8,32", "-n 8,64 --engine fibers")):
        document = run(COMMAND, f"{THREE} {setting} --trials 200").document
        for leader, *others in (each["rows"] for each in document["comparisons"]):
            for row in others:
                pair, interval = [leader["name"], row["name"]], (row["ratio"], row["low"],
                                                                 row["high"])
                inverted = (1 / row["ratio"], 1 / row["high"], 1 / row["low"])
                ratios[(setting, *sorted(pair))].append(interval if pair[0] < pair[1] else inverted)
        for entry in document["summary"]:
            seconds = entry["seconds"]
            times[setting, entry["algorithm"], entry["n"]].append(
                (seconds["median"], seconds["low"], seconds["high"]))
    return {"ratio-misses": count_misses(ratios), "time-misses": count_misses(times)}


PARTS = {each.__name__: each for each in (plain_bench, split, repeats, verdicts, gate)}
