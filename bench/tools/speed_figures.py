"""The manual's figures on speed: of the barrier, of naming, and of profiling."""
import datetime
import json
import pathlib
import re
import shutil
import statistics
import subprocess
import tempfile
from functools import partial
from typing import Any

from tables import COMMAND, first_number, markdown, show_ratio, show_seconds, table_of
from turns import judge, race, run

ROOT = pathlib.Path(__file__).resolve().parents[2]
CASES = {"balanced": "", "busy": ", beside a busy process", "one-cpu": ", on one CPU"}


def machine() -> dict[str, str]:
    context = run(COMMAND, "topo").document["context"]
    model = re.sub(r"\((R|TM)\)| Processor", "", context["cpu_model"])
    hardware = f"{context['num_cpus']} CPUs of an {model}"
    kernel = re.sub(r"^(\d+\.\d+).*", r"\1", context["kernel"])
    return {"hardware": hardware,
            "machine": f"{hardware}, with Linux {kernel} and {context['compiler']}, on "
                       f"{datetime.date.today()}"}


def readings_of(document: Any) -> dict[tuple[int, str], dict[tuple[str, str], list[float]]]:
    """By threads and case, and then by role and kind. A row that was ever cut off is left out."""
    groups: dict[tuple[int, str], dict[tuple[str, str], list[float]]] = {}
    for row in document["benchmarks"]:
        if row["run_type"] == "iteration":
            groups.setdefault((row["threads"], row.get("case", "")), {}).setdefault(
                (row.get("role", ""), row["kind"]), []).append(row["real_time"])
    turns = document["context"]["repetitions"]
    return {key: {row: times for row, times in group.items() if len(times) == turns}
            for key, group in groups.items()}


def against_best(group: dict[tuple[str, str], list[float]], role: str) -> tuple[float, str]:
    """Our time over that of the fastest barrier in that role, and its name."""
    return max((judge(times, group["ours", "default"]).ratio, kind)
               for (own, kind), times in group.items() if own == role)


def draw_barriers(document: Any) -> None:
    with tempfile.TemporaryDirectory() as folder:
        pathlib.Path(folder, "bench.json").write_text(json.dumps(document))
        subprocess.check_call([COMMAND, "report", "bench.json", "--figures", "."], cwd=folder)
        shutil.copy(f"{folder}/barriers-for-each-thread.svg", ROOT / "docs/images/barriers.svg")


def barriers() -> dict[str, str]:
    call = "bench barrier --repetitions 21 --min-time 5ms"
    plain = run(COMMAND, f"{call} -n 2,4,16,64,256,1024 --filter /(default|spin|textbook-.*|"
                "pthread|std-barrier|gomp-passive)/threads:[0-9]+$|(ck|omp).*threads:2$").document
    others = run(COMMAND, f"{call} -n 2,16 --filter 2/case:busy|/(default|spin|"
                 "textbook-.*|pthread|std-.*|.*passive)/threads:16/case:(busy|one-cpu)").document
    draw_barriers(plain)
    rows: list[list[object]] = [["threads", "ours", "over the best textbook barrier",
                                 "over the best library", "over pthread"]]
    peers = []
    for (threads, case), group in {**readings_of(plain), **readings_of(others)}.items():
        ours = group["ours", "default"]
        best = [against_best(group, role) for role in ("textbook", "peer")]
        peers += [best[1][0]] * (case == "balanced")
        rows.append([f"{threads:,}{CASES[case]}", show_seconds(1e-9 * statistics.median(ours)),
                     *(f"{show_ratio(ratio)} `{kind}`" for ratio, kind in best),
                     show_ratio(judge(group["peer", "pthread"], ours).ratio)])
    return {"barriers": markdown(rows), "over-libraries": f"{min(peers):.2f} to {max(peers):.2f}"}


def two_threads() -> dict[str, str]:
    rows = table_of("pair_ratios.py")[:-1]
    means = [float(row[-1]) for row in rows[1:]]
    worst = max(first_number(load) for row in rows[1:] for load in row[1:-1])
    return {"two-threads": markdown(rows), "over-hand-written-worst": f"{worst:.2f}",
            "over-hand-written": f"{min(means):.2f} to {max(means):.2f}"}


