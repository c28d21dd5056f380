"""The figures of where a trial's time goes."""
from functools import partial

from bars import draw_bars
from canvas import Axis, Plot, Section
from charts import show_estimate
from samples import Sample

SHARE = Axis("share", lambda share: f"{share:.0%}")


def split_plot(label: str, engine: str, own: list[Sample], is_detail: bool) -> Plot:
    n, names = own[0].n, [sample.name for sample in own]
    words = [word for word in (engine * (engine != "threads"), label) if word]
    title = ", ".join([f"A trial's time at n = {n}", *words])
    parts = {part: [sample.split[part].value for sample in own] for part in own[0].split}
    first = next(iter(parts))
    least, most = (SHARE.show(end(parts[first])) for end in (min, max))
    table = [["", *parts], *([sample.name, *(show_estimate(SHARE, share, True)
                                             for share in sample.split.values())]
                             for sample in own)]
    caption = f"{'The barrier' if first == 'barrier' else 'Waiting'} takes {least}"
    return Plot("-".join([f"time-split-{n}", *words[:engine != "threads"]]), title,
                f"{caption}{f' to {most}' * (least != most)}.",
                partial(draw_bars, title, names, parts, SHARE.show), table, is_detail)


def split_section(samples: list[Sample]) -> Section:
    groups: dict[tuple[str, str, int, tuple[str, ...]], list[Sample]] = {}
    for sample in samples:
        if sample.split:
            key = (sample.source.label, sample.setting[0], sample.n, tuple(sample.split))
            groups.setdefault(key, []).append(sample)
    largest = max((n for _, engine, n, _ in groups if engine == "threads"), default=0)
    return Section(
        "Where does a trial's time go?",
        "On threads, a trial is replayed with each processor on registers of its own, which gives "
        "the barrier's share. What sharing the registers adds to that is contention. Where a split "
        "is into waiting and access instead, it is of the CPUs' time, as the clock found it.",
        [split_plot(label, engine, own, (engine, n) != ("threads", largest))
         for (label, engine, n, _), own in sorted(groups.items())])
