"""The two kinds of chart: lines against a size, and dots by name. Both have logarithmic scales."""
import itertools
import math
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Iterator, Optional

from canvas import GREY, LAYOUT, Axis, Plot, add_legend, literal, new_axes
from looks import MARKERS, looks_of
from sources import Estimate

FEW_LINES, MOST_LINES = 6, 20
YARDSTICKS = ("fetch-and-add", "limit-", "work-alone")  # no rivals, so no caption ranks them
LETTER_WIDTH = 0.08  # inches
LANDMARK_DASHES = [(0, (1, 2)), (0, (5, 2, 1, 2)), (0, (1, 5)), (0, (8, 2, 1, 2, 1, 2))]


@dataclass
class Series:
    label: str
    contender: str  # whose colour it has
    points: dict[Any, Estimate] = field(default_factory=dict)  # by size, or by name


@dataclass
class Reference:
    label: str
    points: dict[float, float]


def choose_ticks(low: float, high: float, most: int) -> list[float]:
    """Round values from `low` or below to `high` or above."""
    decades = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        ticks = [step * 10.0 ** decade for decade in decades for step in steps]
        first = max(i for i, tick in enumerate(ticks) if tick < low)
        last = min(i for i, tick in enumerate(ticks) if tick > high)
        if last - first < most:
            break
    return ticks[first:last + 1]


def thin_to_fit(ticks: list[float], axis: Axis, inches: float) -> list[float]:
    """Drops those whose labels would touch, on a horizontal axis of that length."""
    span = math.log(ticks[-1] / ticks[0])
    kept = ticks[:1]
    for tick in ticks[1:]:
        letters = (len(axis.show(kept[-1])) + len(axis.show(tick))) / 2 + 1
        if inches * math.log(tick / kept[-1]) >= span * letters * LETTER_WIDTH * LAYOUT.scale:
            kept.append(tick)
    return kept


def scale_values(axes: Any, which: str, axis: Axis, values: list[float], most: int,
                 inches: float = math.inf) -> None:
    positive = [value for value in values if value > 0] or [1.0]
    ticks = choose_ticks(min(positive), max(positive), most)
    axes.set(**{f"{which}scale": "log"})
    margin = (ticks[-1] / ticks[0]) ** 0.03  # so that a marker beside the last tick is whole
    axes.set(**{f"{which}lim": (ticks[0] / margin, ticks[-1] * margin),
                f"{which}label": axis.title})
    ticks = thin_to_fit(ticks[::math.ceil(len(ticks) / most)], axis, inches)
    getattr(axes, f"{which}axis").set_ticks(ticks, [axis.show(tick) for tick in ticks])
    axes.grid(axis=which)
    axes.minorticks_off()


def scale_sizes(axes: Any, axis: Axis, sizes: list[float], share_of_width: float = 0.65) -> None:
    """Ticks at the sizes that were measured or are marked, as far as their labels fit."""
    sizes = sorted({*sizes, *(size for size, _ in axis.landmarks)})
    span = math.log(sizes[-1] / sizes[0])
    ticks = thin_to_fit(sizes, axis, share_of_width * LAYOUT.width)
    margin = math.exp(0.06 * span) if span else 2
    axes.set_xscale("log")
    axes.set(xlabel=axis.title, xlim=(sizes[0] / margin, sizes[-1] * margin))
    axes.set_xticks(ticks, [axis.show(tick) for tick in ticks])


def mark_landmarks(axes: Any, axis: Axis) -> list[tuple[Any, str]]:
    """Returns their entries for the legend."""
    return [(axes.axvline(size, color=GREY, linestyle=dashes, linewidth=1), label)
            for (size, label), dashes in zip(axis.landmarks, itertools.cycle(LANDMARK_DASHES))]


def extent(all_series: list[Series]) -> list[float]:
    return [end for series in all_series for point in series.points.values()
            for end in (point.low, point.value, point.high)]


def reaches(points: list[Estimate]) -> list[list[float]]:
    return [[max(0, point.value - point.low) for point in points],
            [max(0, point.high - point.value) for point in points]]


def show_estimate(axis: Axis, point: Optional[Estimate], with_range: bool = False) -> str:
    if not point:
        return ""
    if point.is_only_a_limit:
        return f"{'under' if point.is_upper_limit else 'over'} {axis.show(point.value)}"
    if with_range and point.low < point.high:
        return f"{axis.show(point.value)} ({axis.show(point.low)} to {axis.show(point.high)})"
    return axis.show(point.value)


