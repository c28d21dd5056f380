"""The result files, as the command has cut them down, with every value checked as it is read."""
import os
import re
from dataclasses import dataclass
from typing import Any, Iterator, Optional

LARGEST_NUMBER = 1e30


class Damaged(Exception):
    """Names a file, and a value in it that is missing or makes no sense."""


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float
    is_only_a_limit: bool = False
    is_upper_limit: bool = False


@dataclass(frozen=True)
class Node:
    """One JSON object. A null member counts as missing."""
    file: str
    members: dict[str, Any]

    def damage(self, key: str) -> Damaged:
        return Damaged(f"'{printable(self.file)}' is damaged: its '{key}' is missing or malformed")

    def take(self, key: str, kind: type, otherwise: Any) -> Any:
        value = self.members.get(key)
        if value is not None and not isinstance(value, kind):
            raise self.damage(key)
        return otherwise if value is None else value

    def has(self, key: str) -> bool:
        return self.members.get(key) is not None

    def flag(self, key: str) -> bool:
        return bool(self.take(key, bool, False))

    def text(self, key: str) -> str:
        return printable(self.take(key, str, ""))

    def texts(self, key: str) -> list[str]:
        return [Node(self.file, {key: item}).text(key) for item in self.take(key, list, [])]

    def number(self, key: str, otherwise: Optional[float] = None) -> float:
        value = self.members[key] if self.has(key) else otherwise
        if not isinstance(value, (int, float)) or not -1 <= value < LARGEST_NUMBER:
            raise self.damage(key)
        return float(value)

    def whole(self, key: str) -> str:
        """With every digit, or "" if it is missing."""
        return str(int(self.members[key])) if self.number(key, -1) >= 0 else ""

    def count(self, key: str) -> int:
        if self.number(key) < 1:
            raise self.damage(key)
        return int(self.number(key))

    def numbers(self, key: str) -> list[float]:
        return [Node(self.file, {key: item}).number(key) for item in self.take(key, list, [])]

    def cpus(self, key: str) -> list[int]:
        """An unknown CPU is -1."""
        return [int(Node(self.file, {key: item}).number(key, -1))
                for item in self.take(key, list, [])]

    def child(self, key: str) -> "Node":
        return Node(self.file, self.take(key, dict, {}))

    def children(self, key: str) -> list["Node"]:
        return [Node(self.file, {key: item}).child(key) for item in self.take(key, list, [])]

    def estimate(self, value: str, low: str, high: str, scale: float = 1) -> Estimate:
        return Estimate(self.number(value) * scale, self.number(low) * scale,
                        self.number(high) * scale, self.flag("cut_off"))


@dataclass
class Source:
    root: Node
    pin: str = ""  # a file with several pinnings is a source for each
    label: str = ""  # what sets it apart from the other files of its kind

    @property
    def context(self) -> Node:
        return self.root.child("context")

    @property
    def kind(self) -> str:
        return "trace" if self.root.has("traceEvents") else self.context.text("command")

    def titled(self, title: str) -> str:
        return ": ".join(filter(None, (title, self.label)))

    @property
    def is_simulated(self) -> bool:
        return self.context.flag("simulated")

    def medians(self, suite: str) -> Iterator[Node]:
        """With the rows that were cut off, which earlier releases kept among the others."""
        rows = [row for row in self.root.children("benchmarks")
                if row.text("aggregate_name") == "median"]
        return (row for row in rows + self.root.children("bounds") if row.text("suite") == suite)

    def landmarks(self) -> dict[int, str]:
        """The counts of cores and CPUs, for an axis of threads."""
        cpus = self.context.child("topology").children("cpus")
        cores = len({cpu.number("core", cpu.number("cpu")) for cpu in cpus})
        return {len(cpus): f"machine's {len(cpus)} CPUs",
                cores: f"machine's {cores} core{'s' * (cores > 1)}"}

    def parameter(self, key: str) -> str:
        """A run's beta or start-k, if it ran one algorithm or gave them all the same."""
        values = {variant.number(key, 0)
                  for variant in self.context.child("run").children("variants")} - {0}
        return f"{values.pop():g}" if len(values) == 1 else ""

    def traits(self) -> list[str]:
        """What may tell it from another file, the most telling first."""
        context, run = self.context, self.context.child("run")
        shard = context.child("shard")
        start_k, cpus = self.parameter("start_k"), context.text("allowed_cpus")
        return [context.text("cpu_model"), context.text("host_name"),
                "pin " + (self.pin or run.text("pin") or context.text("pin")
                          or self.root.text("pin")),
                run.text("engine"), "barrier " + run.text("barrier"),
                "arbiter " + run.text("arbiter"), f"on CPU{'s' * (not cpus.isdigit())} {cpus}",
                "version " + context.text("version"), f"shard {shard.number('index', 1):.0f}",
                start_k and f"start-k {start_k}"]


