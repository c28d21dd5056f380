"""The figures of a profile: the whole account, the running threads, each thread and each place."""
import shlex
from functools import partial
from typing import Iterator

from bars import draw_bars
from canvas import GREY, Plot, Section, new_axes, show_count, show_seconds, show_share
from looks import COLOURS
from sources import Node, Source

SHARES = ("work", "imbalance", "barriers", "serial", "locks", "queued", "idle", "unexplained")
KERNELS_TIMES = {"running_seconds": "running", "queued_seconds": "queued",
                 "asleep_seconds": "asleep"}
BARRIER_TIMES = {"work_seconds": "work", "imbalance_seconds": "imbalance",
                 "barrier_seconds": "barriers"}
LEAST_DRAWN_SHARE = 0.005
MOST_PLACES_DRAWN = 12
NOT_SEEN = "not seen"


def show_time(node: Node, key: str) -> str:
    return show_seconds(node.number(key)) if node.has(key) else NOT_SEEN


def show_percent(share: float) -> str:
    return f"{share:.0%}"


def account_plot(source: Source, profile: Node) -> Plot:
    shares = profile.child("shares")
    title = source.titled("The whole run")
    table = [["", "share"], *([key, show_percent(shares.number(key)) if shares.has(key)
                               else NOT_SEEN] for key in SHARES)]
    parts = {f"{key} {show_percent(shares.number(key, 0))}":
             [shares.number(key)] if shares.number(key, 0) >= LEAST_DRAWN_SHARE else []
             for key in SHARES}
    caption = (f"{shlex.join(profile.texts('command'))} took "
               f"{show_seconds(profile.number('seconds'))}.")
    if not shares.has("locks"):
        caption += " Its waits at barriers and locks could not be seen."
    return Plot("profile-account", title, caption,
                partial(draw_bars, title, [""], parts, show_share), table, is_headline=True)


def timeline_plot(source: Source, profile: Node) -> Plot:
    running, step = profile.numbers("running_by_step"), profile.number("step_seconds")
    seconds, cpus = profile.number("seconds"), profile.number("cpus")
    title = source.titled("Threads running at once")
    axes = new_axes(title, 1.3)
    edges = [min(seconds, step * number) for number in range(len(running) + 1)]
    axes.fill_between(edges, running + running[-1:], step="post", color=COLOURS[0], linewidth=0)
    axes.axhline(cpus, color=GREY, linestyle="--", linewidth=1)
    axes.set(xlim=(0, edges[-1]), ylim=(0, 1.05 * cpus), xlabel="time since its start")
    axes.xaxis.set_major_formatter(lambda value, _: show_seconds(value) if value > 0 else "0")
    axes.locator_params(axis="x", nbins=4)
    axes.locator_params(axis="y", nbins=4, integer=True)
    table = [["threads running", "time"],
             *([str(count), show_seconds(time)]
               for count, time in enumerate(profile.numbers("running_at_once")) if time > 0)]
    caption = (f"The mean in each {show_seconds(step)}. The dashed line is the "
               f"{show_count(cpus)} CPU{'s' * (cpus > 1)} that it was allowed.")
    return Plot("profile-running", title, caption, lambda: axes.figure,
                table)


def threads_plot(source: Source, profile: Node) -> Plot:
    threads = profile.children("threads")
    has_account = any(thread.has("running_seconds") for thread in threads)
    drawn = KERNELS_TIMES if has_account else BARRIER_TIMES
    listed = {**drawn, **BARRIER_TIMES, **({"lock_seconds": "locks"} if has_account else {})}
    names = [f"thread {thread.whole('thread')}" for thread in threads]
    title = source.titled("Each thread's time")
    table = [["", "ran on CPUs", *listed.values()],
             *([name, ", ".join(map(str, thread.cpus("cpus"))),
                *(show_time(thread, key) for key in listed)]
               for name, thread in zip(names, threads))]
    if has_account:
        caption = "As the kernel counts it. A thread that spins in a wait is running."
    else:
        serial = (f", of which {show_time(profile, 'serial_seconds')} was serial"
                  if profile.has("serial_seconds") else "")
        caption = (f"{shlex.join(profile.texts('command'))} took "
                   f"{show_time(profile, 'seconds')}{serial}.")
    parts = {label: [thread.number(key, 0) for thread in threads] for key, label in drawn.items()}
    return Plot("profile-threads", title, caption,
                partial(draw_bars, title, names, parts, show_seconds), table)


def name_places(places: list[Node]) -> list[str]:
    lines = [place.text("name") for place in places]
    return [f"{line} ({place.text('kind')})" if lines.count(line) > 1 else line
            for line, place in zip(lines, places)]


def sites_plot(source: Source, profile: Node) -> Plot:
    sites, waits = profile.children("sites"), list(BARRIER_TIMES)[1:]
    title = source.titled("Waiting at each barrier")
    table = [["", "kind", "episodes", "imbalance", "barriers", "slowest"],
             *([site.text("name"), site.text("kind"), show_count(site.number("episodes")),
                *(show_time(site, key) for key in waits), site.text("slowest")] for site in sites)]
    drawn = sites[:MOST_PLACES_DRAWN]
    parts = {label: [site.number(key) for site in drawn if key in waits]
             for key, label in BARRIER_TIMES.items()}
    return Plot("profile-barriers", title, "The costliest first, summed over the threads.",
                partial(draw_bars, title, name_places(drawn), parts, show_seconds), table)


def waits_plot(source: Source, profile: Node) -> Plot:
    waits = profile.children("waits")
    title = source.titled("Locks and other waits")
    table = [["", "kind", "count", "in all", "cost", "ended by"],
             *([wait.text("name"), wait.text("kind"), show_count(wait.number("count")),
                show_time(wait, "seconds"), show_percent(wait.number("share")),
                wait.text("ended_by") or NOT_SEEN] for wait in waits)]
    drawn = waits[:MOST_PLACES_DRAWN]
    parts = {"share of the run": [wait.number("share") for wait in drawn]}
    return Plot("profile-waits", title, "A wait costs only while it leaves a CPU unused.",
                partial(draw_bars, title, name_places(drawn), parts, show_share), table)


def serial_plot(source: Source, profile: Node) -> Plot:
    parts = profile.children("serial_parts")
    title = source.titled("Serial parts")
    names = [f"{part.text('after') or 'start'} to {part.text('before') or 'end'}" for part in parts]
    table = [["", "time"],
             *([name, show_time(part, "seconds")] for name, part in zip(names, parts))]
    lengths = {"one thread running": [part.number("seconds") for part in parts[:MOST_PLACES_DRAWN]]}
    return Plot("profile-serial", title, "Each is named by the places on either side of it.",
                partial(draw_bars, title, names[:MOST_PLACES_DRAWN], lengths, show_seconds), table)


def plots_of(source: Source) -> Iterator[Plot]:
    profile = source.root.child("profile")
    if profile.has("shares"):
        yield account_plot(source, profile)
    if profile.numbers("running_by_step"):
        yield timeline_plot(source, profile)
    for key, draw in (("threads", threads_plot), ("sites", sites_plot), ("waits", waits_plot),
                      ("serial_parts", serial_plot)):
        if profile.children(key):
            yield draw(source, profile)


def profile_section(sources: list[Source]) -> Section:
    return Section(
        "Where does the program's time go?",
        "Work is running in the parallel parts, and serial time is one thread running alone. "
        "Imbalance is waiting at a barrier for a thread that comes later, and the rest of "
        "that wait is the barrier's own cost. A queued thread is ready to run, but has no CPU.",
        [plot for source in sources for plot in plots_of(source)])
