"""The picture of one traced run: processors against rounds."""
import math
import re
import string
from dataclasses import dataclass, field
from typing import Any, Iterator

import matplotlib.patches

from canvas import GREY, INK, Plot, Section, add_legend, new_axes, show_count
from sources import Node, Source

ROUNDS_IN_A_STRIP = 14
MOST_STRIPS = 6
MOST_PROCESSORS_IN_DETAIL = 12
MOST_LISTED = 64
# Fill and lettering. They run from light to dark, so they differ in grey too.
ACTS = {"reads": ("white", INK), "writes, and loses": ("#dcdcdc", INK),
        "writes": ("#56b4e9", INK), "writes, and wins": ("#00507e", "white"),
        "illegal": ("#a84300", "white")}
OUTCOMES = {"wins": "writes, and wins", "loses": "writes, and loses", "illegal": "illegal"}


@dataclass
class Processor:
    acts: dict[int, tuple[str, str]] = field(default_factory=dict)  # by round: act and register
    name: str = ""
    named_in: int = 0


def read_processors(root: Node) -> dict[int, Processor]:
    """One got its name where it said so, or failing that where it returned."""
    processors: dict[int, Processor] = {}
    for event in root.children("traceEvents"):
        if event.text("cat") not in ("operation", "note"):
            continue
        # Tracks 0 and 1 are Perfetto's own.
        own = processors.setdefault(event.count("tid") - 2, Processor())
        args, (verb, _, register) = event.child("args"), event.text("name").partition(" ")
        if event.text("cat") == "operation":
            act = OUTCOMES.get(args.text("outcome"), "reads" if verb == "read" else "writes")
            own.acts[args.count("round")] = act, register
        elif verb == "name" or (verb == "return" and own.name != args.text("value")):
            own.name, own.named_in = args.text("value"), int(args.number("round"))
    return dict(sorted(processors.items()))


def split_register(register: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.*)\[(\d+)\]", register)
    return (found[1], found[2]) if found else (register, "")


def choose_letters(arrays: list[str]) -> dict[str, str]:
    """Each array of registers gets a letter of its own name, if one is still free."""
    letters: dict[str, str] = {}
    for array in arrays:
        free = [letter for letter in array.upper() + string.ascii_letters
                if letter in string.ascii_letters and letter not in letters.values()]
        letters.setdefault(array, free[0] if free else "?")
    return letters


def draw_cell(axes: Any, x: int, y: float, act: str, text: str) -> None:
    fill, ink = ACTS[act]
    axes.add_patch(matplotlib.patches.Rectangle((x + 0.03, y + 0.05), 0.94, 0.9, facecolor=fill,
                                                edgecolor=GREY, linewidth=0.5))
    axes.text(x + 0.5, y + 0.53, text, ha="center", va="center", fontsize=8.5, color=ink)


def draw_strip(axes: Any, top: float, rounds: list[int], processors: dict[int, Processor],
               letters: dict[str, str]) -> None:
    wide = len(str(rounds[-1])) > 3
    for column, number in enumerate(rounds):
        if not wide or column % 2 == 0:
            axes.text(column + 0.5, top + 0.55, str(number) if number < 10 ** 6 else "",
                      ha="center", va="center", fontsize=8.5, color=GREY)
    for row, (label, own) in enumerate(processors.items(), 1):
        axes.text(-0.15, top + row + 0.53, f"P{label}", ha="right", va="center", fontsize=8.5)
        for column, number in enumerate(rounds):
            if number in own.acts:
                array, index = split_register(own.acts[number][1])
                draw_cell(axes, column, top + row, own.acts[number][0],
                          letters[array] + (index if len(index) < 2 else "·"))
            if own.name and number == own.named_in:
                axes.plot(column + 0.93, top + row + 0.14, "*", color="#e69f00", markersize=11,
                          markeredgecolor=INK, markeredgewidth=0.6, clip_on=False)


def legend_of(axes: Any, acts: set[str], has_names: bool) -> list[tuple[Any, str]]:
    star = axes.plot([], [], "*", color="#e69f00", markersize=11, markeredgecolor=INK,
                     markeredgewidth=0.6)[0]
    return [*((matplotlib.patches.Patch(facecolor=fill, edgecolor=GREY), act)
              for act, (fill, _) in ACTS.items() if act in acts),
            *[(star, "gets its name")] * has_names]


