"""What every figure shares: matplotlib's set-up, units, and saving."""
import io
import math
import re
import textwrap
import warnings
from dataclasses import dataclass, field
from typing import Any, Callable

import matplotlib
import matplotlib.figure

WIDTH = 4.3  # inches: a phone's screen, or a column of a paper
INK, GREY = "#1a1a1a", "#666666"


@dataclass
class Plot:
    name: str
    title: str
    caption: str  # what this figure shows, of this data
    figure: Any
    table: list[list[str]]  # its numbers, with the headings first
    is_detail: bool = False
    is_headline: bool = False  # it suits the top of the page


@dataclass
class Section:
    title: str  # the question that it answers
    sentence: str  # what holds for all of its figures
    plots: list[Plot] = field(default_factory=list)


@dataclass(frozen=True)
class Axis:
    title: str
    show: Callable[[float], str]
    landmarks: tuple[tuple[int, str], ...] = ()

    @property
    def is_time(self) -> bool:
        return self.show is show_seconds


def set_up() -> None:
    matplotlib.rcdefaults()
    matplotlib.rcParams.update({
        "font.size": 9.5, "text.color": INK,
        "axes.spines.top": False, "axes.spines.right": False, "axes.edgecolor": GREY,
        "axes.axisbelow": True, "grid.color": "#e4e4e4", "legend.frameon": False,
        "legend.fontsize": 9, "pdf.fonttype": 42})
    # They are about odd data, such as a letter that the font lacks, and the figure shows it.
    warnings.simplefilter("ignore", UserWarning)


def literal(text: str, width: int = 44) -> str:
    """Text that matplotlib shows as it is, not as mathematics, in at most three lines."""
    return "\n".join(textwrap.wrap(text[:3 * width], width)).replace("$", r"\$")


def show_seconds(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size * 0.9995:
            return f"{float(f'{seconds / size:.3g}'):g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def show_count(count: float) -> str:
    return f"{count:,.0f}" if count >= 100 else f"{count:.3g}"


def show_share(share: float) -> str:
    digits = max(0, 1 - math.floor(math.log10(share * 100) + 1e-9)) if share > 0 else 0
    return f"{round(share * 100, digits):.{digits}f}".rstrip("0" * bool(digits)).rstrip(".") + "%"


def new_axes(title: str, height: float) -> Any:
    """The height is the axes' own, in inches: titles, labels and a legend get room around it."""
    figure = matplotlib.figure.Figure(figsize=(WIDTH, height + 0.95), constrained_layout=True)
    figure.suptitle(literal(title, 42), x=0.01, ha="left", fontsize=10.5, fontweight="bold")
    return figure.add_subplot()


def add_legend(axes: Any, entries: list[tuple[Any, str]]) -> None:
    """Below the axes, where it hides no data."""
    labels = [literal(label) for _, label in entries]
    columns = 2 if max(map(len, labels)) <= 22 else 1
    lines = math.ceil(sum(label.count("\n") + 1 for label in labels) / columns)
    figure, room = axes.figure, 0.2 * lines + 0.1
    height = figure.get_figheight() + room
    figure.set_figheight(height)
    area = (0, room / height, 1, 1 - room / height)
    if hasattr(figure, "get_layout_engine"):
        figure.get_layout_engine().set(rect=area)
    else:  # matplotlib before 3.6 cannot keep room free, so saving widens the box.
        figure.set_figheight(height - room)
        area = (0, 0, 1, 1)
    # matplotlib drops a label that starts with an underscore, so the real ones go in afterwards.
    legend = figure.legend([handle for handle, _ in entries], ["-"] * len(labels), ncol=columns,
                           loc="upper center", bbox_to_anchor=(0.5, area[1]), borderaxespad=0)
    for text, label in zip(legend.get_texts(), labels):
        text.set_text(label)


def save(plot: Plot, form: str, keep_text: bool = False) -> bytes:
    """The same bytes every time: no date, and no random names."""
    stream = io.BytesIO()
    undated = {"CreationDate": None} if form == "pdf" else {"Date": None, "Creator": None}
    settings = {"svg.hashsalt": plot.name, "svg.fonttype": "none" if keep_text else "path"}
    box = None if hasattr(plot.figure, "get_layout_engine") else "tight"
    with matplotlib.rc_context(settings):
        plot.figure.savefig(stream, format=form, metadata=undated, bbox_inches=box, dpi=200)
    return stream.getvalue()


def inline_svg(plot: Plot) -> str:
    """Without the prologue, or the names that every figure would repeat."""
    svg = save(plot, "svg", keep_text=True).decode()
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg"):], flags=re.DOTALL)
    head, body = svg.split(">", 1)
    head = re.sub(r' (xmlns(:xlink)?|width|height)="[^"]*"', "", head)
    return head + ' role="img">' + re.sub(r'<g id="[^"]*"', "<g", body)
