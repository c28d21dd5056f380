"""The joint figure of many algorithms: a panel for each model, with n known or not, on shared axes.

A family, such as `unbounded`, has one look in every panel, so that one short legend serves all. The
paper's families are dashed with hollow markers, so they can be told from ours in grey too.
"""
import itertools
import re
from dataclasses import dataclass
from functools import partial
from typing import Any

from matplotlib.lines import Line2D

from canvas import GREY, LAYOUT, Axis, Plot, add_legend, new_figure
from charts import Series, describe_lines, extent, reaches, scale_sizes, scale_values, tabulate
from looks import COLOURS, MARKERS

ORIGINS = {"paper": "the paper's", "ours": "ours", "user": "yours", "none": ""}
DASHES = {"paper": (0, (3, 1.5)), "ours": "-", "user": (0, (1, 1)), "none": "-"}
FAMILIES = ["bounded", "unbounded", "unbounded double", "knockout", "duel", "optimal",
            "bounded-optimal", "tradeoff"]
FAMILY_MARKERS = ["s", "o", "^", "D", "P", "X", "*", "p",
                  *(marker for marker in MARKERS if marker not in "soDPX*pv")]
MODELS = ["Arbitrary", "Common", "other"]
PROBLEMS = ["n known", "n unknown", "other problems"]
PANEL_HEIGHT = 1.45  # inches
DODGE = 0.035  # of the axis, over which bounds at one n are spread so that all can be seen


@dataclass
class Line:
    series: Series
    origin: str  # a key of ORIGINS; "none" is a yardstick, which every panel shows
    model: str
    problem: str

    @property
    def family(self) -> str:
        if self.origin == "user":
            return self.series.label
        return re.sub(r"^(arbitrary|common)-|-(lv|mc)\b( add)?", "", self.series.label)


def style_of(line: Line, others: list[str]) -> dict[str, Any]:
    """`others` has the families that this figure has beyond the usual ones."""
    if line.origin == "none":
        return {"color": "#b0b0b0", "linewidth": 2.5, "zorder": 2}
    number = (FAMILIES + others).index(line.family)
    colour = COLOURS[number % len(COLOURS)]
    return {"color": colour, "linestyle": DASHES[line.origin], "linewidth": 1.1,
            "marker": FAMILY_MARKERS[number % len(FAMILY_MARKERS)],
            "markersize": 4.8 * LAYOUT.scale,
            "markerfacecolor": "white" if line.origin == "paper" else colour,
            "markeredgewidth": 0.9, "zorder": 3 + (line.origin != "paper")}


def draw_line(axes: Any, series: Series, style: dict[str, Any], shift: float) -> None:
    """A point that is only a limit has an arrow, which points to where the truth lies."""
    measured = {size: point for size, point in sorted(series.points.items())
                if not point.is_only_a_limit}
    values = [point.value for point in measured.values()]
    axes.plot(list(measured), values, **style)
    if measured:
        axes.errorbar(list(measured), values, yerr=reaches(list(measured.values())), fmt="none",
                      ecolor=style["color"], elinewidth=0.7)
    for size, point in series.points.items():
        if point.is_only_a_limit:
            axes.plot(size * shift, point.value, **style)
            axes.annotate("", (size * shift, point.value), (0, -11 if point.is_upper_limit else 11),
                          textcoords="offset points",
                          arrowprops={"arrowstyle": "<-", "color": style["color"], "linewidth": 0.7,
                                      "mutation_scale": 6, "shrinkA": 0})


def list_legend(lines: list[Line], others: list[str]) -> list[list[tuple[Any, str]]]:
    """Its columns, each of which begins with a heading."""
    blank = Line2D([], [], linestyle="none")
    ranked = sorted(lines, key=lambda line: (FAMILIES + others).index(line.family))
    groups = {origin: {line.family: line for line in ranked if line.origin == origin}
              for origin in ORIGINS}
    entries = {origin: [(blank, f"{ORIGINS[origin]}:")] * bool(ORIGINS[origin] and group)
               + [(Line2D([], [], **style_of(line, others)), family)
                  for family, line in group.items()]
               for origin, group in groups.items()}
    columns = [entries["paper"] + entries["none"], entries["ours"]]
    min(columns, key=len).extend(entries["user"])
    limits = {point.is_upper_limit for line in lines for point in line.series.points.values()
              if point.is_only_a_limit}
    min(columns, key=len).extend(
        (Line2D([], [], linestyle="none", color=GREY, marker="$↓$" if is_upper else "$↑$"),
         "none seen: at most" if is_upper else "cut off: at least") for is_upper in sorted(limits))
    columns = [column for column in columns if column]
    return [column + [(blank, "")] * (max(map(len, columns)) - len(column)) for column in columns]


def draw_panels(title: str, x: Axis, y: Axis, lines: list[Line], everything: list[Series]) -> Any:
    placed = [line for line in lines if line.origin != "none"]
    models = [model for model in MODELS if any(line.model == model for line in placed)]
    problems = [problem for problem in PROBLEMS if any(line.problem == problem for line in placed)]
    others = [family for family in dict.fromkeys(line.family for line in lines)
              if family not in FAMILIES]
    sizes = sorted({size for series in everything for size in series.points})
    figure = new_figure(title, PANEL_HEIGHT * len(problems) + 0.5 * (len(problems) == 1))
    grid = figure.subplots(len(problems), len(models), sharex=True, sharey=True, squeeze=False)
    places = itertools.product(enumerate(problems), enumerate(models))
    for (row, problem), (column, model) in places:
        axes = grid[row][column]
        own = [line for line in lines
               if line.origin == "none" or (line.problem, line.model) == (problem, model)]
        for number, line in enumerate(own):
            shift = max(4, sizes[-1] / sizes[0]) ** (DODGE * (number - (len(own) - 1) / 2))
            draw_line(axes, line.series, style_of(line, others), shift)
        for size, _ in x.landmarks:
            axes.axvline(size, color=GREY, linestyle=(0, (1, 2)), linewidth=0.8)
        scale_sizes(axes, x, sizes, 0.7 / len(models))
        scale_values(axes, "y", y, [value * room for value in extent(everything)
                                    for room in (0.75, 1)], 5)
        axes.set(xlabel="", ylabel="")
        axes.set_title(f"{model}, {problem}", fontsize=9 * LAYOUT.scale, pad=3)
        axes.tick_params(labelsize=8.5 * LAYOUT.scale)
    for axes in grid[-1]:
        axes.set_xlabel(x.title)
    for row_of_axes in grid:
        row_of_axes[0].set_ylabel(y.title if len(problems) == 1 else y.short_title)
    columns = list_legend(lines, others)
    legend = add_legend(grid[0][0], [entry for column in columns for entry in column], len(columns))
    for text in legend.get_texts():
        if text.get_text().rstrip(":") in ORIGINS.values():
            text.set_fontstyle("italic")
    return figure


def panel_plot(name: str, title: str, x: Axis, y: Axis, lines: list[Line],
               everything: list[Series]) -> Plot:
    """Its axes also cover the series in `everything`."""
    own = [line.series for line in lines]
    marks = " and ".join(f"the {label}" for _, label in x.landmarks)
    caption = describe_lines(x, y, own) + f" Dotted upright lines mark {marks}." * bool(marks)
    return Plot(name, title, caption, partial(draw_panels, title, x, y, lines, everything),
                tabulate(x, y, own, False))
