"""The figures about barriers and contention."""
from typing import Callable, Iterator

from canvas import Axis, Plot, Section, show_count, show_seconds
from charts import Series, dot_chart, line_chart
from sources import Estimate, Node, Source, landmarks_of, time_of

OURS = "anonpram"
FAMILIES = {OURS: ("default",), "pthread": ("pthread",), "std::barrier": ("std-barrier",),
            "best OpenMP": ("gomp", "libomp"), "best Concurrency Kit": ("ck-",),
            "textbook spin": ("spin",), "textbook dissemination": ("textbook-dissemination",),
            "textbook tree": ("textbook-tree",)}
PATTERNS = {"bare-barrier": "barrier alone", "write-own": "each writes its own",
            "read-one": "all read one", "write-one-random": "all write one",
            "write-one-common": "all write one, Common"}
CASES = {"balanced": "", "late": ", one of them late", "busy": " and a busy process",
         "one-cpu": ", on one CPU", "work": ", with work between"}

Rows = list[tuple[Source, Node]]


def rows_of(sources: list[Source], suite: str) -> Rows:
    return [(source, row) for source in sources for row in source.medians(suite)]


def kind_of(row: Node) -> str:
    return OURS if row.text("kind") == "default" else row.text("kind")


def compare(title: str, axis: str, sources: list[Source], rows: Rows,
            name: Callable[[Node], str], is_sorted: bool) -> object:
    all_series = [Series(source.label, style, {name(row): time_of(row) for owner, row in rows
                                               if owner is source})
                  for style, source in enumerate(sources)]
    times: dict[str, float] = {}
    for _, row in rows:
        times.setdefault(name(row), time_of(row).value)
    names = sorted(times, key=times.__getitem__) if is_sorted else list(times)
    if all(source.is_simulated for source, _ in rows):
        title += ", simulated"
    return dot_chart(title, Axis(axis, show_seconds), names,
                     [series for series in all_series if series.points], OURS)


def best_by_threads(rows: list[Node], per_thread: bool) -> dict[float, Estimate]:
    """The fastest of these rows at each size. It is a bound only if all there were cut off."""
    best: dict[float, Estimate] = {}
    for row in sorted(rows, key=lambda row: (not row.flag("cut_off"), -time_of(row).value)):
        time, share = time_of(row), 1 / row.count("threads") if per_thread else 1
        best[row.count("threads")] = Estimate(time.value * share, time.low * share,
                                              time.high * share, time.is_only_a_limit)
    return best


def against_threads(source: Source, title: str, axis: str, lines: dict[str, list[Node]],
                    per_thread: bool = False) -> Iterator[Plot]:
    all_series = [Series(label, style, best_by_threads(rows, per_thread))
                  for style, (label, rows) in enumerate(lines.items()) if rows]
    if len({threads for series in all_series for threads in series.points}) > 1:
        yield Plot(title, source.titled(title), "",
                   line_chart(source.titled(title),
                              Axis("threads", show_count, landmarks_of([source])),
                              Axis(axis, show_seconds), all_series))


def barrier_overviews(source: Source) -> Iterator[Plot]:
    rows = [row for row in source.medians("barrier") if row.text("case") == "balanced"]
    lines = {label: [row for row in rows
                     if row.text("role") != "user" and row.text("kind").startswith(prefixes)]
             for label, prefixes in FAMILIES.items()}
    shapes = {OURS: lines[OURS]}
    for row in rows:
        if row.text("role") in ("user", "shape"):
            chosen = lines if row.text("role") == "user" else shapes
            chosen.setdefault(row.text("kind"), []).append(row)
    yield from against_threads(source, "Barriers", "time of an episode", lines)
    if any(row.number("threads") > row.number("cpus") for row in rows):
        # Where threads take turns, the times lie too close together to tell apart as they are.
        measured = {label: [row for row in own if not row.flag("cut_off")]
                    for label, own in lines.items() if "Concurrency Kit" not in label}
        yield from against_threads(source, "Barriers, for each thread", "episode's time / threads",
                                   measured, True)
    if len(shapes) > 1:
        yield from against_threads(source, "Our barrier's shapes", "time of an episode", shapes)


def barrier_section(sources: list[Source]) -> Section:
    section = Section(
        "Barriers", "In an episode, every thread passes the barrier once. Lower is better, and the "
        "bars are intervals about the median. A 'limit' is no barrier, but what the machine "
        "charges for a cache line's trip or a switch of threads.",
        [plot for source in sources for plot in barrier_overviews(source)])
    has_overview = bool(section.plots)
    rows = rows_of(sources, "barrier")
    for case, phrase in CASES.items():
        in_case = [(source, row) for source, row in rows if row.text("case") == case]
        for threads in sorted({row.count("threads") for _, row in in_case}):
            own = [(source, row) for source, row in in_case if row.count("threads") == threads]
            title = f"Barriers: {show_count(threads)} thread{'s' * (threads > 1)}{phrase}"
            section.plots.append(Plot(
                f"barrier-{threads}-{case}", title, "",
                compare(title, "time of an episode", sources, own, kind_of, True), has_overview))
    return section


def contention_section(sources: list[Source]) -> Section:
    section = Section(
        "Contention", "What reading or writing registers adds to a round, with intervals about the "
        "median.", [plot for source in sources for plot in against_threads(
            source, "Contention", "time of a round",
            {label: [row for row in source.medians("contention") if row.text("kind") == kind]
             for kind, label in PATTERNS.items()})])
    has_overview = bool(section.plots)
    rows = rows_of(sources, "contention")
    rounds = [(source, row) for source, row in rows if not row.text("kind").startswith("atomics")]
    atomics = [(source, row) for source, row in rows if row.text("kind").startswith("atomics")]
    for threads in sorted({row.count("threads") for _, row in rounds}):
        title = f"Contention at {show_count(threads)} thread{'s' * (threads > 1)}"
        own = [(source, row) for source, row in rounds if row.count("threads") == threads]
        section.plots.append(Plot(
            f"contention-{threads}", title,
            "",
            compare(title, "time of a round", sources, own, kind_of, False), has_overview))
    if atomics:
        section.plots.append(Plot(
            "false-sharing", "False sharing",
            "Each thread adds to an atomic of its own, which has a cache line to itself or is "
            "packed beside the others.",
            compare("False sharing", "time for all to add once", sources, atomics,
                    lambda row: f"{row.text('kind')}, {row.count('threads')} threads", False)))
    return section
