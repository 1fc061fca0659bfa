import numpy as np
import pytest

import substream
from substream.index import auto, sketch
from substream.index.settings import IndexSettings
from substream.index.steps import flags
from substream.machine.step_table import ends_of, times_of
from substream.passes.stream import Stream
from substream.storage.check import faults
from tests import naive
from tests.random_graphs import EXAMPLE, Case, contents_of
from tests.service.loads import busy_graph

STRATEGIES = ["auto", "sketch", "greedy", "none"]


def real_steps(contents, inbound=False):
    """Each edge of the index, by the position of its step."""
    stream, ids = Stream(contents, inbound), contents.vertices.indexed.to_arrow().to_pylist()
    edges = {}
    for at in np.flatnonzero(flags(stream.side.steps.real, len(stream.table))).tolist():
        tail, head = (ids[vertex] for vertex in stream.vertices_of(ends_of(stream.table)[at]))
        edges[at] = (tail, head, *times_of(stream.table)[at].tolist())
    return edges


def reachable(steps, vertex):
    usable = {walk[0] for walk in naive.walks(list(steps.values()), vertex)}
    return {at for at, edge in steps.items() if edge in usable}


@pytest.mark.parametrize("inbound", [False, True])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_vertexs_substream_holds_every_edge_that_it_can_reach(strategy, inbound):
    for seed in range(0, 160, 2):
        case = Case(seed)
        contents = contents_of(case.edges, strategy=strategy, substreams=3)
        side, steps = Stream(contents, inbound).side, real_steps(contents, inbound)
        assert len(steps) == len(case.edges) and not list(faults(contents))
        read = 0
        for number, vertex in enumerate(case.vertices):
            places, words = (it.tolist() for it in side.bitmaps.one(side.substream_of[number]))
            held = {
                64 * place + bit
                for place, word in zip(places, words, strict=True)
                for bit in range(64)
                if word >> bit & 1
            }
            needed, from_first = reachable(steps, vertex), {at for at in held if at >= side.first[number]}
            assert needed <= from_first
            assert side.sizes[side.substream_of[number]] == len(held & set(steps))
            assert (side.substream_of[number] == 0) == (not needed)
            read += len(from_first & set(steps))
        assert side.edges_read == read


def by_the_paper(steps, vertices, count, cost):
    """Each vertex in turn joins the substream that costs least."""
    held, members, chosen = [set() for _ in range(count)], [0] * count, []
    for needed in filter(None, (reachable(steps, vertex) for vertex in vertices)):
        best = min(range(count), key=lambda it: cost(held[it], needed, members[it]))
        held[best] |= needed
        members[best] += 1
        chosen.append(best)
    return [sorted(set(chosen)).index(it) + 1 for it in chosen]


def sketch_cost(held, needed, members):
    def least(edges):
        return set(sorted(sketch.rank_of(at, 7) for at in edges)[:3])

    both = least(held | needed)
    return (members + 1) * (1 - len(both & least(held) & least(needed)) / len(both) + 1) / 2


@pytest.mark.parametrize(
    ("strategy", "cost"), [("greedy", lambda held, needed, _: len(held | needed)), ("sketch", sketch_cost)]
)
def test_greedy_and_sketch_assign_as_the_paper_defines(strategy, cost):
    for seed in range(0, 160, 2):
        case = Case(seed)
        contents = contents_of(case.edges, strategy=strategy, substreams=4, sketch_size=3, seed=7)
        found = [it for it in contents.index.outbound.substream_of.tolist() if it]
        assert found == by_the_paper(real_steps(contents), case.vertices, 4, cost)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_the_same_input_and_settings_give_the_same_files(tmp_path, strategy):
    def stored(folder, seed):
        substream.read(busy_graph(3000, 9000), strategy=strategy, seed=seed).save(tmp_path / folder)
        return next((tmp_path / folder).glob("*.arrays")).read_bytes()

    assert stored("first", 1) == stored("again", 1)
    assert (stored("first", 1) != stored("other", 2)) == (strategy == "sketch")


def test_auto_takes_fewer_substreams_to_keep_its_budget(monkeypatch):
    roomy = substream.read(busy_graph(20_000, 50_000)).describe()["index"]
    monkeypatch.setattr(auto, "budget", lambda edges: 48 * edges)
    tight = substream.read(busy_graph(20_000, 50_000)).describe()["index"]
    assert tight["bytes"] <= 48 * 50_000 < roomy["bytes"] and tight["substreams"] < roomy["substreams"]


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (lambda it: it.index.outbound.bitmaps.words, "outbound substream"),
        (lambda it: it.index.inbound.steps.table[:, 2], "inbound steps"),
        (lambda it: it.index.outbound.first, "start after"),
        (lambda it: it.index.rows.row_of, "a row each"),
        (lambda it: it.indexed.head, "outbound steps"),
    ],
)
def test_the_check_finds_an_index_that_does_not_fit_its_edges(array, words):
    contents = contents_of(EXAMPLE, substreams=2)
    altered = array(contents)
    altered.flags.writeable = True
    altered[0] = 0 if "substream" in words else altered[0] + 1
    assert words in next(faults(contents))


@pytest.mark.parametrize(
    "wrong", [{"strategy": "best"}, {"substreams": 0}, {"sketch_size": 1000}, {"seed": -1}]
)
def test_wrong_settings_are_named(wrong):
    with pytest.raises(substream.SubstreamError, match=next(iter(wrong))):
        IndexSettings(**wrong)


def test_a_large_graph_with_64_bit_times_keeps_the_budget():
    ends = np.random.default_rng(0).integers(300_000, size=(2, 1_200_000))
    graph = substream.read({"source": ends[0], "target": ends[1], "time": np.arange(1_200_000) * 10**9})
    assert graph.describe()["index"]["bytes"] <= 64 * 1_200_000
