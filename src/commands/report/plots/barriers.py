"""The figures about barriers and contention."""
from typing import Callable, Iterator

from canvas import Axis, Plot, Section, show_count, show_seconds
from charts import Series, dot_plot, line_plots
from looks import family_of
from sources import Estimate, Node, Source, landmarks_of, time_of

OURS = "anonpram"
LABELS = {"OpenMP": "best OpenMP", "Concurrency Kit": "best Concurrency Kit",
          "textbook": "best textbook", "std-barrier": "std::barrier", "spin": "textbook spin",
          "bare-barrier": "barrier alone",
          "write-own": "each writes its own", "read-one": "all read one",
          "write-one-random": "all write one", "write-one-common": "all write one, Common"}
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


def against_threads(source: Source, title: str, axis: str, rows: list[Node],
                    quantity: Callable[[Node], Estimate] = time_of,
                    is_detail: bool = False) -> Iterator[Plot]:
    """A line for each family of rows. If they are too many, ours is repeated beside each role."""
    families: dict[str, list[Node]] = {}
    for row in rows:
        is_users = row.text("role") == "user"
        families.setdefault(kind_of(row) if is_users else family_of(kind_of(row)), []).append(row)
    lines = {name: Series(LABELS.get(name, name), name, best_by_threads(own, quantity))
             for name, own in families.items()}
    groups = {"": list(lines.values())}
    if len(lines) > 6:
        groups = {}
        for name, own in families.items():
            if name != OURS:
                groups.setdefault("libraries" if own[0].text("role") == "peer" else "others",
                                  [lines[OURS]] if OURS in lines else []).append(lines[name])
    if len({row.count("threads") for row in rows}) > 1:
        yield from line_plots(title, source.titled(title),
                              Axis("threads", show_count, landmarks_of([source])),
                              Axis(axis, show_seconds), groups, is_detail=is_detail)


def barrier_overviews(source: Source) -> Iterator[Plot]:
    rows = [row for row in source.medians("barrier") if row.text("case") == "balanced"]
    rivals = [row for row in rows if row.text("role") not in ("shape", "limit")]
    measured = [row for row in rivals if not row.flag("cut_off")]
    yield from against_threads(source, "Barriers", "time of an episode", rivals)
    if any(row.number("threads") > row.number("cpus") for row in rows):
        # Where threads take turns, the times lie too close together to tell apart as they are.
        yield from against_threads(source, "Barriers, for each thread", "episode's time / threads",
                                   measured, for_each_thread)
    yield from against_threads(source, "Barriers' CPU time", "CPU time of an episode",
                               [row for row in measured if row.has("cpu_time")], cpu_time_of)
    if any(row.text("role") == "shape" for row in rows):
        yield from against_threads(source, "Our barrier's shapes", "time of an episode",
                                   [row for row in rows if row.text("role") in ("ours", "shape")],
                                   is_detail=True)


def threads_in_words(threads: int) -> str:
    return f"{show_count(threads)} thread{'s' * (threads > 1)}"


def barrier_section(sources: list[Source]) -> Section:
    section = Section(
        "What does a barrier cost?",
        "A barrier holds each thread until all have arrived, and one such passage is an episode. "
        "Ours is called anonpram here, and default in the verdicts. Names with ck are Concurrency "
        "Kit's, and those with omp OpenMP's. To the right of a dotted line, threads outnumber the "
        "cores or CPUs, and take turns on them. Lower is better, and the bars are intervals about "
        "the median. The rows called limit or work-alone are no barriers, but "
        "yardsticks, which a barrier can beat: a cache line's trip, a switch of threads, and the "
        "work between episodes.",
        [plot for source in sources for plot in barrier_overviews(source)])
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
        "Contention is what they pay for wanting the same one. In the verdicts, 'barrier alone' "
        "is bare-barrier, and 'all write one' write-one-random. The bars are intervals about the "
        "median. False sharing is the cost of keeping each thread's own word packed beside the "
        "others', and not padded to a cache line of its own.",
        [plot for source in sources for plot in against_threads(
            source, "Contention", "time of a round",
            [row for row in source.medians("contention") if row.text("kind") in PATTERNS])])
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
