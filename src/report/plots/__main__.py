"""The plotting half of `anonpram report`: a request in JSON comes in, and the page goes out."""
import importlib.util
import json
import pathlib
import signal
import sys

from sources import Damaged, read_sources

EXIT_FAILED, EXIT_USAGE, EXIT_NO_MATPLOTLIB = 1, 2, 3


def complain(message: str, status: int) -> int:
    print(f"anonpram: {message}", file=sys.stderr)
    return status


def main() -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if not importlib.util.find_spec("matplotlib"):
        return EXIT_NO_MATPLOTLIB
    from figures import draw_sections, save_figures
    from page import render_page

    request = json.load(sys.stdin.buffer)
    try:
        sources = read_sources(request["digests"])
        sections = draw_sections(sources)
        page = render_page(sources, sections) if request["wants_page"] else ""
    except Damaged as damage:
        return complain(str(damage), EXIT_USAGE)
    if not any(section.plots for section in sections):
        complain("warning: these files hold nothing to plot", 0)
    if len(sys.argv) > 1:
        try:
            save_figures(sections, pathlib.Path(sys.argv[1]), request["figure_format"])
        except OSError as error:
            return complain(f"cannot write figures in '{sys.argv[1]}': {error.strerror}",
                            EXIT_FAILED)
    sys.stdout.buffer.write(page.encode())
    return 0


if __name__ == "__main__":
    sys.exit(main())
