#!/usr/bin/env python3
"""Times each variant on the default barrier and on pthread_barrier, interleaved by seed."""
import argparse
import json
import statistics
import subprocess
from typing import Any


def ask(command: str, *arguments: str) -> Any:
    return json.loads(subprocess.check_output([command, *arguments, "--format", "json"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default="build/anonpram")
    parser.add_argument("-n", default="256")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("algorithms", nargs="*", help="default: the paper's")
    options = parser.parse_args()
    print("| variant | default | pthread | ratio | range |\n|---|--:|--:|--:|--:|")
    for variant in ask(options.command, "list")["algorithms"]:
        name = variant["algorithm"]
        is_ours = any(word in name for word in ("tradeoff", "optimal", "knockout", "duel"))
        if name not in options.algorithms and (options.algorithms or is_ours):
            continue
        growth = ["--growth", variant["growth"]] if variant["growth"] else []
        times: dict[str, list[float]] = {"default": [], "pthread": []}
        for seed in range(options.seeds):
            for barrier, seconds in times.items():
                run = ask(options.command, "run", name, *growth, "-n", options.n,
                          "--seed", str(seed), "--barrier", barrier)
                seconds.append(run["trials"][0]["seconds"])
        ratios = [theirs / ours for ours, theirs in zip(times["default"], times["pthread"])]
        cells = [" ".join([name, *growth[1:]]),
                 *(f"{statistics.median(seconds):.3g} s" for seconds in times.values()),
                 f"{statistics.median(ratios):.1f}", f"{min(ratios):.1f} to {max(ratios):.1f}"]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
