"""The plotting half of `anonpram report`: a request in JSON comes in, and files go out.

Each file is a line with its length and name, and then its bytes. The page has no name.
"""
import contextlib
import json
import os
import signal
import sys
from typing import Any

from selection import WrongCall, keep_matching
from sources import Damaged, read_sources

# Python itself exits with 1 when it cannot start.
EXIT_USAGE, EXIT_NO_MATPLOTLIB, EXIT_PLOTTING_FAILED = 2, 3, 4
PROGRESS_DESCRIPTOR = 3


def complain(message: str, status: int) -> int:
    print(f"anonpram: {message}", file=sys.stderr)
    return status


def send(name: str, contents: bytes) -> None:
    sys.stdout.buffer.write(f"{len(contents)} {name}\n".encode() + contents)


def show_progress(drawn: int, count: int) -> None:
    with contextlib.suppress(OSError):
        os.pwrite(PROGRESS_DESCRIPTOR, f"{drawn:9} {count:9}".encode(), 0)


def draw(request: Any) -> None:
    # With no data, the command only asks whether matplotlib is there.
    if not request["plot_data"]:
        return
    from canvas import LAYOUT, draw_figure, inline_svg, save
    from figures import keep_only, list_sections
    from page import render_page

    form = request.get("figure_format", "svg")
    LAYOUT.size = request.get("figure_size")
    LAYOUT.has_titles = not request.get("hides_titles")
    if request.get("filter") is not None:
        keep_matching(request["plot_data"], request["filter"])
    sources = read_sources(request["plot_data"])
    sections = list_sections(sources)
    if request.get("only") is not None:
        keep_only(sections, request["only"], form)
    plots = [plot for section in sections for plot in section.plots]
    if not plots:
        complain("warning: these files hold nothing to plot", 0)
    for number, plot in enumerate(plots):
        show_progress(number, len(plots))
        figure = draw_figure(plot)
        if request["wants_page"]:
            plot.svg = inline_svg(plot, figure)
        if request["wants_figures"]:
            send(f"{plot.name}.{form}", save(plot, figure, form))
    if request["wants_page"]:
        send("", render_page(sources, sections).encode())


def main() -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Nothing is shown on a screen, and a notebook's backend may not exist in this Python.
    os.environ["MPLBACKEND"] = "agg"
    try:
        __import__("matplotlib.figure")
    except Exception as error:
        print(f"{type(error).__name__}: {error}".strip().splitlines()[-1], file=sys.stderr)
        return EXIT_NO_MATPLOTLIB
    try:
        draw(json.load(sys.stdin.buffer))
    except (Damaged, WrongCall) as fault:
        return complain(str(fault), EXIT_USAGE)
    except Exception as error:
        return complain(f"plotting failed: {error!r}", EXIT_PLOTTING_FAILED)
    return 0


if __name__ == "__main__":
    sys.exit(main())
