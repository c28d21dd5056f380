#!/usr/bin/env python3
"""Times our barrier against the simplest ones at 2 pinned threads. Status 1 if a goal is missed."""
import argparse
import collections
import statistics

from turns import judge, run

LOADS = {"balanced": "no work", "work": "private work", "exchange": "a value exchanged"}
# The most that our time may be over each rival's, as the geometric mean over the loads.
GOALS = {"textbook-counter": 1.0, "textbook-one-line": 1.1, "textbook-butterfly": 1.1}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default="build/anonpram")
    parser.add_argument("--turns", type=int, default=201, help="each reading is a new process")
    options = parser.parse_args()
    rows = f"(default|{'|'.join(GOALS)})/threads:2(/case:(work|exchange))?$"
    call = f"bench barrier -n 2 --repetitions {options.turns} --min-time 0.005 --filter {rows}"
    times: dict[tuple[str, str], list[float]] = collections.defaultdict(list)
    for row in run(options.command, call).document["benchmarks"]:
        if row["run_type"] == "iteration":
            times[row["kind"], row["case"]].append(row["real_time"])
    print(f"| ours over | {' | '.join(LOADS.values())} | geometric mean | goal |")
    print("|---" + "|--:" * (len(LOADS) + 2) + "|")
    missed = False
    for rival, goal in GOALS.items():
        ratios = [judge(times[rival, load], times["default", load]) for load in LOADS]
        mean = statistics.geometric_mean(each.ratio for each in ratios)
        missed |= mean > goal
        print(f"| {rival} | {' | '.join(map(str, ratios))} | {mean:.2f} "
              f"| {goal:.2f}{' MISSED' * (mean > goal)} |")
    ours = (f"{statistics.median(times['default', load]):.0f} ns" for load in LOADS)
    print(f"| our time | {' | '.join(ours)} | | |")
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
