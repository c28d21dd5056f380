"""Dependencies point one way, and an algorithm sees only the public API."""
import collections
import graphlib
import pathlib
import re
import subprocess

import pytest

pytestmark = pytest.mark.pure

# Each folder may include only itself and those before it. The subcommands count as one here.
LAYERS = [*(f"src/library/{name}" for name in (
    "support", "os", "topology", "barrier", "thread_barrier", "preload", "memory",
    "recording", "engine", "machine", "checking", "procedures", "algorithms", "naming")),
    "src/library", "src/probe", "src/profiler", "src/base", "src/subprocess", "src/program",
    "src/measure", "bench/barriers", "src/cli",
    "src/results", "src/commands", "bench/suites", "bench/tools"]
DOOR = "src/library/internal.h"


def includes(path):
    return re.findall(r'^#include ["<](.*)[">]', path.read_text(), re.MULTILINE)


@pytest.fixture(scope="module")
def uses(anonpram):
    """For each source file, those of ours that it includes, by their paths from the top."""
    paths = {path.relative_to(anonpram.root) for top in ("src", "bench")
             for path in anonpram.root.glob(f"{top}/**/*") if path.suffix in (".c", ".h", ".cpp")}
    found = {path: {pathlib.Path(top, header) for header in includes(anonpram.root / path)
                    for top in (".", "src", "src/library")} & paths
             for path in paths}
    assert sum(map(len, found.values())) > 500
    return found


def layer_of(path):
    return LAYERS.index(next(str(folder) for folder in path.parents if str(folder) in LAYERS))


def test_no_layer_includes_a_later_one(uses):
    assert not [(str(path), str(header)) for path, headers in uses.items() for header in headers
                if layer_of(header) > layer_of(path)]


def test_no_subcommand_depends_on_itself_through_others(uses):
    folders = collections.defaultdict(set)
    for path, headers in uses.items():
        if path.is_relative_to("src/commands"):
            folders[path.parent] |= {header.parent for header in headers} - {path.parent}
    assert len(folders) > 10
    graphlib.TopologicalSorter(folders).prepare()


@pytest.mark.parametrize("suite", ["naming", "barrier", "contention", "cores"])
def test_few_of_the_commands_files_know_a_suite_by_name(anonpram, suite):
    names = re.compile(rf'"{suite}["/]|\'{suite}\'|\b{suite}_suite\b|bench {suite}\b')
    tops = ("src/measure", "src/cli", "src/results", "src/commands", "bench/suites")
    paths = [path for top in tops for pattern in ("*.[ch]", "meson.build")
             for path in (anonpram.root / top).rglob(pattern)]
    knowing = [path.name for path in paths if names.search(path.read_text())]
    assert f"{suite}.c" in knowing and len(knowing) <= 5, knowing


def test_the_librarys_private_parts_have_one_door(uses):
    assert {str(header) for path, headers in uses.items() for header in headers
            if header.is_relative_to("src/library")
            and not path.is_relative_to("src/library")} == {DOOR}


def test_no_file_depends_on_itself_through_its_includes(uses):
    modules = collections.defaultdict(set)
    for path, headers in uses.items():
        own = path.with_suffix("")
        modules[own] |= {header.with_suffix("") for header in headers} - {own}
    graphlib.TopologicalSorter(modules).prepare()


@pytest.mark.parametrize("archive", ["libanonpram-measure.a", "bench/libanonpram-barriers.a"])
def test_what_measures_prints_nothing_and_knows_no_json(anonpram, archive):
    needed = subprocess.check_output(["nm", "--undefined-only", anonpram.build / archive],
                                     text=True)
    assert "os_allowed_mask" in needed or "placement_" in needed
    assert not re.findall(r" _*(v?[fd]?printf|f?puts|perror|stderr|say_\w+|json_\w+)(?:_chk)?$",
                          needed, re.MULTILINE)


def test_no_file_depends_on_itself_through_its_symbols(anonpram):
    archives = [anonpram.build / name for name in (
        "src/libanonpram-core.a", "libanonpram-measure.a", "bench/libanonpram-barriers.a",
        "src/commands/libanonpram-tool.a")]
    objects = [path for archive in archives for path in archive.with_suffix(".a.p").glob("*.o")]
    symbols = re.findall(r"^(.*?):[0-9a-f ]+ ([A-Z]) (\w+)$", subprocess.check_output(
        ["nm", "--print-file-name", "--extern-only", *objects], text=True), re.MULTILINE)
    homes = {symbol: file for file, kind, symbol in symbols if kind in "TDRB"}
    uses = collections.defaultdict(set)
    for file, kind, symbol in symbols:
        if kind == "U" and symbol in homes:
            uses[file].add(homes[symbol])
    assert len(uses) > 50
    graphlib.TopologicalSorter(uses).prepare()


def test_nothing_outside_an_engine_asks_which_is_in_use(anonpram):
    paths = list(anonpram.root.glob("src/library/**/*.[ch]"))
    assert len(paths) > 100
    for path in paths:
        assert not re.search(r"[!=]= *&?(PRAM_ENGINE_|\w+_engine)", path.read_text()), path
        if path.parent.name != "engine":
            assert not [name for name in includes(path) if re.search("worker|fiber", name)], path


def test_algorithms_see_only_the_public_api(anonpram):
    paths = [path for folder in ("algorithms", "procedures")
             for path in anonpram.root.glob(f"src/library/{folder}/*.[ch]")]
    assert len(paths) > 12
    for path in paths:
        for header in includes(path):
            assert re.fullmatch(r"anonpram/(algorithm|procedures|ranges).h|math.h", header), path
        assert not re.search(r"atomic|__sync|_Thread_local|^static (?!const)[^(]*[=;]",
                             path.read_text(), re.MULTILINE), path
