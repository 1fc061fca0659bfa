from itertools import cycle

import numpy as np
import pytest

import substream
from substream import Graph
from substream.passes.gauge import Gauge
from substream.passes.scope import scope_of
from substream.ranking import betweenness
from substream.ranking.ranker import Question, Ranker, merged
from substream.sweeps import wave
from substream.sweeps.compiling import compiler
from tests import naive
from tests.random_graphs import cases, contents_of, conversations, pairs
from tests.service.loads import busy_graph


def scores(graph, **asked):
    return dict(pairs(graph.ranking(measure="betweenness", **asked), "vertex", "betweenness"))


@pytest.mark.parametrize("metric", naive.METRICS)
def test_it_is_what_a_list_of_all_walks_gives(metric, monkeypatch):
    brokers = 0
    for number, case in enumerate(cases(400, sizes=(6, 9, 12), vertices=(4, 5, 7))):
        monkeypatch.setattr(compiler, "MANY_VERTICES", 0 if number % 7 == 0 else 100)
        asked = {"metric": metric, **(case.scope() if number % 3 else {})}
        right = naive.betweenness(case.edges, **asked)
        assert scores(case.graph, **asked) == pytest.approx(right, rel=1e-12, abs=0)
        brokers += any(it % 1 for it in right.values())
    assert brokers > 5  # some walks tie


def test_a_walk_that_must_keep_moving_passes_a_vertex_twice():
    edges = [("a", "b", 0, 1), ("b", "c", 2, 3), ("c", "b", 4, 5), ("b", "d", 6, 7)]
    assert scores(Graph(contents_of(edges)), max_wait=1) == {"b": 4, "c": 1, "a": 0, "d": 0}


def test_by_hops_the_scores_sum_to_the_inner_vertices_of_all_best_walks():
    for case in cases(200):
        scope = case.scope()
        hops = case.graph.table(case.vertices, case.vertices, metric="hops", **scope).matrix()
        right = sum(it - 1 for row in hops for it in row if it)
        assert sum(scores(case.graph, metric="hops", **scope).values()) == pytest.approx(right, rel=1e-12)


@pytest.mark.parametrize("metric", ["hops", "earliest_arrival"])
def test_counts_may_outgrow_a_double(metric):
    """A stage is passed through `up` in two ways, and through `down` in one."""
    stages, edges = 2000, []
    for at in range(stages):
        edges += [(f"{at}", f"up{at}", 4 * at + it, 4 * at + it + 1) for it in (0, 1)]
        edges += [(f"{at}", f"down{at}", 4 * at, 4 * at + 1)]
        edges += [(f"{way}{at}", f"{at + 1}", 4 * at + 2, 4 * at + 3) for way in ("up", "down")]
    found = scores(Graph(contents_of(edges)), metric=metric)
    for at in range(stages):
        across = (3 * at + 1) * (3 * (stages - at) - 2)
        assert found[f"{at}"] == pytest.approx(9 * at * (stages - at), rel=1e-11)
        assert (found[f"up{at}"], found[f"down{at}"]) == pytest.approx(
            (2 * across / 3, across / 3), rel=1e-11
        )


def test_a_chain_of_2000_stages_with_three_edges_each():
    edges = [(f"{at}", f"{at + 1}", 3 * at + it, 3 * at + it + 1) for at in range(2000) for it in range(3)]
    right = {f"{at}": at * (2000 - at) for at in range(2001)}
    assert scores(Graph(contents_of(edges)), metric="hops") == pytest.approx(right, rel=1e-11)


@pytest.mark.parametrize("asked", [{"metric": "hops"}, {"max_wait": 200}, {"samples": 150}])
def test_threads_short_tapes_and_passes_in_pieces_change_no_bit(asked, monkeypatch):
    graph = Graph(contents_of(conversations(0, 1, (0, 1, 5))))
    right = graph.ranking(measure="betweenness", threads=1, **asked).to_arrow()
    assert graph.ranking(measure="betweenness", threads=3, direction="in", **asked).to_arrow() == right
    monkeypatch.setattr(wave, "STEPS_PER_CALL", 64 * 7)
    monkeypatch.setattr(betweenness, "PARTS_BYTES", 1000)
    monkeypatch.setattr(wave, "_MOST_STATE_BYTES", 0)
    assert graph.ranking(measure="betweenness", threads=2, **asked).to_arrow() == right


@pytest.mark.parametrize("samples", [None, 2000])
def test_shards_make_up_the_very_same_scores(samples):
    graph = substream.read(busy_graph(3000, 9000))._contents
    question = Question("betweenness", False, scope_of(graph, {}), Gauge("hops"), samples)
    ranker = Ranker(graph, question)
    whole, joined = ranker.everyone(), merged(graph, question, [ranker.shard(it, 3) for it in (2, 0, 1)])
    assert whole.scores.any() and np.array_equal(whole.scores, joined.scores)
    assert np.array_equal(whole.errors, joined.errors) and whole.samples == joined.samples == samples


def test_estimates_average_to_the_exact_scores_and_spread_as_their_errors_say():
    graph, seeds = Graph(contents_of(conversations(1, 1, (1,)))), 400
    best = dict(list(scores(graph, metric="hops").items())[:30])
    rankings = (
        graph.ranking(measure="betweenness", metric="hops", samples=100, seed=it) for it in range(seeds)
    )
    rows = [{row["vertex"]: row for row in ranking} for ranking in rankings]
    for vertex, exact in best.items():
        estimates, errors = (
            np.array([it[vertex][name] for it in rows]) for name in ("betweenness", "standard_error")
        )
        assert abs(estimates.mean() - exact) < 4 * estimates.std() / seeds**0.5
        assert np.sqrt((errors**2).mean()) == pytest.approx(estimates.std(), rel=0.12)


def test_a_sample_of_all_sources_is_exact_and_one_of_a_single_source_has_finite_errors():
    for case, metric in zip(cases(60), cycle(naive.METRICS), strict=False):
        asked = {"measure": "betweenness", "metric": metric, "normalize": True}
        ranking, others = case.graph.ranking(samples=1000, **asked), len(case.vertices) - 1
        assert ranking.about["samples"] == len({edge[0] for edge in case.edges})
        assert not ranking["standard_error"].any()
        right = {
            it: value / max(1, others * (others - 1))
            for it, value in scores(case.graph, metric=metric).items()
        }
        assert dict(pairs(ranking, "vertex", "betweenness")) == right
        assert np.isfinite(case.graph.ranking(samples=1, **asked)["standard_error"]).all()


def test_a_sample_is_the_same_however_the_graph_was_put_together():
    for case in cases(40):
        whole = scores(Graph(contents_of(case.edges)), samples=3, seed=7)
        assert scores(case.graph, samples=3, seed=7) == pytest.approx(whole, rel=1e-12)
