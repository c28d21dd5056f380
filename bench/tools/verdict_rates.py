#!/usr/bin/env python3
"""Measures how often anonpram's verdicts on speed are right on this machine.

It gives `bench` and `run` copies of one barrier or algorithm, of which none should be called
slower. Then it gives them one more that does a tenth more of the same work, which should be.
With --gate, it counts the exit statuses of `compare --fail-if-slower` on such pairs instead.
"""
import argparse
import collections
import contextlib
import json
import multiprocessing
import os
import pathlib
import random
import shutil
import subprocess
import tempfile
import time
from typing import Any, Iterator

HEADERS = pathlib.Path(__file__).resolve().parents[2] / "include"

ALGORITHM = """#include <anonpram/algorithm.h>
static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    const pram_address Pad = pram_reserve(self, "Pad", 1);
    for (int i = 0; i < 5 * STEPS; i++)
        pram_claim(self, Pad, pram_random(self, 1000));
    return 1;
}
static pram_judgement accept(const uint64_t *outputs, uint64_t n) { return PRAM_OUTPUTS_RIGHT; }
const pram_algorithm anonpram_algorithm = {sizeof(pram_algorithm), "copy", run, .judge = accept};
"""
BARRIER = """#include <sched.h>
#include <stdatomic.h>
static unsigned all;
static _Alignas(128) atomic_ulong arrivals;
void *barrier_create(unsigned threads) { all = threads; return 0; }
void barrier_wait(void *barrier, unsigned thread)
{
    for (int i = 0; i < STEPS; i++)
        for (unsigned long goal = (arrivals++ / all + 1) * all, spins = 0; arrivals < goal;)
            if (++spins > 2000)
                sched_yield();
}
"""
CALLS = {
    "bench barrier": (BARRIER, "bench barrier -n 2 --filter /copy[^/]*/threads:2$"),
    "bench naming": (ALGORITHM, "bench naming -n 8 --filter /copy"),
    "run, fibers": (ALGORITHM, "run -n 64 --engine fibers --trials 200"),
    "run, threads": (ALGORITHM, "run -n 8 --trials 200")}
GATE_SLOWDOWNS = (0, 5)  # in percent


def come_and_go(seed: int) -> None:
    chance = random.Random(seed)
    while True:
        until = time.monotonic() + chance.uniform(0.05, 0.5)
        while time.monotonic() < until:
            pass
        time.sleep(chance.uniform(0.05, 0.5))


@contextlib.contextmanager
def load(is_on: bool) -> Iterator[None]:
    """One process for every two CPUs, each busy half the time."""
    count = max(1, len(os.sched_getaffinity(0)) // 2) if is_on else 0
    processes = [multiprocessing.Process(target=come_and_go, args=(seed,), daemon=True)
                 for seed in range(count)]
    for process in processes:
        process.start()
    try:
        yield
    finally:
        for process in processes:
            process.kill()


def compile_slowed(path: str, source: str, percent: int) -> str:
    """It does that much more of the same work, in steps of 5%."""
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", f"-I{HEADERS}", f"-DSTEPS={20 + percent // 5}",
                    "-o", path, "-xc", "-"], input=source, text=True, check=True)
    return path


def compile_copies(folder: str, source: str, copies: int) -> list[str]:
    """The last is the slow one."""
    paths = [f"{folder}/copy-{number}.so" for number in (*range(copies), "slow")]
    compile_slowed(paths[0], source, 0)
    compile_slowed(paths[-1], source, 10)
    for path in paths[1:-1]:
        shutil.copy(paths[0], path)
    return paths


def ask(options: argparse.Namespace, call: str, files: list[str]) -> list[dict[str, Any]]:
    words = call.split()
    if words[0] == "bench":
        words += [f"--with={file}" for file in files]
        words += ["--budget", options.budget] if options.budget else []
    else:
        words += files
    output = subprocess.check_output([options.command, *words, "--format", "json"],
                                     stderr=subprocess.DEVNULL)
    rows: list[dict[str, Any]] = json.loads(output)["comparisons"][0]["rows"]
    return rows


def count_outcomes(options: argparse.Namespace, call: str, paths: list[str]) -> dict[str, int]:
    counts: dict[str, int] = collections.Counter()
    for run in range(options.runs):
        copies = options.copies[run % len(options.copies)]
        verdicts = {row["verdict"] for row in ask(options, call, paths[:copies])}
        counts["false"] += "slower" in verdicts
        counts["tied"] += verdicts == {"fastest", "tie"}
        leader, other = ask(options, call, [paths[0], paths[-1]])
        if other["verdict"] == "slower":
            counts["backwards" if "copy-slow" in leader["name"] else "found"] += 1
    return counts


def print_gate_rates(options: argparse.Namespace) -> None:
    print("| files | the new one is | passed | in doubt | failed | ratios |\n"
          "|---|---|--:|--:|--:|--:|")
    for kind, source in (("barriers", BARRIER), ("algorithms", ALGORITHM)):
        for percent in GATE_SLOWDOWNS:
            with tempfile.TemporaryDirectory() as folder:
                call = [options.command, "compare", compile_slowed(f"{folder}/old.so", source, 0),
                        compile_slowed(f"{folder}/new.so", source, percent), "--fail-if-slower",
                        "--threshold", "2", "--budget", options.budget or "20s", "--format", "json"]
                runs = [subprocess.run(call, capture_output=True) for _ in range(options.runs)]
            statuses = collections.Counter(run.returncode for run in runs)
            ratios = [json.loads(run.stdout)["rows"][0]["ratio"] for run in runs]
            change = f"{percent}% slower" if percent else "the same"
            print(f"| {kind} | {change} | {statuses[0]} | {statuses[3]} | {statuses[1]} "
                  f"| {min(ratios):.3f} to {max(ratios):.3f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default="build/anonpram")
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--copies", type=int, nargs="+", default=[2, 3, 5, 10],
                        help="how many copies there are, from one run to the next")
    parser.add_argument("--budget", help="for bench and the gate; default: their own")
    parser.add_argument("--call", action="append", choices=CALLS, help="default: all")
    parser.add_argument("--gate", action="store_true", help="measure compare's gate instead")
    options = parser.parse_args()
    if options.gate:
        print_gate_rates(options)
        return
    print("| call | machine | runs | a copy called slower | all copies tied | 10% slower: found "
          "| called faster |\n|---|---|--:|--:|--:|--:|--:|")
    for name in options.call or CALLS:
        source, call = CALLS[name]
        with tempfile.TemporaryDirectory() as folder:
            paths = compile_copies(folder, source, max(options.copies))
            for machine in ("quiet", "load"):
                with load(machine == "load"):
                    counts = count_outcomes(options, call, paths)
                cells = [name, machine, options.runs,
                         *(counts[key] for key in ("false", "tied", "found", "backwards"))]
                print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
