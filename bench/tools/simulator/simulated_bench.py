#!/usr/bin/env python3
"""Prints what `anonpram bench` might on a simulated machine, as JSON for `anonpram report`."""
import argparse
import concurrent.futures
import itertools
import json
import os
import pathlib
import subprocess
from typing import Any, Iterator

from machines import INVENTED, PUBLISHED, SHAPES, Machine, simulate

BARRIERS = {"default": ("ours", "rounds"), "spin": ("textbook", "centralized"),
            "textbook-dissemination": ("textbook", "dissemination"),
            "textbook-counter": ("textbook", "counter"),
            "textbook-butterfly": ("textbook", "butterfly"),
            "textbook-tree": ("textbook", "tree"),
            **{f"shape-{shape}": ("shape", f"rounds --barrier {shape}") for shape in SHAPES}}
NAMING = ["arbitrary-bounded-lv", "arbitrary-unbounded-lv", "common-unbounded-lv"]

Case = tuple[str, dict[str, Any], str]


def ask(command: pathlib.Path, machine: Machine, *words: str) -> Any:
    return json.loads(subprocess.check_output(
        [command, *words, "--topology", machine.topology, "--format", "json"]))


def list_cases(machine: Machine, pairs: list[str]) -> Iterator[Case]:
    powers = itertools.takewhile(lambda size: size < machine.threads, (2 << i for i in range(9)))
    for threads in (*powers, machine.threads):
        for kind, (role, case) in BARRIERS.items():
            yield f"barrier/{kind}/threads:{threads}", {
                "kind": kind, "threads": threads, "role": role, "case": "balanced"}, case
        for kind in NAMING:
            yield f"naming/{kind}/threads:{threads}", {
                "kind": kind, "threads": threads, "engine": "threads"}, kind
    for name in pairs:
        a, b = map(int, name.split("/")[1:])
        yield (name, {"kind": "pair", "threads": 2, "cpu_a": a, "cpu_b": b},
               f"round-trip --on {a},{b}")


def make_row(program: pathlib.Path, machine: Machine, case: Case) -> dict[str, Any]:
    name, labels, call = case
    suite = name.split("/")[0]
    timing = simulate(program, machine, call, labels["threads"])
    ns = timing.ns_each * {"naming": timing.rounds, "barrier": 1, "cores": 0.5}[suite]
    return {"name": f"{name}_median", "run_name": name, "run_type": "aggregate",
            "aggregate_name": "median", "suite": suite, **labels, "cpus": labels["threads"],
            "time_unit": "ns", "real_time": ns, "real_time_low": ns, "real_time_high": ns,
            "repetitions": 1, "confidence": 0}


def main() -> None:
    machines = {each.name: each for each in PUBLISHED + INVENTED if not each.options}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("machine", choices=machines)
    parser.add_argument("--build", type=pathlib.Path, default=pathlib.Path("build"))
    options = parser.parse_args()
    machine, command = machines[options.machine], options.build / "anonpram"
    plan = ask(command, machine, "bench", "cores", "--dry-run")
    with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        rows = list(pool.map(
            lambda case: make_row(options.build / "bench/tools/simulator/simulate", machine, case),
            list_cases(machine, plan["rows"])))
    full = {row["kind"]: row["real_time"] for row in rows if row["threads"] == machine.threads}
    best = min((kind for kind, (role, _) in BARRIERS.items() if role == "textbook"),
               key=full.__getitem__)
    context = {"tool": "anonpram", "command": "bench", "simulated": True, "pin": "cores",
               "version": ask(command, machine, "topo")["context"]["version"],
               "cpu_model": f"simulated {machine.name}", "topology": plan["topology"],
               "sampled_pairs": len(plan["rows"]) < machine.threads * (machine.threads - 1) // 2}
    finding = (f"barrier: {machine.threads} threads: in simulation, a round of ours takes "
               f"{full['default'] / full[best]:.2f} times as long as an episode of {best}, "
               "the best textbook barrier.")
    print(json.dumps({"schema": 1, "complete": True, "context": context, "findings": [finding],
                      "benchmarks": rows}))


if __name__ == "__main__":
    main()