def landmarks_of(sources: list[Source]) -> tuple[tuple[int, str], ...]:
    return tuple(sorted({mark for source in sources for mark in source.landmarks().items()
                         if mark[0] > 0}))


def time_of(row: Node) -> Estimate:
    """A benchmark row's, in seconds."""
    if row.has("real_time_at_least"):
        return row.estimate("real_time_at_least", "real_time_at_least", "real_time_at_least", 1e-9)
    return row.estimate("real_time", "real_time_low", "real_time_high", 1e-9)


def overlap(a: Source, b: Source) -> bool:
    """Whether they would draw the same series. Different algorithms or suites do not."""
    if a.kind == "bench":
        suites = [{row.text("suite") for key in ("benchmarks", "bounds")
                   for row in source.root.children(key)} for source in (a, b)]
        return bool(suites[0] & suites[1])
    names = [{(variant.text("algorithm"), variant.text("growth"), variant.number("beta", 0))
              for variant in source.context.child("run").children("variants")} for source in (a, b)]
    return a.kind != "run" or bool(names[0] & names[1])


def label_apart(sources: list[Source]) -> None:
    """Names only what differs: as few traits as it takes, and file names only if those fail."""
    labels: list[tuple[str, ...]] = [("simulated",) * source.is_simulated for source in sources]
    file_names = [printable(os.path.basename(source.root.file)) for source in sources]
    numbers = [f"file {number + 1}" for number in range(len(sources))]
    traits = list(zip(*(source.traits() for source in sources)))
    rivals = [(i, j) for i, a in enumerate(sources) for j, b in enumerate(sources[:i])
              if overlap(a, b)]
    everyone = [(i, j) for i in range(len(sources)) for j in range(i)]
    # Two algorithms' start-k differ as a matter of course.
    for trait, pairs in (*((trait, everyone) for trait in traits[:-1]), (traits[-1], rivals),
                         (file_names, rivals), (numbers, rivals)):
        alike = {labels[i] for i, j in pairs if labels[i] == labels[j] and trait[i] != trait[j]}
        labels = [(*label, word) if label in alike else label for label, word in zip(labels, trait)]
    for source, label in zip(sources, labels):
        source.label = re.sub(r"\((R|TM)\)", "", ", ".join(filter(None, label)))


def split_by_pinning(root: Node) -> list[Source]:
    keys = ("benchmarks", "bounds")
    pins = dict.fromkeys(row.text("pin") for key in keys for row in root.children(key))
    if len(pins) < 2:
        return [Source(root)]
    return [Source(Node(root.file, {
        **root.members, **dict.fromkeys(("findings", "answers") if number else ()),
        **{key: [row.members for row in root.children(key) if row.text("pin") == pin]
           for key in keys}}), pin) for number, pin in enumerate(pins)]


def read_sources(plot_data: list[dict[str, Any]]) -> list[Source]:
    sources = [source for each in plot_data
               for source in split_by_pinning(Node(each["file"], each))]
    for kind in {source.kind for source in sources}:
        label_apart([source for source in sources if source.kind == kind])
    return sources