def compare_ends(axis: Axis, points: dict[str, Estimate]) -> str:
    """Names the lowest and the highest of those that were measured, and then the rest."""
    points = {name: point for name, point in points.items()
              if not name.startswith(YARDSTICKS)} or points
    measured = sorted((point.value, name) for name, point in points.items()
                      if not point.is_only_a_limit)
    limits = [f"{name} ({show_estimate(axis, point)})" for name, point in points.items()
              if point.is_only_a_limit]
    rest = f"there is only a bound for {', '.join(limits)}" * bool(limits)
    if not measured:
        return rest
    (least, first), (most, last) = measured[0], measured[-1]
    if len(measured) == 1:
        text = f"{first} is at {axis.show(least)}"
    elif axis.show(least) == axis.show(most):
        text = f"all {len(measured)} are at {axis.show(least)}"
    elif axis.is_time and points[first].high >= points[last].low:
        text = (f"all {len(measured)} lie between {axis.show(least)} and {axis.show(most)}, "
                "too close to rank")
    elif axis.is_time:
        # Only turns can show which is fastest, so a caption names no winner.
        text = (f"the medians run from {axis.show(least)} for {first} to {axis.show(most)} for "
                f"{last}{', of those measured' * bool(limits)}")
    else:
        text = (f"{first} has the fewest ({axis.show(least)}), and {last} has the most"
                f"{' of those measured' * bool(limits)} ({axis.show(most)})")
    return "; ".join(filter(None, (text, rest)))


def describe_lines(x: Axis, y: Axis, all_series: list[Series]) -> str:
    sizes = sorted({size for series in all_series for size in series.points})
    unit = x.title.split(",")[0]
    if len(all_series) > 1:
        last = {series.label: series.points[sizes[-1]] for series in all_series
                if sizes[-1] in series.points}
        return f"With {x.show(sizes[-1])} {unit}, {compare_ends(y, last)}."
    ends = [f"{show_estimate(y, all_series[0].points[size])} with {x.show(size)} {unit}"
            for size in sorted({sizes[0], sizes[-1]})]
    return f"{y.title[0].upper()}{y.title[1:]}: {', and '.join(ends)}."


def draw_lines(title: str, x: Axis, y: Axis, all_series: list[Series],
               reference: Optional[Reference], everything: list[Series], is_named: bool) -> Any:
    """A point that is only a limit is a hollow triangle, which points to where the truth lies."""
    axes = new_axes(title, 2.2 if len(all_series) <= FEW_LINES else 3.4)
    entries = []
    bounds = []
    looks = looks_of([series.contender for series in all_series])
    for number, (series, look) in enumerate(zip(all_series, looks)):
        sizes = sorted(size for size, point in series.points.items() if not point.is_only_a_limit)
        points = [series.points[size] for size in sizes]
        entries.append((axes.plot(sizes, [point.value for point in points], linewidth=1.3,
                                  color=look.colour, marker=look.marker, markersize=5.5,
                                  linestyle=look.dashes, zorder=3 + 1 / (number + 1))[0],
                        series.label))
        if points:
            axes.errorbar(sizes, [point.value for point in points], yerr=reaches(points),
                          fmt="none", ecolor=look.colour, elinewidth=1, capsize=2.5)
        for size, point in series.points.items():
            if point.is_only_a_limit:
                axes.plot(size, point.value, "v" if point.is_upper_limit else "^",
                          color=look.colour, fillstyle="none")
                bounds.append(point.is_upper_limit)
    values = extent(everything)
    if reference:
        sizes = sorted(reference.points)
        line = axes.plot(sizes, [reference.points[size] for size in sizes], color="#b0b0b0",
                         marker="_" if len(sizes) == 1 else "", markersize=20, linewidth=3)[0]
        entries.append((line, reference.label))
        values += reference.points.values()
    scale_sizes(axes, x, sorted({size for series in everything for size in series.points}))
    scale_values(axes, "y", y, values, 7)
    entries = entries[is_named:] + mark_landmarks(axes, x)
    entries += [explain_bound(axes, "v" if is_upper else "^") for is_upper in sorted(set(bounds))]
    if entries:
        add_legend(axes, entries)
    return axes.figure


