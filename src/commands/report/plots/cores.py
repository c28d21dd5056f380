"""The map of the time that a cache line takes from one CPU to another."""
import itertools
import math
import statistics
from typing import Any, Callable, Iterator

from canvas import INK, Plot, new_axes
from sources import Node, Source, time_of

MOST_CPUS_WITH_FIGURES = 8
MOST_TICKS = 8
LEVELS = ("package", "numa", "cache", "core")
PICKS: tuple[Callable[[list[float]], float], ...] = (statistics.median, min, max)

Place = tuple[float, ...]


def place_of(cpu: Node) -> Place:
    return (*(cpu.number(level, 0) for level in LEVELS[:-1]), cpu.number("core", cpu.number("cpu")))


def kinship(a: Place, b: Place) -> tuple[bool, ...]:
    return tuple(x == y for x, y in zip(a, b))


def nearest_shared(a: Place, b: Place) -> str:
    nouns = ("a package", "a NUMA node", "a cache", "a core")
    depth = sum(1 for _ in itertools.takewhile(bool, kinship(a, b)))
    return nouns[depth - 1] if depth else "only the machine"


def draw_borders(axes: Any, places: list[Place]) -> list[int]:
    """Thick between packages, thin between caches. Returns where the widest groups begin."""
    starts = [0]
    for depth, width in ((3, 0.5), (1, 1.6)):
        borders = [at for at in range(1, len(places))
                   if places[at][:depth] != places[at - 1][:depth]]
        if len(borders) > len(places) / 2:
            continue
        for at, draw in itertools.product(borders, (axes.axhline, axes.axvline)):
            draw(at - 0.5, color="white", linewidth=width)
        starts = max(starts, [0, *borders], key=len)
    return starts


def heat_map(source: Source) -> Iterator[Plot]:
    times = {(int(row.number("cpu_a")), int(row.number("cpu_b"))): time_of(row).value * 1e9
             for row in source.medians("cores") if not row.flag("cut_off")}
    if not times:
        return
    times.update({(b, a): time for (a, b), time in times.items()})
    places = {int(cpu.number("cpu")): place_of(cpu)
              for cpu in source.context.child("topology").children("cpus")}
    measured = {cpu for cpu, _ in times}
    places.update({cpu: (0, 0, 0, cpu) for cpu in measured - set(places)})
    is_sample = source.context.flag("sampled_pairs")
    cpus = sorted(places if is_sample else measured, key=lambda cpu: (places[cpu], cpu))
    alike: dict[tuple[bool, ...], list[float]] = {}
    for (a, b), time in times.items() if is_sample else ():
        alike.setdefault(kinship(places[a], places[b]), []).append(time)
    typical = {kind: statistics.median(each) for kind, each in alike.items()}
    grid = [[math.nan if a == b else
             typical.get(kinship(places[a], places[b]), times.get((a, b), math.nan))
             for b in cpus] for a in cpus]

    title = source.titled("Core to core")
    axes = new_axes(title, 2.7)
    image = axes.imshow(grid, cmap="cividis", vmin=0, interpolation="nearest")
    axes.figure.colorbar(image, ax=axes, label="one way, ns", shrink=0.9)
    starts = draw_borders(axes, [places[cpu] for cpu in cpus])
    ticks = starts if len(starts) > 2 else list(range(len(cpus)))
    ticks = ticks[::math.ceil(len(ticks) / MOST_TICKS)]
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(ticks, [str(cpus[tick]) for tick in ticks])
    axes.set(xlabel="CPU, by package, cache and core", ylabel="CPU")
    highest = max(times.values())
    for row, column in itertools.permutations(range(len(cpus)), 2):
        if len(cpus) > MOST_CPUS_WITH_FIGURES:
            break
        time = grid[row][column]
        axes.text(column, row, "" if math.isnan(time) else f"{time:.0f}", ha="center", va="center",
                  fontsize=8.5, color=INK if time > highest / 2 else "white")
    sample = (f" {len(times) // 2} pairs of CPUs were timed, and each cell shows the median of "
              "those that share what its pair shares; bench cores --all-pairs times them all.")
    span = " to ".join(dict.fromkeys(f"{time:.0f}" for time in (min(times.values()), highest)))
    by_sharing: dict[str, list[float]] = {}
    for (a, b), time in times.items():
        if a < b:
            by_sharing.setdefault(nearest_shared(places[a], places[b]), []).append(time)
    table = [["they share", "pairs", "median", "least", "most"],
             *([shared, str(len(each)), *(f"{pick(each):.0f} ns" for pick in PICKS)]
               for shared, each in by_sharing.items())]
    yield Plot("cores", title, f"One way takes {span} ns.{sample * is_sample}", lambda: axes.figure,
               table)
