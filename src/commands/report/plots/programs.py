"""The figures of a user's own program: its speed-up, and its time under each setting."""
import shlex
from typing import Optional

from canvas import GREY, Axis, Plot, Section, add_legend, new_axes, show_seconds
from charts import Series, dot_plot, reaches
from looks import COLOURS
from sources import Estimate, Node, Source, time_of

MOST_TICKS = 9
CURVE_POINTS = 60


def speedup_of(row: Node) -> Estimate:
    value = row.number("speedup")
    return Estimate(value, row.number("speedup_low", value), row.number("speedup_high", value))


def fit_amdahl(speedups: dict[int, Estimate]) -> Optional[tuple[float, float]]:
    """The serial and the parallel time in serial + parallel / threads, by least squares."""
    if len(speedups) < 2:
        return None
    points = [(1 / threads, 1 / speedup.value) for threads, speedup in speedups.items()]
    mean_x, mean_y = (sum(column) / len(points) for column in zip(*points))
    slope = (sum((x - mean_x) * (y - mean_y) for x, y in points)
             / sum((x - mean_x) ** 2 for x, _ in points))
    parallel = min(max(0.0, slope), mean_y / mean_x)
    return mean_y - parallel * mean_x, parallel


def show_interval(speedup: Estimate) -> str:
    return f"{speedup.value:.2f}" + (f" ({speedup.low:.2f} to {speedup.high:.2f})"
                                     if speedup.low < speedup.high else "")


def speedup_plot(source: Source, rows: list[Node], title: str) -> Plot:
    speedups = {row.count("threads"): speedup_of(row) for row in rows}
    sizes = sorted(speedups)
    cpus = max(row.count("cpus") for row in rows)
    points = [speedups[size] for size in sizes]
    axes = new_axes(title, 2.2)
    measured = axes.errorbar(sizes, [point.value for point in points], yerr=reaches(points),
                             color=COLOURS[0], marker="o", capsize=2.5, zorder=3)
    ideal = axes.plot(sizes, [size / sizes[0] for size in sizes], color="#b0b0b0", linewidth=3)[0]
    entries = [(measured, "measured"), (ideal, "ideal")]
    caption = f"The speed-up over {sizes[0]} thread{'s' * (sizes[0] > 1)}."
    # Beyond the CPUs, more threads cannot help however little is serial.
    fit = fit_amdahl({size: speedups[size] for size in sizes if size <= cpus})
    if fit:
        serial, parallel = fit
        curve = [sizes[0] + (cpus - sizes[0]) * step / CURVE_POINTS
                 for step in range(CURVE_POINTS + 1)]
        line = axes.plot(curve, [1 / (serial + parallel / size) for size in curve], "--",
                         color=COLOURS[1])[0]
        entries.append((line, f"{serial / (serial + parallel):.0%} serial"))
        caption += (f" By Amdahl's law, the times up to {cpus} threads imply a serial fraction of "
                    f"{serial / (serial + parallel):.0%}. That includes all the threads' overhead.")
    if cpus < sizes[-1]:
        entries.append((axes.axvline(cpus, color=GREY, linestyle=":", linewidth=1),
                        f"its {cpus} CPU{'s' * (cpus > 1)}"))
    axes.set(xlabel="threads", ylabel="speed-up", ylim=(0, None))
    axes.grid(axis="y")
    if len(sizes) <= MOST_TICKS and sizes[-1] <= 16 * sizes[0]:
        axes.set_xticks(sizes)
    add_legend(axes, entries)
    table = [["threads", "time", "speed-up", "efficiency", "CPU time"],
             *([row.whole("threads"), show_seconds(time_of(row).value),
                show_interval(speedup_of(row)), f"{row.number('efficiency'):.0%}",
                show_seconds(1e-9 * row.number("cpu_time"))] for row in rows)]
    return Plot("program-speedup", title, caption, lambda: axes.figure,
                table, is_headline=True)


def program_section(sources: list[Source]) -> Section:
    section = Section(
        "What speeds the program up?",
        "The program was run in turns, at each number of threads or under each setting. The bars "
        "are intervals about the median.")
    for source in sources:
        rows = list(source.medians("program"))
        title = source.titled(shlex.join(source.context.texts("program")))
        swept = [row for row in rows if row.number("speedup", 0) > 0]
        if swept:
            section.plots.append(speedup_plot(source, swept, title))
        tried = {row.whole("threads") for row in rows if row.text("kind") != "as-is"}
        times = {row.text("kind"): time_of(row) for row in rows
                 if "/threads:" not in row.text("run_name") or row.whole("threads") in tried}
        if times:
            section.plots.append(dot_plot("program", title, Axis("time of one run", show_seconds),
                                          list(times), [Series("", "", times)], "as-is"))
    return section