def tabulate(x: Axis, y: Axis, all_series: list[Series], is_named: bool) -> list[list[str]]:
    """The sizes run down the side, unless the lines are many."""
    sizes = sorted({size for series in all_series for size in series.points})
    rows = [[x.title, *map(x.show, sizes)],
            *([y.title if is_named else each.label,
               *(show_estimate(y, each.points.get(size)) for size in sizes)]
              for each in all_series)]
    return rows if len(all_series) > FEW_LINES else [list(column) for column in zip(*rows)]


def line_plots(name: str, title: str, x: Axis, y: Axis, all_series: list[Series],
               reference: Optional[Reference] = None, is_detail: bool = False,
               scale: Optional[list[Series]] = None) -> Iterator[Plot]:
    """One chart, unless the lines are very many. Its axes also cover the series in `scale`."""
    charts = math.ceil(len(all_series) / MOST_LINES)
    is_named = len(all_series) == 1 and not scale  # by the title
    for chart in range(charts):
        own = all_series[chart * len(all_series) // charts:(chart + 1) * len(all_series) // charts]
        own_title = title + f", part {chart + 1}" * (charts > 1)
        yield Plot(name, own_title, describe_lines(x, y, own),
                   partial(draw_lines, own_title, x, y, own, reference, scale or all_series,
                           is_named),
                   tabulate(x, y, own, is_named), is_detail)


def explain_bound(axes: Any, marker: str) -> tuple[Any, str]:
    return (axes.plot([], [], marker, color=GREY, fillstyle="none")[0],
            "none seen: at most" if marker == "v" else "cut off: at least")


def draw_dots(title: str, x: Axis, names: list[str], all_series: list[Series],
              stressed: str) -> Any:
    """A row has its contender's colour. Several series differ in their markers."""
    step = 0.7 / len(all_series)
    axes = new_axes(title, len(names) * (0.13 + 0.07 * len(all_series)))
    entries = []
    for number, series in enumerate(all_series):
        marker = MARKERS[number % len(MARKERS)]
        for name, point in series.points.items():
            row = names.index(name) + (number - (len(all_series) - 1) / 2) * step
            look = looks_of([name.split(",")[0]])[0]
            if point.is_only_a_limit:
                axes.plot(point.value, row, ">", color=look.colour, fillstyle="none")
            else:
                axes.errorbar(point.value, row, xerr=reaches([point]), elinewidth=1, capsize=2.5,
                              color=look.colour, markersize=5.5,
                              marker=marker if len(all_series) > 1 else look.marker)
        entries.append((axes.plot([], [], marker, color=GREY)[0], series.label))
    names_width = LETTER_WIDTH * LAYOUT.scale * min(32, max(map(len, names)))
    scale_values(axes, "x", x, extent(all_series), 4, LAYOUT.width - names_width - 0.6)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.set_yticks(range(len(names)), [shortened(name) for name in names])
    axes.tick_params(axis="y", length=0, labelsize=9 * LAYOUT.scale)
    axes.grid(axis="y", linestyle=":")
    if stressed in names:
        axes.get_yticklabels()[names.index(stressed)].set_fontweight("bold")
    entries = entries[len(all_series) == 1:]
    if any(point.is_only_a_limit for series in all_series for point in series.points.values()):
        entries.append(explain_bound(axes, ">"))
    if entries:
        add_legend(axes, entries)
    return axes.figure


def shortened(name: str) -> str:
    """To one line, since a second would run into the next row's. The table has it whole."""
    return literal(name if len(name) <= 32 else f"{name[:15]}…{name[-16:]}")


def dot_plot(name: str, title: str, x: Axis, names: list[str], all_series: list[Series],
             stressed: str = "", is_detail: bool = False) -> Plot:
    several = len(all_series) > 1
    caption = " ".join(
        f"{f'For {series.label}' if several else 'Here'}, {compare_ends(x, series.points)}."
        for series in all_series)
    table = [["", *(series.label if several else x.title for series in all_series)],
             *([row, *(show_estimate(x, series.points.get(row), True) for series in all_series)]
               for row in names)]
    return Plot(name, title, caption, partial(draw_dots, title, x, names, all_series, stressed),
                table, is_detail)
