"""The ways to a ranking all give the plain one."""

import json
import math
import random
import subprocess
import sys
import time
from collections import Counter
from itertools import chain, cycle, repeat
from pathlib import Path

import numpy as np
import pytest

import substream
from substream import Graph
from substream.parameters.for_questions import RankingOptions
from substream.parameters.keywords import defaults_of
from substream.passes.gauge import Gauge, gauge_of
from substream.passes.scope import scope_of
from substream.progress import silent
from substream.ranking import closeness, groups, top
from substream.ranking.ranker import MEASURES, Question, Ranker, merged
from substream.sweeps import driver, lineup, wave
from substream.sweeps.compiling import compiler
from substream.sweeps.compiling.compiler import Lanes
from substream.sweeps.compiling.grid import MOST_POINTS
from substream.sweeps.network import Network
from tests import naive
from tests.processes import PROJECT, environment
from tests.random_graphs import Case, cases, contents_of, conversations, pairs
from tests.service.loads import busy_graph


def test_the_contenders_hold_the_top_k_with_all_its_ties():
    narrowed = 0
    for case in cases(400):
        graph, asked = case.contents, case.limits("fastest", "floor", "max_distance")
        ranking = pairs(case.graph.ranking(**asked), "vertex", "closeness")
        gauge = gauge_of(graph, defaults_of(RankingOptions) | asked)
        for count in (1, 3):
            found = top.candidates(Network(graph.edges(), graph.vertices.count), gauge, count, 1.0, 1, silent)
            if found is not None:
                tied = {vertex for vertex, score in ranking if score >= ranking[count - 1][1]}
                assert tied <= set(graph.vertices.texts(found))
                narrowed += 2 * len(found) < len(ranking)
    assert narrowed > 100


@pytest.mark.parametrize("direction", ["out", "in"])
def test_the_best_by_groups_are_the_top_of_the_whole_ranking(monkeypatch, direction):
    monkeypatch.setattr(driver.Driver, "is_quicker_than", lambda *_: False)
    monkeypatch.setattr(driver.Driver, "seconds", 1.0)
    monkeypatch.setattr(closeness, "_GROUP_EFFORT", 0)
    monkeypatch.setattr(top, "candidates", lambda *_: None)
    members_of, outcomes = groups.Groups.members_of, Counter()

    def counted(grouped, stand_ins):
        outcomes.update(kept=len(stand_ins), ruled_out=len(grouped.stand_ins) - len(stand_ins))
        return members_of(grouped, stand_ins)

    monkeypatch.setattr(groups.Groups, "members_of", counted)
    for case, metric in zip(
        cases(250, sizes=(50, 150), vertices=(25, 60)), cycle(naive.METRICS), strict=False
    ):
        asked = {"metric": metric, "direction": direction} | case.scope()
        asked |= case.limits(metric, "floor", "max_distance")
        whole = list(case.graph.ranking(**asked))
        for count in (1, 3):
            assert list(case.graph.ranking(limit=count, **asked)) == whole[:count]
    assert outcomes["kept"] > 100 and outcomes["ruled_out"] > 100


def test_the_search_gives_up_where_everything_is_near():
    graph = substream.read(busy_graph(2000, 100_000))._contents
    assert top.candidates(Network(graph.edges(), 2000), Gauge(), 10, 0.001, 1, silent) is None


@pytest.mark.parametrize("max_wait", [None, 500])
def test_shards_make_up_the_whole_ranking(max_wait):
    graph = substream.read(busy_graph(7000, 20_000))._contents
    question = Question("closeness", False, scope_of(graph, {"max_wait": max_wait}), Gauge())
    ranker = Ranker(graph, question)
    shards = [ranker.shard(number, 3) for number in range(3)]
    found, whole = (
        dict(zip(it.vertices, it.scores, strict=True))
        for it in (merged(graph, question, shards), ranker.everyone())
    )
    assert all(len(shard["vertices"]) for shard in shards) and found == whole


def lanes_for(graph):
    return compiler.compile_steps(
        Network(graph.edges(), graph.vertices.count), Lanes.DISTANCES, Gauge()
    ).lane_type


def assert_ranks_as_single_sources_do(edges, lane_type):
    contents = contents_of(edges)
    graph = Graph(contents)
    assert lanes_for(contents) == lane_type
    gap = (contents.extent.end - contents.extent.start) // 30
    choose = random.Random(len(edges))
    others = [{"metric": it, "max_wait": choose.choice([None, gap, gap + 1])} for it in naive.METRICS]
    for threads, asked in ((1, {}), (3, {}), *((2, it) for it in others), (2, {"max_distance": gap})):
        ranking = dict(pairs(graph.ranking(threads=threads, **asked), "vertex", "closeness"))
        some = choose.sample(sorted(ranking), min(len(ranking), 60))
        assert [ranking[it] for it in some] == [graph.closeness(it, **asked)["closeness"][0] for it in some]
    for vertex, reach in pairs(graph.ranking(measure="reach"), "vertex", "reach"):
        assert graph.distances(vertex).reached == reach


