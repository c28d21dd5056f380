import json
import os
import subprocess
import sys

import pytest

HOSTILE = '<script>document.title="hacked"</script><img src=x> $\\frac{$ _&amp;'


@pytest.fixture(scope="session")
def saved(anonpram, tmp_path_factory):
    """A folder with a small file of every kind, and a run from a host with an awkward name."""
    folder = tmp_path_factory.mktemp("saved")
    pin = ",".join(map(str, sorted(os.sched_getaffinity(0))[:2]))
    for call in (
            "run arbitrary-bounded-mc -n 2,3,8 --trials 60 --seed 1 --engine fibers -o run.json",
            "claims arbitrary-tradeoff-lv --effort 0.02 --seed 1 -o claims.json",
            f"bench -n 2,4 --pin {pin} --min-time 0.001 --repetitions 2 -o bench.json --filter "
            "(default|pthread|yield|barrier|own|packed|common-unbounded-lv)/threads:.$|cores"):
        anonpram(call, cwd=folder)
    anonpram("topo -n 6 --pin scatter -o topo.json --topology", "package:2 core:2 pu:2", cwd=folder)
    (folder / "simulated.json").write_bytes(subprocess.check_output(
        [sys.executable, "-B", anonpram.root / "bench/tools/simulator/simulated_bench.py",
         "SMT, 2 x 8 cores", "--build", anonpram.build]))
    other = json.loads((folder / "run.json").read_text())
    other["context"]["host_name"] = HOSTILE
    (folder / "other.json").write_text(json.dumps(other))
    return folder


@pytest.fixture(scope="session")
def page(anonpram, saved):
    anonpram("report run.json other.json claims.json bench.json simulated.json topo.json "
             "-o page.html", cwd=saved)
    return saved / "page.html"
