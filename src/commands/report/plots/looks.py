"""Each contender's colour, marker and dashes, which it keeps in every figure."""
from dataclasses import dataclass
from typing import Any

# Okabe and Ito's palette for colour-blind readers, without its yellow, and then five of Paul Tol's.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#000000", "#56b4e9",
           "#882255", "#999933", "#777777", "#332288", "#44aa99"]
# These differ too, so that colour is never the only cue.
MARKERS = ["o", "s", "D", "P", "X", "*", "p", "d", "h", "<", "v", "x", "H", "+", "1", "2"]
DASHES = ["-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3))]

# Those that are drawn together are listed together, so that they get different colours.
KNOWN = [
    ["arbitrary-bounded-lv", "arbitrary-unbounded-lv", "common-bounded-lv", "common-unbounded-lv",
     "arbitrary-bounded-mc", "arbitrary-unbounded-mc add", "arbitrary-unbounded-mc double",
     "common-bounded-mc", "common-unbounded-mc add", "common-unbounded-mc double",
     "arbitrary-knockout-lv", "common-duel-lv", "arbitrary-optimal-mc", "common-optimal-mc",
     "common-bounded-optimal-mc", "fetch-and-add", "arbitrary-tradeoff-lv", "common-tradeoff-lv",
     "arbitrary-tradeoff-mc", "common-tradeoff-mc", "arbitrary-knockout-mc", "common-duel-mc"],
    ["default (ours)", "pthread", "std-barrier", "OpenMP", "Concurrency Kit", "textbook",
     "shape-central", "shape-tree", "shape-dissemination"],
    ["bare-barrier", "write-own", "read-one", "write-one-random", "write-one-common",
     "atomics-padded", "atomics-packed"]]
FAMILIES = {"ck-": "Concurrency Kit", "gomp-": "OpenMP", "libomp-": "OpenMP",
            "textbook-": "textbook"}

numbers = {name: number for names in KNOWN for number, name in enumerate(names)}
newcomers: dict[str, int] = {}


def family_of(contender: str) -> str:
    if contender == "spin":
        return "textbook"
    return next((family for start, family in FAMILIES.items() if contender.startswith(start)),
                contender)


def number_of(contender: str) -> int:
    """One that we do not know, such as a user's own, is numbered when it is first met."""
    name = family_of(contender.split(" C=")[0])
    if name in numbers:
        return numbers[name]
    return len(KNOWN[0]) + newcomers.setdefault(name, len(newcomers))


@dataclass(frozen=True)
class Look:
    colour: str
    marker: str
    dashes: Any


def looks_of(contenders: list[str]) -> list[Look]:
    """For the lines of one chart. No two get one marker, even if they are of one contender.

    Where all are of one contender, as on several machines, each gets its own colour too.
    """
    is_one_contender = len(contenders) > 1 and len(set(contenders)) == 1
    looks: list[Look] = []
    for place, contender in enumerate(contenders):
        number = shape = place if is_one_contender else number_of(contender)
        while len(looks) < len(MARKERS) and MARKERS[shape % len(MARKERS)] in (
                look.marker for look in looks):
            shape += 1
        looks.append(Look(COLOURS[number % len(COLOURS)], MARKERS[shape % len(MARKERS)],
                          DASHES[shape % len(DASHES)]))
    return looks
