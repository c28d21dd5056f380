"""The scripts behind the docs' figures take turns, and get intervals, as the command does."""
import importlib
import math

import pytest

pytestmark = pytest.mark.pure


@pytest.fixture
def turns(anonpram, monkeypatch):
    monkeypatch.syspath_prepend(anonpram.root / "bench/tools")
    return importlib.import_module("turns")


def test_each_side_is_read_once_in_every_turn_and_in_either_order(turns):
    order = []
    turns.race(lambda turn: order.append((turn, 0)) or 1, lambda turn: order.append((turn, 1)) or 2,
               60)
    assert [turn for turn, _ in order] == sorted([*range(60)] * 2) and len(set(order)) == 120
    assert {side for _, side in order[::2]} == {0, 1}


def test_the_ratio_is_the_seconds_over_the_firsts_whichever_is_faster(turns):
    quick, slow = [10] * 7, [11, 12, 13, 14, 15, 16, 17]
    assert turns.judge(quick, slow) == pytest.approx((10, 14, 1.4, 1.1, 1.7))
    assert turns.judge(slow, quick) == pytest.approx((14, 10, 1 / 1.4, 1 / 1.7, 1 / 1.1))
    assert not math.isfinite(turns.judge([1, 1], [2, 2]).high)
