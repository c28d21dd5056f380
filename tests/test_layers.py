"""Dependencies point one way, and an algorithm sees only the public processor API."""
import re

LAYERS = ["support", "os", "barrier", "memory", "topology", "recording", "machine", "naming",
          "tool", "results", "claims", "report", "cli"]
MAY_SEE_THE_MACHINE = {"catalog", "check", "cost", "naming"}


def includes(path):
    return re.findall(r'^#include ["<](.*)[">]', path.read_text(), re.MULTILINE)


def test_no_layer_includes_a_later_one(anonpram):
    sources = list(anonpram.root.glob("src/**/*.[ch]"))
    assert sources
    for path in sources:
        own = LAYERS.index(path.relative_to(anonpram.root / "src").parts[0])
        for header in includes(path):
            assert header.split("/")[0] not in LAYERS[own + 1:], f"{path} includes {header}"


def test_algorithms_see_only_the_processor_api(anonpram):
    allowed = {"anonpram/processor.h", "naming/algorithms.h", "naming/procedures.h",
               "naming/ranges.h", "math.h", "stdbool.h"}
    sources = [path for path in anonpram.root.glob("src/naming/*.[ch]")
               if path.stem not in MAY_SEE_THE_MACHINE]
    assert len(sources) > 8
    for path in sources:
        assert set(includes(path)) <= allowed, path
        assert not re.search(r"atomic|__sync|_Thread_local|^static [^(]*[=;]", path.read_text(),
                             re.MULTILINE), path