@pytest.mark.parametrize(
    ("spacing", "lags", "lane_type"),
    [
        (1, (0, 1, 5), np.int16),
        (60, (0, 60, 180), np.int16),
        (60, (0, 1, 60, 121), np.int16),
        (86_400 * 10**6, (1,), np.int16),
        (60, (1, 2), np.int32),
        (2**49, (1,), np.int16),
        (2**43, (1, 2), np.int64),
    ],
)
def test_many_batches_score_as_single_sources_do_where_edges_repeat(spacing, lags, lane_type):
    for seed in range(5):
        assert_ranks_as_single_sources_do(conversations(seed, spacing, lags), lane_type)


@pytest.mark.parametrize(("points", "lane_type"), [(MOST_POINTS - 1, np.int16), (MOST_POINTS, np.int32)])
def test_the_longest_duration_of_a_grid_does_not_wrap(points, lane_type):
    last = 7 * points
    assert_ranks_as_single_sources_do(
        [("a", "b", 0, 7), ("a", "d", 7, 7), ("b", "c", last, last + 6)], lane_type
    )


@pytest.mark.parametrize(("longest", "lane_type"), [(9, np.int16), (2**30, np.int32), (2**62, np.int64)])
def test_sums_of_many_large_and_tiny_terms_are_exact(longest, lane_type):
    choose = random.Random(0)
    durations = [1] * 5000 + [choose.randint(1, max(3, longest >> choose.randrange(62))) for _ in range(9000)]
    contents = contents_of([("hub", str(at), 0, it) for at, it in enumerate([*durations, longest])])
    graph = Graph(contents)
    assert lanes_for(contents) == lane_type
    assert graph.ranking()["closeness"][0] == graph.closeness("hub")["closeness"][0]
    assert graph.ranking()["closeness"][0] == pytest.approx(
        math.fsum(1 / it for it in [*durations, longest]), rel=3e-16
    )


def test_raising_from_progress_stops_a_ranking():
    def stop(phase, share):
        if phase == "ranking":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        substream.read(busy_graph(7000, 20_000)).ranking(progress=stop)


@pytest.mark.parametrize("state_bytes", [0, 2**30])
def test_wide_batches_swept_in_pieces_give_the_same_scores(monkeypatch, state_bytes):
    graph = substream.read(busy_graph(7000, 20_000))
    narrow = [graph.ranking(measure=it).to_arrow() for it in MEASURES]
    monkeypatch.setattr(compiler, "MANY_VERTICES", 0)
    monkeypatch.setattr(wave, "_CACHE_BYTES", 0)
    monkeypatch.setattr(wave, "_MOST_STATE_BYTES", state_bytes)
    monkeypatch.setattr(wave, "STEPS_PER_CALL", 64 * 7)
    assert [graph.ranking(measure=it).to_arrow() for it in MEASURES] == narrow


def test_a_wave_finds_its_state_clean_after_one_with_wider_passes(monkeypatch):
    graph = substream.read(busy_graph(7000, 20_000))
    right = [graph.ranking(measure=it).to_arrow() for it in MEASURES]
    monkeypatch.setattr(lineup, "_WORTH_BITS", 10**6)
    for measure, table in zip(MEASURES, right, strict=True):
        sizes = chain([2], repeat(1))
        monkeypatch.setattr(wave.Wave, "cells_that_fit", lambda *_, sizes=sizes: next(sizes))
        assert graph.ranking(measure=measure, threads=1).to_arrow() == table


def vector_answers(folder):
    """What the vector kernels give, with lanes of 16 and 32 bits."""
    off_grid, *others = map(Graph.open, sorted(Path(folder).iterdir()))
    answers = [*(list(off_grid.ranking(measure=it)) for it in MEASURES), list(off_grid.distances("1"))]
    for graph in others:
        answers += [list(graph.ranking(measure=it)) for it in ("closeness", "reachable_edges")]
        vertices = graph.vertices()["vertex"].tolist()
        answers += [graph.table(vertices, vertices, metric=it).matrix() for it in ("fastest", "hops")]
    return answers


def test_a_processor_without_vector_extensions_gives_the_very_same_answers(tmp_path):
    Graph(contents_of(conversations(0, spacing=1000, lags=(1, 2)))).save(tmp_path / "0")
    for seed in range(2, 82, 2):
        if (case := Case(seed)).tick < 2**31:
            case.graph.save(tmp_path / str(seed))
    program = (
        "import json, sys, tests.ranking.test_routes as it; print(json.dumps(it.vector_answers(sys.argv[1])))"
    )
    generic = environment(NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="")
    done = subprocess.run(
        [sys.executable, "-c", program, tmp_path], env=generic, cwd=PROJECT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == vector_answers(tmp_path)


def test_threads_that_share_a_wave_sweep_each_source_once(monkeypatch):
    graph, swept = substream.read(busy_graph(1500, 20_000)), []
    right = [graph.ranking(measure=it, threads=1).to_arrow() for it in MEASURES]
    sources_by = wave.Wave._sources_by

    def slowly(shared, stride):
        for some in sources_by(shared, stride):
            time.sleep(0.01)  # so that the others get a piece
            swept.append((id(shared.room), some))
            yield some

    monkeypatch.setattr(wave.Wave, "_sources_by", slowly)
    for measure, table in zip(MEASURES, right, strict=True):
        swept.clear()
        assert graph.ranking(measure=measure, threads=3).to_arrow() == table
        assert sum(end - first for _, (first, end) in swept) == 1500 and len(dict(swept)) > 1
