"""The plotting half of `anonpram report`: a request in JSON comes in, and files go out.

Each file is a line with its length and name, and then its bytes. The page has no name.
"""
import json
import os
import signal
import sys
from typing import Any

from sources import Damaged, read_sources

# Python itself exits with 1 when it cannot start.
EXIT_USAGE, EXIT_NO_MATPLOTLIB, EXIT_PLOTTING_FAILED = 2, 3, 4


def complain(message: str, status: int) -> int:
    print(f"anonpram: {message}", file=sys.stderr)
    return status


def send(name: str, contents: bytes) -> None:
    sys.stdout.buffer.write(f"{len(contents)} {name}\n".encode() + contents)


def draw(request: Any) -> None:
    # With no data, the command only asks whether matplotlib is there.
    if not request["plot_data"]:
        return
    from figures import draw_sections, figure_files
    from page import render_page

    sources = read_sources(request["plot_data"])
    sections = draw_sections(sources)
    if request["wants_page"]:
        send("", render_page(sources, sections).encode())
    if not any(section.plots for section in sections):
        complain("warning: these files hold nothing to plot", 0)
    if request["wants_figures"]:
        for name, contents in figure_files(sections, request["figure_format"]):
            send(name, contents)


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
    except Damaged as damage:
        return complain(str(damage), EXIT_USAGE)
    except Exception as error:
        return complain(f"plotting failed: {error!r}", EXIT_PLOTTING_FAILED)
    return 0


if __name__ == "__main__":
    sys.exit(main())
