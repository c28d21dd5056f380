"""The figures about barriers and contention."""
from typing import Callable, Iterator

from canvas import Axis, Plot, Section, show_count, show_seconds
from charts import Series, dot_plot, line_plots
from looks import family_of
from sources import Estimate, Node, Source, landmarks_of, time_of

OURS = "default (ours)"
PATTERNS = ("bare-barrier", "write-own", "read-one", "write-one-random", "write-one-common")
CASES = {"balanced": "", "late": ", one of them late", "busy": " and a busy process",
         "one-cpu": ", on one CPU", "work": ", with work between",
         "asleep": ", one of them 1 ms late", "exchange": ", exchanging a value"}

Rows = list[tuple[Source, Node]]


def rows_of(sources: list[Source], suite: str) -> Rows:
    return [(source, row) for source in sources for row in source.medians(suite)]


def kind_of(row: Node) -> str:
    return OURS if row.text("kind") == "default" else row.text("kind")


def compare(name: str, title: str, axis: str, rows: Rows, name_of: Callable[[Node], str],
            is_sorted: bool, is_detail: bool) -> Plot:
    by_source: dict[int, Series] = {}
    times: dict[str, float] = {}
    for source, row in rows:
        series = by_source.setdefault(id(source), Series(source.label, ""))
        series.points[name_of(row)] = time_of(row)
        times.setdefault(name_of(row), time_of(row).value)
    names = sorted(times, key=times.__getitem__) if is_sorted else list(times)
    title += ", simulated" * all(source.is_simulated for source, _ in rows)
    return dot_plot(name, title, Axis(axis, show_seconds), names, list(by_source.values()), OURS,
                    is_detail)


def best_by_threads(rows: list[Node],
                    quantity: Callable[[Node], Estimate]) -> dict[float, Estimate]:
    """Of the fastest of these rows at each size. It is a bound only if all there were cut off."""
    return {row.count("threads"): quantity(row)
            for row in sorted(rows, key=lambda row: (not row.flag("cut_off"), -time_of(row).value))}


def for_each_thread(row: Node) -> Estimate:
    time, threads = time_of(row), row.count("threads")
    return Estimate(time.value / threads, time.low / threads, time.high / threads)


def cpu_time_of(row: Node) -> Estimate:
    return row.estimate("cpu_time", "cpu_time", "cpu_time", 1e-9)


def lines_of(rows: list[Node], quantity: Callable[[Node], Estimate]) -> list[Series]:
    """A line for each family of rows, or for a family's only row under that row's own name."""
    families: dict[str, list[Node]] = {}
    for row in rows:
        is_users = row.text("role") == "user"
        families.setdefault(kind_of(row) if is_users else family_of(kind_of(row)), []).append(row)
    return [Series(name if len(set(map(kind_of, own))) > 1 else kind_of(own[0]), name,
                   best_by_threads(own, quantity)) for name, own in families.items()]


def against_threads(all_rows: Rows, title: str, axis: str,
                    quantity: Callable[[Node], Estimate] = time_of,
                    is_detail: bool = False) -> Iterator[Plot]:
    """A chart for each file that has several sizes, on axes that they share."""
    by_source: dict[int, tuple[Source, list[Node]]] = {}
    for source, row in all_rows:
        by_source.setdefault(id(source), (source, []))[1].append(row)
    charts = [(source, lines_of(rows, quantity)) for source, rows in by_source.values()
              if len({row.count("threads") for row in rows}) > 1]
    threads = Axis("threads", show_count, landmarks_of([source for source, _ in charts]))
    for source, lines in charts:
        yield from line_plots(title, source.titled(title), threads, Axis(axis, show_seconds), lines,
                              is_detail=is_detail,
                              scale=[series for _, each in charts for series in each])


def barrier_overviews(sources: list[Source]) -> Iterator[Plot]:
    rows = [each for each in rows_of(sources, "barrier") if each[1].text("case") == "balanced"]
    rivals = [each for each in rows if each[1].text("role") not in ("shape", "limit")]
    measured = [each for each in rivals if not each[1].flag("cut_off")]
    yield from against_threads(rivals, "Barriers", "time of an episode")
    if any(row.number("threads") > row.number("cpus") for _, row in rows):
        # Where threads take turns, the times lie too close together to tell apart as they are.
        yield from against_threads(measured, "Barriers, for each thread",
                                   "episode's time / threads", for_each_thread)
    yield from against_threads([each for each in measured if each[1].has("cpu_time")],
                               "Barriers' CPU time", "CPU time of an episode", cpu_time_of)
    if any(row.text("role") == "shape" for _, row in rows):
        yield from against_threads(
            [each for each in rows if each[1].text("role") in ("ours", "shape")],
            "Our barrier's shapes", "time of an episode", is_detail=True)


def threads_in_words(threads: int) -> str:
    return f"{show_count(threads)} thread{'s' * (threads > 1)}"


def barrier_section(sources: list[Source]) -> Section:
    section = Section(
        "What does a barrier cost?",
        "A barrier holds each thread until all have arrived, and one such passage is an episode. "
        "The lines OpenMP, Concurrency Kit and textbook follow the fastest barrier of that family "
        "at each size. To the right of a dotted line, threads outnumber the cores or CPUs, and "
        "take turns on them. Lower is better, and the bars are intervals about the median. The "
        "rows called limit or work-alone are no barriers, but yardsticks: a cache line's trip, a "
        "switch of threads, and the work between episodes.",
        list(barrier_overviews(sources)))
    has_overview = bool(section.plots)
    rows = rows_of(sources, "barrier")
    for case, phrase in CASES.items():
        in_case = [(source, row) for source, row in rows if row.text("case") == case]
        for threads in sorted({row.count("threads") for _, row in in_case}):
            own = [(source, row) for source, row in in_case if row.count("threads") == threads]
            section.plots.append(compare(
                f"barrier-{threads}-{case}", f"Barriers: {threads_in_words(threads)}{phrase}",
                "time of an episode", own, kind_of, True, has_overview))
    return section


def contention_section(sources: list[Source]) -> Section:
    section = Section(
        "What does contention cost?",
        "In a round, every thread reads or writes a shared register and then passes the barrier. "
        "Contention is what they pay for wanting the same one. In bare-barrier they only wait, in "
        "write-own each writes a register of its own, and in read-one and write-one all use the "
        "same one. The bars are intervals about the median. False sharing is the cost of packing "
        "the threads' own words together, and not padding each to a cache line.",
        list(against_threads(
            [each for each in rows_of(sources, "contention") if each[1].text("kind") in PATTERNS],
            "Contention", "time of a round")))
    has_overview = bool(section.plots)
    rows = rows_of(sources, "contention")
    rounds = [(source, row) for source, row in rows if not row.text("kind").startswith("atomics")]
    atomics = [(source, row) for source, row in rows if row.text("kind").startswith("atomics")]
    for threads in sorted({row.count("threads") for _, row in rounds}):
        own = [(source, row) for source, row in rounds if row.count("threads") == threads]
        section.plots.append(compare(
            f"contention-{threads}", f"Contention at {threads_in_words(threads)}",
            "time of a round", own, kind_of, False, has_overview))
    if atomics:
        section.plots.append(compare(
            "false-sharing", "False sharing", "time for all to add once", atomics,
            lambda row: f"{row.text('kind')}, {row.count('threads')} threads", False, False))
    return section
