"""What every figure shares: matplotlib's set-up, units, and saving."""
import io
import math
import re
import textwrap
import warnings
from dataclasses import dataclass, field
from typing import Any, Callable, Optional

import matplotlib
import matplotlib.figure

USUAL_WIDTH = 4.3  # inches: a phone's screen
TITLE_HEIGHT = 0.3
MOST_LEGEND_SHARE = 0.5  # of a height that the user has fixed
INK, GREY = "#1a1a1a", "#666666"


@dataclass
class Layout:
    """What the user has asked of every figure."""
    size: Optional[tuple[float, float]] = None
    has_titles: bool = True

    @property
    def width(self) -> float:
        return self.size[0] if self.size else USUAL_WIDTH

    @property
    def scale(self) -> float:
        """Of all text, so that a narrow figure keeps room for its data."""
        return min(1.0, max(0.75, self.width / USUAL_WIDTH))


LAYOUT = Layout()


@dataclass
class Plot:
    name: str
    title: str
    caption: str  # what this figure shows, of this data
    draw: Callable[[], Any]  # it is called only if the figure is wanted, since drawing is slow
    table: list[list[str]]  # its numbers, with the headings first
    is_detail: bool = False
    is_headline: bool = False  # it suits the top of the page
    svg: str = ""  # for the page, once it has been drawn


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
    def short_title(self) -> str:
        return self.title.split(" to ")[0].removesuffix(" written").removesuffix(" drawn")

    @property
    def is_time(self) -> bool:
        return self.show is show_seconds


def set_up() -> None:
    matplotlib.rcdefaults()
    matplotlib.rcParams.update({
        "font.size": 9.5 * LAYOUT.scale, "text.color": INK,
        "axes.spines.top": False, "axes.spines.right": False, "axes.edgecolor": GREY,
        "axes.axisbelow": True, "grid.color": "#e4e4e4", "legend.frameon": False,
        "legend.fontsize": 9 * LAYOUT.scale, "pdf.fonttype": 42})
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


def new_figure(title: str, height: float) -> Any:
    """The height is the axes' own, in inches: titles, labels and a legend get room around it."""
    size = LAYOUT.size or (USUAL_WIDTH, height + 0.65 + TITLE_HEIGHT * LAYOUT.has_titles)
    figure = matplotlib.figure.Figure(figsize=size, constrained_layout=True)
    if LAYOUT.has_titles:
        figure.suptitle(literal(title, round(42 * LAYOUT.width / USUAL_WIDTH / LAYOUT.scale)),
                        x=0.01, ha="left", fontsize=10.5 * LAYOUT.scale, fontweight="bold")
    return figure


def new_axes(title: str, height: float) -> Any:
    return new_figure(title, height).add_subplot()


def add_legend(axes: Any, entries: list[tuple[Any, str]], columns: int = 0) -> Any:
    """Below the axes, where it hides no data."""
    labels = [literal(label) for _, label in entries]
    columns = columns or (2 if max(map(len, labels)) <= 22 else 1)
    lines = math.ceil(sum(label.count("\n") + 1 for label in labels) / columns)
    figure, room = axes.figure, 0.18 * LAYOUT.scale * lines + 0.1
    height = figure.get_figheight() + room * (not LAYOUT.size)
    figure.set_figheight(height)
    share = min(room / height, MOST_LEGEND_SHARE if LAYOUT.size else 1)
    if hasattr(figure, "get_layout_engine"):
        figure.get_layout_engine().set(rect=(0, share, 1, 1 - share))
    else:  # matplotlib before 3.6 cannot keep room free, so saving widens the box.
        figure.set_figheight(height * (1 - share))
        share = 0
    # matplotlib drops a label that starts with an underscore, so the real ones go in afterwards.
    legend = figure.legend([handle for handle, _ in entries], ["-"] * len(labels), ncol=columns,
                           loc="upper center", bbox_to_anchor=(0.5, share), borderaxespad=0,
                           labelspacing=0.35, columnspacing=1.2)
    for text, label in zip(legend.get_texts(), labels):
        text.set_text(label)
    return legend


def draw_figure(plot: Plot) -> Any:
    figure = plot.draw()
    if LAYOUT.size:
        figure.set_size_inches(*LAYOUT.size)
    return figure


def save(plot: Plot, figure: Any, form: str, keep_text: bool = False) -> bytes:
    """The same bytes every time: no date, and no random names."""
    stream = io.BytesIO()
    undated = {"CreationDate": None} if form == "pdf" else {"Date": None, "Creator": None}
    settings = {"svg.hashsalt": plot.name, "svg.fonttype": "none" if keep_text else "path"}
    box = None if hasattr(figure, "get_layout_engine") else "tight"
    with matplotlib.rc_context(settings):
        figure.savefig(stream, format=form, metadata=undated, bbox_inches=box, dpi=200)
    return stream.getvalue()


def inline_svg(plot: Plot, figure: Any) -> str:
    """Without the prologue, or the names that every figure would repeat."""
    svg = save(plot, figure, "svg", keep_text=True).decode()
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg"):], flags=re.DOTALL)
    head, body = svg.split(">", 1)
    head = re.sub(r' (xmlns(:xlink)?|width|height)="[^"]*"', "", head)
    return head + ' role="img">' + re.sub(r'<g id="[^"]*"', "<g", body)
