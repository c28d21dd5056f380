"""The figures about a user's own program: its profile, and its time under each setting."""
import shlex

from bars import draw_bars
from canvas import Axis, Plot, Section, show_count, show_seconds
from charts import Series, dot_plot
from sources import Node, Source, time_of

PARTS = {"work_seconds": "work", "imbalance_seconds": "imbalance", "barrier_seconds": "barriers"}
MOST_SITES_DRAWN = 12


def threads_plot(source: Source, profile: Node) -> Plot:
    threads = profile.children("threads")
    names = [f"thread {thread.whole('thread')}" for thread in threads]
    title = source.titled("Each thread's time")
    table = [["", "ran on CPUs", *PARTS.values()],
             *([name, ", ".join(map(str, thread.cpus("cpus"))),
                *(show_seconds(thread.number(key)) for key in PARTS)]
               for name, thread in zip(names, threads))]
    serial = (f", of which {show_seconds(profile.number('serial_seconds'))} was serial"
              if profile.has("serial_seconds") else "")
    caption = (f"{shlex.join(profile.texts('command'))} took "
               f"{show_seconds(profile.number('seconds'))}{serial}.")
    parts = {label: [thread.number(key) for thread in threads] for key, label in PARTS.items()}
    return Plot("profile-threads", title, caption, draw_bars(title, names, parts, show_seconds),
                table)


def sites_plot(source: Source, profile: Node) -> Plot:
    sites, waits = profile.children("sites"), list(PARTS)[1:]
    title = source.titled("Waiting at each barrier")
    table = [["", "kind", "episodes", "imbalance", "barriers", "slowest"],
             *([site.text("name"), site.text("kind"), show_count(site.number("episodes")),
                *(show_seconds(site.number(key)) for key in waits), site.text("slowest")]
               for site in sites)]
    drawn = sites[:MOST_SITES_DRAWN]
    lines = [site.text("name") for site in drawn]
    names = [f"{line} ({site.text('kind')})" if lines.count(line) > 1 else line
             for line, site in zip(lines, drawn)]
    parts = {label: [site.number(key) for site in drawn if key in waits]
             for key, label in PARTS.items()}
    return Plot("profile-barriers", title, "The costliest first, summed over the threads.",
                draw_bars(title, names, parts, show_seconds), table)


def profile_section(sources: list[Source]) -> Section:
    section = Section(
        "Where does the program's time go?",
        "Work is a thread's time between two barriers. Imbalance is its wait for a thread that has "
        "more work. The rest of its wait is the barrier's own cost, waking up included.")
    for source in sources:
        profile = source.root.child("profile")
        if profile.children("threads"):
            section.plots.append(threads_plot(source, profile))
        if profile.children("sites"):
            section.plots.append(sites_plot(source, profile))
    return section


def program_section(sources: list[Source]) -> Section:
    section = Section(
        "Which setting speeds the program up?",
        "The program was run under each setting, in turns. Lower is better, and the bars are "
        "intervals about the median.")
    for source in sources:
        times = {row.text("kind"): time_of(row) for row in source.medians("program")}
        if times:
            section.plots.append(dot_plot(
                "program", source.titled(shlex.join(source.context.texts("program"))),
                Axis("time of one run", show_seconds), list(times), [Series("", "", times)],
                "as-is"))
    return section
