"""A chart of horizontal bars, in each of which the parts of a whole lie end to end."""
import math
from typing import Any, Callable

from canvas import LAYOUT, add_legend, new_axes
from charts import shortened
from looks import COLOURS

# These make sure that colour is never the only cue.
HATCHES = ("", "////", "....", "\\\\\\\\", "xxxx", "||||", "++++", "oo")
MOST_LABELLED_BARS = 32


def draw_bars(title: str, names: list[str], parts: dict[str, list[float]],
              show: Callable[[float], str]) -> Any:
    """`parts` has each part's length in every bar. An empty one only keeps its colour free."""
    axes = new_axes(title, 0.24 * min(len(names), MOST_LABELLED_BARS) + 0.2)
    ends = [0.0] * len(names)
    entries = []
    for (label, lengths), colour, hatch in zip(parts.items(), COLOURS, HATCHES):
        if lengths:
            bars = axes.barh(range(len(names)), lengths, left=ends, color=colour, hatch=hatch,
                             edgecolor="white", linewidth=0)
            ends = [end + length for end, length in zip(ends, lengths)]
            entries.append((bars[0], label))
    step = math.ceil(len(names) / MOST_LABELLED_BARS)
    axes.set_yticks(range(0, len(names), step), [shortened(name) for name in names[::step]])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.xaxis.set_major_formatter(lambda value, _: show(value) if value > 0 else "0")
    axes.locator_params(axis="x", nbins=3)
    axes.tick_params(axis="y", length=0, labelsize=9 * LAYOUT.scale)
    add_legend(axes, entries)
    return axes.figure