def preloaded() -> dict[str, str]:
    return {"preloaded": markdown(table_of("both_ways.py", "--length 2 --turns 15"))}


def fast_naming() -> dict[str, str]:
    _, *rows = table_of("fast_naming.py")
    races = [re.fullmatch(r"(\S+) over (\S+)[^,]*, -n (\S+)( --engine fibers)?.*\|(.*): (\S+) s "
                          r"and (\S+) s", "|".join(row)) for row in rows]
    table = [[f"`{each[1]}`", f"`{each[2]}`",
              f"{each[3]} fibers" if each[4] else f"{int(each[3]):,} threads",
              show_seconds(float(each[6])), each[5]]
             for each in races if each]
    price, memory, memory_mc, memory_duel, reads, reads_mc, limit = (row[1] for row in rows[-7:])
    return {"fast-naming": markdown([["ours", "the rival", "n", "our time", "speed-up"], *table]),
            "knockout-speed-up": f"{first_number(table[1][-1]):.1f}",
            "knockout-mc-speed-up": f"{first_number(table[5][-1]):.0f}",
            "price-of-unknown-n": f"{first_number(price):.1f}", "knockout-memory": memory,
            "monte-carlo-memory": f"{memory_mc} and {memory_duel}", "knockout-reads": reads,
            "knockout-mc-reads": reads_mc, "over-fetch-and-add": f"{first_number(limit):.1f}"}


def naming_on_threads() -> dict[str, str]:
    _, *rows = table_of("speedup.py", "--seeds 3")
    ratios = [first_number(row[-1]) for row in rows]
    return {"naming-on-threads": f"{min(ratios):.1f} to {float(f'{max(ratios):.2g}'):,g}",
            "over-pthread": f"{statistics.median(ratios):.0f}"}


def median_trial(call: str, turn: int) -> float:
    trials = run(COMMAND, f"run {call} --seed {1000 * turn}").document["trials"]
    return float(statistics.median(trial["seconds"] for trial in trials))


def naming_on_fibers() -> dict[str, str]:
    rows = [["algorithm", "time", "a read or write", "peak memory"]]
    for name in ("common-unbounded-lv", "common-unbounded-mc", "arbitrary-optimal-mc"):
        done = run(COMMAND, f"run {name} -n 2^20 --engine fibers --seed 1")
        trial, = done.document["trials"]
        rows.append([f"`{name}`", show_seconds(trial["seconds"]),
                     show_seconds(trial["seconds"] / (trial["reads"] + trial["writes"])),
                     f"{done.peak_bytes / 2**30:.1f} GiB"])
    call = "common-unbounded-lv -n 1024 --engine"
    fibers, threads = (partial(median_trial, f"{call} {each}") for each in ("fibers", "threads"))
    gain = race(fibers, threads, 9)
    return {"naming-on-fibers": markdown(rows), "fibers-speed-up": f"{gain.ratio:.0f}"}


def own_algorithm() -> dict[str, str]:
    file = ROOT / "src/library/algorithms/common_unbounded_lv.c"
    ratios = []
    for setting in ("-n 2 --trials 500", "-n 64 --trials 100",
                    "-n 1024 --trials 100 --engine fibers"):
        answer, = run(COMMAND, f"run {file} common-unbounded-lv {setting}").document["comparisons"]
        leader, other = answer["rows"]
        ratios.append(other["ratio"] if "@" in other["name"] else 1 / other["ratio"])
    return {"own-algorithm": f"{min(ratios):.2f} to {max(ratios):.2f}"}


def profiling() -> dict[str, str]:
    return {"profile-accuracy": markdown(table_of("profile_accuracy.py")),
            "profile-cost": markdown(table_of("profile_cost.py"))}


def real_programs() -> dict[str, str]:
    rows = table_of("real_programs.py", "--only-time --turns 9")
    return {"real-programs": markdown([[program, *ratios] for program, _, *ratios in rows])}


PARTS = {each.__name__: each for each in (
    machine, barriers, two_threads, preloaded, fast_naming, naming_on_threads,
    naming_on_fibers, own_algorithm, profiling, real_programs)}
