import numpy as np
import pytest

from substream.machine import sorting
from substream.machine.sorting import least_first, stable_order


@pytest.mark.parametrize("bits", [1, 11, 12, 32, 33, 63])
@pytest.mark.parametrize("length", [0, 1, 50, 300, 5000])
@pytest.mark.parametrize("distinct", [700, 7000])
@pytest.mark.parametrize("long", [sorting.LONG, 200])
def test_orders_are_numpys(bits, length, distinct, long, monkeypatch):
    monkeypatch.setattr(sorting, "LONG", long)
    random = np.random.default_rng(bits)
    keys = random.choice(random.integers(-(2**bits), 2**bits - 1, distinct), length)
    ties = random.permutation(length).astype(np.int32)
    assert stable_order(keys).tolist() == np.argsort(keys, kind="stable").tolist()
    for count in (0, 1, 128, 129, 2000, 9999):
        assert least_first(keys, ties, count).tolist() == np.lexsort((ties, keys))[:count].tolist()
