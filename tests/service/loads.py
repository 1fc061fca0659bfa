"""Uploads that keep a worker busy for a while."""

from functools import cache

import numpy as np


@cache
def busy_graph(vertices, edges, seed=0):
    """Nearly every vertex reaches nearly every other, so a ranking can skip nothing."""
    ends = np.random.default_rng(seed).integers(vertices, size=(edges, 2)).tolist()
    return "".join(f"v{source} v{target} {time}\n" for time, (source, target) in enumerate(ends)).encode()
