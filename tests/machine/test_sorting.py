import numpy as np
import pytest

from substream.machine import sorting
from substream.machine.sorting import least_first, stable_order


@pytest.mark.parametrize("bits", [1, 32, 49, 50, 63])
@pytest.mark.parametrize("length", [0, 1, 50, 5000])
@pytest.mark.parametrize(("distinct", "jitter"), [(700, 1), (7000, 1), (9, 500)])
@pytest.mark.parametrize("short", [sorting.SHORT, 0])
def test_orders_are_numpys(bits, length, distinct, jitter, short, monkeypatch):
    """With jitter, wide keys differ only in bits that do not fit a word."""
    monkeypatch.setattr(sorting, "SHORT", short)
    random = np.random.default_rng(bits)
    keys = random.choice(random.integers(-(2**bits), 2**bits - 1, distinct), length)
    keys ^= random.integers(jitter, size=length)
    ties = random.permutation(length).astype(np.int32)
    assert stable_order(keys).tolist() == np.argsort(keys, kind="stable").tolist()
    for count in (0, 1, 24, 2000, 9999):
        order = np.lexsort((ties, keys))[:count]
        assert [it.tolist() for it in least_first(keys, ties, count)] == [
            keys[order].tolist(),
            ties[order].tolist(),
        ]


@pytest.mark.parametrize("least", [-(2**63), -5, 2**63 - 9001])
@pytest.mark.parametrize("spread", [3, 8999, 9000])
@pytest.mark.parametrize("runs", [1, 3, 1000])
def test_runs_and_narrow_keys_keep_their_order(least, spread, runs):
    keys = (
        np.sort(np.random.default_rng(runs).integers(spread + 1, size=(runs, 9000 // runs))).ravel() + least
    )
    assert stable_order(keys).tolist() == np.argsort(keys, kind="stable").tolist()
