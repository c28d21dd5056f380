import os
import pathlib

import pytest

MACHINE = "package:2 [numa] l3:1(size=8388608) core:2 pu:2"


def test_the_drawing_shows_the_parts_and_the_threads(anonpram):
    drawing = anonpram("topo -n 9 --pin scatter --topology", MACHINE).stdout
    assert "2 packages, 2 NUMA nodes, 4 cores, 8 CPUs" in drawing
    assert "  Package 1, NUMA node 1 > L3 8.00 MiB\n" in drawing
    assert "    Core 0: CPU 0 [threads 0 8], CPU 1 [thread 4]\n" in drawing
    assert "not the machine at hand" in drawing


def test_json_and_csv_give_each_thread_its_cpu(anonpram):
    assert anonpram.json("topo -n 5 --topology", MACHINE)["placement"] == [0, 2, 4, 6, 1]
    assert [row["package"] for row in anonpram.csv("topo -n 3 --topology", MACHINE)] == list("001")
    assert anonpram.json("topo -n 1 --pin none")["placement"] == [None]


def test_taskset_is_honoured(anonpram):
    cpu = max(os.sched_getaffinity(0))
    assert anonpram.json("topo -n 2", before=["taskset", "-c", str(cpu)])["placement"] == [cpu] * 2


@pytest.mark.parametrize("text, cause", [
    (None, "No such file"), ("", "empty"), ("<html>", "malformed"),
    ('<topology version="2.0"><object type="Mach', "malformed"),
    ('<?xml version="1.0"?>\n<topology version="9.0">\n</topology>', "too new")])
def test_a_bad_file_is_named_with_its_cause(anonpram, text, cause):
    if text is not None:
        pathlib.Path("box.xml").write_text(text)
    message = anonpram("topo --topology box.xml", status=2).stderr
    assert "box.xml" in message and cause in message


@pytest.mark.parametrize("description, cause", [("socks:2", "neither a file nor"),
                                                ("core:100000 pu:100000", "more than 8192")])
def test_a_bad_description_is_refused(anonpram, description, cause):
    assert cause in anonpram("topo --topology", description, status=2).stderr


@pytest.mark.parametrize("policy, order",
                         [("cores", [0, 2, 4, 6, 1]), ("scatter", [0, 4, 2, 6, 1])])
@pytest.mark.parametrize("below_core", ["l1d:2 pu:1", "l2:1 l1d:1 pu:2"])
def test_caches_may_lie_between_a_core_and_its_cpus(anonpram, below_core, policy, order):
    call = f"topo -n 5 --pin {policy} --topology", f"package:2 core:2 {below_core}"
    assert anonpram.json(*call)["placement"] == order
    assert "Core 0: CPU 0 [thread 0], CPU 1 [thread 4]\n" in anonpram(*call).stdout


def test_a_package_with_no_usable_cpu_is_not_shown(anonpram):
    cpu = min(os.sched_getaffinity(0))
    drawing = anonpram("topo", before=["taskset", "-c", str(cpu)], env={
        "HWLOC_SYNTHETIC": f"package:2 [numa] core:{cpu + 1} pu:1", "HWLOC_THISSYSTEM": "1"}).stdout
    assert drawing.startswith("1 package, 1 NUMA node, 1 core,") and "Package 1" not in drawing
