"""What makes a ranking quicker leaves every bit of it the same."""

import random
import zlib

import numba
import numpy as np
import pytest
from numba import types

from substream import Graph
from substream.machine.bits import intrinsic
from substream.machine.vectors import LANES, new_cells, operation
from substream.passes.gauge import Gauge
from substream.progress import silent
from substream.sweeps import inverses
from substream.sweeps.compiling import compiler
from substream.sweeps.compiling.compiler import Lanes
from substream.sweeps.driver import Driver
from substream.sweeps.network import Network
from substream_workers.shards import SHARING
from tests.random_graphs import contents_of, pairs, with_a_hub


def forum(seed, size, tick, transitions, has_guests=False):
    """A few regulars, and visitors who write for a short while. Long transitions need holds."""
    choose, edges = random.Random(seed), []
    for number in range(size):
        visitors = [f"v{number // 40 + choose.randrange(8)}" for _ in range(2)]
        ends = [choose.choice([it, f"r{choose.randrange(9)}"]) for it in visitors]
        ends[0] = f"writes once {number}" if has_guests and number % 10 == 0 else ends[0]
        time = number // 3 * tick + number // 3 % 2
        edges.append((*ends, time, time + choose.choice(transitions) * tick))
    return contents_of(edges)


@pytest.mark.parametrize("size", [6000, 40_000])
@pytest.mark.parametrize("transitions", [[1], [0], [0, 1, 9, 200]])
@pytest.mark.parametrize("tick", [1, 1001, 2**40])
def test_a_hub_drops_only_what_changes_nothing(tick, transitions, size, monkeypatch):
    graph = Graph(forum(tick, size, tick, transitions))
    monkeypatch.setattr(compiler, "MANY_VERTICES", 0 if tick == 1001 else 10**6)
    for asked in ({}, {"direction": "in"}, {"metric": "latest_departure"}, {"measure": "eccentricity"}):
        found = []
        for has_one in (False, True):
            with_a_hub(monkeypatch, has_one)
            found.append(graph.ranking(**asked).to_arrow())
        assert found[0].equals(found[1])
    best = pairs(graph.ranking(), "vertex", "closeness")[::50]
    assert best == [pairs(graph.closeness(it), "vertex", "closeness")[0] for it, _ in best]


def test_a_hub_drops_most_steps_of_sources_that_have_fallen_silent(monkeypatch):
    graph, steps = forum(0, 40_000, 1001, [1]), []
    for has_one in (False, True):
        with_a_hub(monkeypatch, has_one)
        driver, waves = Driver(Network(graph.edges(), graph.vertices.count), Lanes.DISTANCES, Gauge()), []

        def count(wave, waves=waves):
            batches = -(-len(wave.places) // wave.plan.width)
            waves.append(np.bitwise_count(wave.program.bitmaps[:batches, wave.words.start :]).sum())

        driver.run(driver.sources, count, 1, silent)
        steps.append(sum(waves))
    assert steps[1] < steps[0] / 2


@pytest.mark.parametrize(
    ("size", "transitions", "has_shortcuts", "digest"),
    [
        (6000, [0, 1, 9, 200], False, 0x5490E308),
        (6000, [1], False, 0xC33148EE),
        (200_000, [1], True, 0x18D178DE),
    ],
)
def test_workers_that_share_a_ranking_line_up_its_sources_alike(size, transitions, has_shortcuts, digest):
    """If the order changes, raise `SHARING`. Shards from before an upgrade would otherwise miss sources."""
    graph = forum(0, size, 1001, transitions, has_guests=has_shortcuts)
    network = Network(graph.edges(), graph.vertices.count)
    for threads in (1, 2):
        driver = Driver(network, Lanes.DISTANCES, Gauge(), threads=threads)
        assert (driver._lineup.hub is not None) == (driver._lineup.departures is not None) == has_shortcuts
        assert (SHARING, zlib.crc32(driver.sources)) == (3, digest)


@pytest.mark.parametrize("spacing", [2**31 // 16_383 + 1, 2**64 // 16_383 + 1, 2**59])
def test_a_coarse_grid_does_not_wrap(spacing):
    graph = Graph(contents_of([("a", "b", 0, spacing), ("b", "c", spacing, 3 * spacing)]))
    assert graph.ranking(floor=1)["closeness"].tolist() == [
        1 / spacing + 1 / (3 * spacing),
        1 / (2 * spacing),
        0,
    ]


def has_fused_multiplication():
    return "+fma" in numba.core.registry.cpu_target.target_context.codegen().magic_tuple()[-1].split(",")


@pytest.mark.parametrize("divides_slowly", [False, True])
def test_inverses_are_rounded_as_a_division_rounds_them(divides_slowly, monkeypatch):
    if divides_slowly and not has_fused_multiplication():
        divides_slowly = False  # no such processor takes that way
    monkeypatch.setattr(inverses, "divides_slowly", lambda: divides_slowly)

    def emit(code, numbers, found, cell):
        some = numbers.load(cell)
        found.store(cell, inverses.inverses(code, some, code.icmp_signed("!=", some, numbers.forever)))

    invert = intrinsic(lambda typing, numbers, found, cell: operation(emit, numbers, found, types.int64))

    @numba.njit
    def invert_all(numbers, found):
        for cell in range(len(numbers)):
            invert(numbers, found, cell)

    numbers, found = new_cells(2**16, np.int32), new_cells(2**16, np.float64)
    numbers[:] = np.random.default_rng(0).integers(1, 2**31, numbers.shape)
    numbers.ravel()[: 2**18] = np.arange(1, 2**18 + 1)
    numbers.ravel()[-93:] = [min(2**power + it, 2**31 - 1) for power in range(1, 32) for it in (-1, 0, 1)]
    invert_all(numbers, found)
    found = found[:, [inverses.place_of(lane) for lane in range(LANES)]]
    counts = numbers != 2**31 - 1
    assert (found[counts] == 1 / numbers[counts]).all()
    assert len(found[~counts]) and (found[~counts] < 2.0**-500).all()
