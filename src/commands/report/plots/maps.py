"""The map of where the threads were."""
import itertools
from typing import Any, Iterator

import matplotlib.patches

from canvas import GREY, Plot, Section, literal, new_axes
from cores import heat_map
from looks import COLOURS
from sources import Node, Source

MOST_CPUS_IN_VIEW = 32
CPUS_IN_A_ROW = 8


def find_threads(source: Source) -> tuple[list[int], str]:
    """Each thread's CPU, and what kind of knowledge that is."""
    seen = source.root.children("placements")
    if seen:
        largest = max(seen, key=lambda placement: placement.number("n"))
        return largest.cpus("placement"), (
            f"Where the {'worker ' * largest.has('workers')}threads were when they ended the last "
            f"trial at n = {largest.count('n')}, "
            f"{'pinned' if largest.flag('pinned') else 'free to move'}")
    if source.pin and source.pin != source.context.text("pin"):
        return [], ""
    if source.kind == "bench":
        return source.context.cpus("placement"), (
            "Where the first threads were pinned, with any further ones going round again")
    return source.root.cpus("placement"), f"Where --pin {source.root.text('pin')} puts the threads"


def group_of(cpu: Node) -> str:
    parts = (("package", "package"), ("NUMA node", "numa"), ("cache", "cache"))
    return ", ".join(f"{noun} {cpu.number(key):.0f}" for noun, key in parts if cpu.has(key))


def core_of(cpu: Node) -> float:
    return cpu.number("core", cpu.number("cpu"))


def draw_cpu(axes: Any, x: float, y: float, cpu: int, threads: list[int]) -> None:
    axes.add_patch(matplotlib.patches.Rectangle(
        (x, y), 1, 0.9, facecolor=COLOURS[0] if threads else "white", edgecolor=GREY,
        linewidth=0.6))
    load = f"t{threads[0]}" if len(threads) == 1 else f"×{len(threads)}" * bool(threads)
    for text, depth, weight in ((str(cpu), 0.27, "normal"), (load, 0.66, "bold")):
        axes.text(x + 0.5, y + depth, text, ha="center", va="center", fontsize=8.5,
                  fontweight=weight, color="white" if threads else GREY)


def placement_map(source: Source) -> Iterator[Plot]:
    topology = (source.root if source.kind == "topo" else source.context).child("topology")
    placement, sentence = find_threads(source)
    if max(placement, default=-1) < 0 or not topology.children("cpus"):
        return
    threads_on: dict[int, list[int]] = {}
    for thread, number in enumerate(placement):
        threads_on.setdefault(number, []).append(thread)
    title = f"Placement: {', '.join(filter(None, (source.kind, source.label)))}"
    axes = new_axes(title, 1)
    y = 0.0
    for heading, group in itertools.groupby(topology.children("cpus"), group_of):
        axes.text(0, y + 0.3, literal(heading), va="center", fontsize=9, color=GREY)
        cpus = list(group)
        y += 0.6
        for first in range(0, len(cpus), CPUS_IN_A_ROW):
            x = 0.0
            for _, core in itertools.groupby(cpus[first:first + CPUS_IN_A_ROW], core_of):
                for cpu in core:
                    number = int(cpu.number("cpu"))
                    draw_cpu(axes, x, y, number, threads_on.get(number, []))
                    x += 1
                x += 0.15
            y += 1.05
    axes.set(xlim=(-0.05, CPUS_IN_A_ROW * 1.15), ylim=(y, 0))
    axes.set_axis_off()
    axes.figure.set_figheight(0.42 * y + 0.5)
    table = [["CPUs", "in use", "threads"]]
    for heading, group in itertools.groupby(topology.children("cpus"), group_of):
        loads = [len(threads_on.get(int(cpu.number("cpu")), [])) for cpu in group]
        in_use = f"{sum(map(bool, loads))} of {len(loads)}"
        table.append([heading or "all", in_use, str(sum(loads))])
    used = len(set(threads_on) - {-1})
    total = len(topology.children("cpus"))
    yield Plot("placement", title, f"{sentence}: on {used} of {total} CPUs.", lambda: axes.figure,
               table, total > MOST_CPUS_IN_VIEW)


def map_sections(sources: list[Source]) -> list[Section]:
    return [Section("How far apart are the CPUs?", "The median time for a cache line to pass from "
                    "one CPU to another. Any thick white lines part packages, and thin ones "
                    "caches.",
                    [plot for source in sources for plot in heat_map(source)]),
            Section("Where were the threads?", "To pin a thread is to bind it to one CPU. A box is "
                    "a CPU, and touching boxes share a core. t3 is thread 3, and ×3 is three "
                    "threads.",
                    [plot for source in sources for plot in placement_map(source)])]
