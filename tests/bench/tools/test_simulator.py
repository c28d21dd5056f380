"""The simulator gets right what can be worked out by hand, from the costs in hardware.h."""
import subprocess

import pytest

ATOMIC, SHARED_READ, YIELD, SWITCH, WAKE_DELAY = 6, 4, 250, 600, 30000
MACHINE = ["package:2 l3:2 core:4 pu:2", "20,100,200"]


@pytest.fixture
def simulate(anonpram):
    program = anonpram.build / "bench/tools/simulator/simulate"
    anonpram.skip_unless_built_with("simulator")

    def run(call, machine=MACHINE):
        return float(subprocess.check_output([program, *machine, *call.split()]).split()[0])
    return run


def test_an_update_of_ones_own_line_is_a_hit(simulate):
    assert simulate("add-to-own 32") == pytest.approx(ATOMIC, abs=0.2)
    assert simulate("add-to-own 1 --slow-from 0") == pytest.approx(2 * ATOMIC, abs=0.2)


@pytest.mark.parametrize("other, latency", [(2, 20), (8, 100), (16, 200)])
def test_a_round_trip_takes_twice_the_latency(simulate, other, latency):
    assert simulate(f"round-trip 2 --on 0,{other}") == pytest.approx(2 * latency, abs=2 * ATOMIC)


def test_the_cpus_of_a_core_share_its_lines(simulate):
    assert simulate("round-trip 2 --on 0,1") <= 2 * ATOMIC + 1


def test_a_line_changes_hands_one_request_at_a_time(simulate):
    one_cache = ["core:64 pu:1", "50,0,0"]
    more = simulate("centralized 48", one_cache) - simulate("centralized 16", one_cache)
    assert more == pytest.approx(32 * (50 + SHARED_READ), rel=0.15)


def test_threads_on_one_cpu_take_turns(simulate):
    assert simulate("yield 1") == pytest.approx(YIELD, abs=1)
    assert simulate("yield 3 --on 5,5,5") == pytest.approx(3 * (YIELD + SWITCH), rel=0.01)


def test_only_a_wake_up_on_another_cpu_is_delayed(simulate):
    assert simulate("wake-in-turns 2 --on 0,0") < 2 * WAKE_DELAY
    assert simulate("wake-in-turns 2 --on 0,2") > 2 * WAKE_DELAY


@pytest.mark.parametrize("threads, steps", [(2, 1), (4, 2), (8, 3)])
def test_a_step_of_the_butterfly_takes_two_transfers(simulate, threads, steps):
    one_cache = ["core:8 pu:1", "100,0,0"]
    assert simulate(f"butterfly {threads}", one_cache) == pytest.approx(200 * steps, rel=0.1)


def test_a_link_carries_one_line_at_a_time(simulate):
    across = "round-trip 8 --on 0,16,2,18,4,20,6,22"
    assert simulate(across) == pytest.approx(2 * 200, abs=2 * ATOMIC)
    assert simulate(across + " --link 100") == pytest.approx(8 * 100, rel=0.05)


def test_it_is_deterministic(simulate):
    assert len({simulate("common-bounded-lv 12 --pin none") for _ in range(3)}) == 1


def test_a_late_thread_wakes_the_others_together(simulate):
    """In a chain, it would wait for at least one wake-up of another thread."""
    one_cache = ["core:8 pu:1", "21,0,0"]
    like_glibc = simulate("sleeping-late 8", one_cache) - 1e6
    assert like_glibc == pytest.approx(500 + 7 * 500, rel=0.05)
    assert like_glibc < simulate("rounds-late 8", one_cache) - 1e6 < 1.2 * like_glibc