def table_of(processors: dict[int, Processor]) -> list[list[str]]:
    return [["processor", "name", "in round", "reads", "writes", "won"],
            *([f"P{label}", own.name, str(own.named_in) * bool(own.name),
               *(str(sum(act.startswith(start) for act, _ in own.acts.values()))
                 for start in ("reads", "writes", "writes, and wins"))]
              for label, own in list(processors.items())[:MOST_LISTED])]


def detail(title: str, everyone: dict[int, Processor]) -> Plot:
    processors = dict(list(everyone.items())[:MOST_PROCESSORS_IN_DETAIL])
    busy = sorted({number for own in processors.values()
                   for number in (*own.acts, *[own.named_in] * bool(own.name))})
    rounds = busy[:ROUNDS_IN_A_STRIP * MOST_STRIPS]
    shown = [own.acts[number] for number in rounds for own in processors.values()
             if number in own.acts]
    letters = choose_letters([split_register(register)[0] for _, register in shown])
    strip = len(processors) + 1.5
    height = strip * math.ceil(len(rounds) / ROUNDS_IN_A_STRIP)
    axes = new_axes(title, 0.24 * height - 0.5)
    for first in range(0, len(rounds), ROUNDS_IN_A_STRIP):
        draw_strip(axes, strip * first / ROUNDS_IN_A_STRIP, rounds[first:first + ROUNDS_IN_A_STRIP],
                   processors, letters)
    axes.set(xlim=(-1.2, ROUNDS_IN_A_STRIP + 0.2), ylim=(height - 0.4, 0))
    axes.set_axis_off()
    has_names = any(own.name and own.named_in in rounds for own in processors.values())
    add_legend(axes, legend_of(axes, {act for act, _ in shown}, has_names))
    has_gaps = rounds[-1] - rounds[0] >= len(rounds)
    caption = [
        f"Rounds {rounds[0]} to {rounds[-1]}, from left to right"
        + ", without those in which all of these pause" * has_gaps + ".",
        f"It has only the first {len(processors)} of {len(everyone):,} processors."
        * (len(processors) < len(everyone)),
        "The run goes on beyond it." * (len(rounds) < len(busy)),
        ", ".join(f"{letter} is {array}" for array, letter in letters.items())
        + "." * bool(letters),
        "A digit after a letter is an index, and a dot a longer one."
        * any("[" in register for _, register in shown)]
    return Plot("trace", title, " ".join(filter(None, caption)), lambda: axes.figure,
                table_of(processors))


def whole_run(title: str, processors: dict[int, Processor]) -> Plot:
    """Without the registers, so that a run of any size fits."""
    axes = new_axes(title, 2.4)
    for act, (fill, _) in ACTS.items():
        cells = [(number, label) for label, own in processors.items()
                 for number, (done, _) in own.acts.items() if done == act]
        if cells:
            axes.plot(*zip(*cells), "s", markersize=3, markerfacecolor=fill, markeredgecolor=GREY,
                      markeredgewidth=0.2, rasterized=True)
    named = [(own.named_in, label) for label, own in processors.items() if own.name]
    if named:
        axes.plot(*zip(*named), "*", color="#e69f00", markersize=9, markeredgecolor=INK,
                  markeredgewidth=0.5)
    axes.set(xlabel="round", ylabel="processor")
    axes.locator_params(nbins=5, integer=True)
    axes.invert_yaxis()
    add_legend(axes, legend_of(axes, {act for own in processors.values()
                                      for act, _ in own.acts.values()}, bool(named)))
    caption = f"All that the trace has of {show_count(len(processors))} processors. " + (
        f"{len(named):,} got a name, from round {min(named)[0]:,} to round {max(named)[0]:,}."
        if named else "None got a name within it.")
    return Plot("trace-whole", title, caption, lambda: axes.figure,
                table_of(processors))


def trace_plots(source: Source) -> Iterator[Plot]:
    processors = read_processors(source.root)
    title = source.root.child("otherData").text("title") or source.titled("A traced run")
    rounds = {number for own in processors.values() for number in own.acts}
    if rounds:
        yield detail(title, processors)
    if rounds and (len(processors) > MOST_PROCESSORS_IN_DETAIL
                   or len(rounds) > ROUNDS_IN_A_STRIP * MOST_STRIPS):
        yield whole_run(f"{title}: the whole trace", processors)


def trace_section(sources: list[Source]) -> Section:
    return Section(
        "What happened in the run?",
        "In each round, a processor reads one shared register, writes one, or pauses. Where "
        "several write different values to one register, one of them wins. P0, P1 and so on are "
        "labels for the reader, which the processors do not know.",
        [plot for source in sources if source.kind == "trace" for plot in trace_plots(source)])
