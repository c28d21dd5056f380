"""The machines that are simulated, and how to run one case on one of them."""
import pathlib
import subprocess
from typing import NamedTuple


class Machine(NamedTuple):
    name: str
    topology: str
    latencies: str  # between two cores: under one cache, in one package, across packages
    threads: int
    bound: float  # on our round over the best textbook barrier's: just above what it takes now
    options: str = ""


# The latencies are those published with github.com/nviennot/core-to-core-latency.
PUBLISHED = [
    Machine("Core i9-9900K", "package:1 l3:1 core:8 pu:1", "21,0,0", 8, 1.16),
    Machine("Ryzen 9 5950X", "package:1 l3:2 core:8 pu:1", "17,85,0", 16, 1.41),
    Machine("Graviton3", "package:1 l3:1 core:64 pu:1", "46,0,0", 64, 1.07),
    Machine("2 Xeon 8375C", "package:2 l3:1 core:32 pu:1", "51,0,108", 64, 1.22),
    Machine("2 EPYC 7R13", "package:2 l3:6 core:8 pu:1", "23,107,197", 96, 1.17)]
INVENTED = [
    Machine("4 cores", "package:1 l3:1 core:4 pu:1", "35,0,0", 4, 1.15),
    Machine("6 cores", "package:1 l3:1 core:6 pu:1", "35,0,0", 6, 1.11),
    Machine("SMT, 8 cores on a fast cache", "package:1 l3:1 core:8 pu:2", "21,0,0", 16, 1.67),
    Machine("SMT, 2 x 6 cores", "package:1 l3:2 core:6 pu:2", "17,85,0", 24, 0.96),
    Machine("SMT, 2 x 8 cores", "package:1 l3:2 core:8 pu:2", "17,85,0", 32, 1.55),
    Machine("hybrid, 6 SMT and 8 slow cores", "package:1 l3:1 core:14 pu:2", "35,0,0", 20, 1.30,
            "--cpus 0-12,14,16,18,20,22,24,26 --slow-from 12"),
    Machine("3 x 7 cores", "package:1 l3:3 core:7 pu:1", "25,100,0", 21, 0.78),
    Machine("2 x 16 x 8 cores", "package:2 l3:16 core:8 pu:1", "23,107,197", 256, 1.52)]
TEXTBOOK = ["centralized", "dissemination", "tree", "counter", "butterfly"]
SHAPES = ["central", "tree", "dissemination"]
VARIANTS = ["arbitrary-bounded-lv", "arbitrary-unbounded-lv", "common-bounded-lv",
            "common-unbounded-lv", "arbitrary-bounded-mc", "arbitrary-unbounded-mc",
            "arbitrary-unbounded-mc --double", "common-bounded-mc", "common-unbounded-mc",
            "common-unbounded-mc --double"]


class Timing(NamedTuple):
    ns_each: float
    rounds: int


def simulate(program: pathlib.Path, machine: Machine, case: str, threads: int = 0) -> Timing:
    name, *options = case.split()
    ns_each, rounds = subprocess.check_output(
        [program, *machine.options.split(), *options, machine.topology, machine.latencies, name,
         str(threads or machine.threads)], text=True).split()
    return Timing(float(ns_each), int(rounds))
