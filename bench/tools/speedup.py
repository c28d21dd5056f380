#!/usr/bin/env python3
"""Times each variant on the default barrier and on pthread_barrier, interleaved by seed."""
import argparse
from functools import partial

from turns import race, run


def seconds(command: str, call: str, seed: int) -> float:
    return float(run(command, f"{call} --seed {seed}").document["trials"][0]["seconds"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default="build/anonpram")
    parser.add_argument("-n", default="256")
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("algorithms", nargs="*", help="default: the paper's")
    options = parser.parse_args()
    print("| variant | default | pthread | ratio (interval) |\n|---|--:|--:|--:|")
    for variant in run(options.command, "list").document["algorithms"]:
        name = variant["algorithm"]
        is_ours = any(word in name for word in ("tradeoff", "optimal", "knockout", "duel"))
        if name not in options.algorithms and (options.algorithms or is_ours):
            continue
        growth = f"--growth {variant['growth']}" if variant["growth"] else ""
        call = f"run {name} {growth} -n {options.n}"
        timed = race(partial(seconds, options.command, call),
                     partial(seconds, options.command, f"{call} --barrier pthread"), options.seeds)
        label = f"{name} {variant['growth'] or ''}".strip()
        print(f"| {label} | {timed.first:.3g} s | {timed.second:.3g} s | {timed} |", flush=True)


if __name__ == "__main__":
    main()
