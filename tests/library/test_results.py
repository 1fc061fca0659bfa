"""Results as a notebook's user handles them."""

import multiprocessing
import pickle
import re
from decimal import Decimal

import matplotlib
import pandas as pd
import polars as pl
import pytest
from matplotlib import pyplot

import substream
from tests.processes import FERRIES

matplotlib.use("agg")
HOSTILE = "<b>$x^$\x1b[2J"
FRAME = pd.DataFrame({"source": [1, 2, 1], "target": [2, 30, 30], "time": [0.5, 1.75, 9.0]})


@pytest.fixture(scope="module")
def ferries():
    return substream.read(FERRIES, timezone="Europe/Oslo")


@pytest.fixture(scope="module")
def hostile():
    return substream.read({"source": [HOSTILE, "b"], "target": ["b", "c"], "time": [1, 2]})


def every_kind(graph):
    one, other = "Alder Quay", "Tern Rock"
    return [
        graph.distances(one, metric="earliest_arrival"),
        graph.path(one, other),
        graph.table([one, other], [other, one]),
        graph.profile(one, other),
        graph.closeness([one, other]),
        graph.ranking(measure="betweenness", samples=3),
        graph.timeline(one),
        graph.spread(one),
        graph.activity(),
        graph.distances(one, via=True),
        graph.distances(one, limit=0),
        graph.vertices(),
        graph.index(),
    ]


def test_a_result_prints_its_first_rows(ferries):
    assert repr(ferries.distances("Alder Quay", metric="hops")).splitlines()[1:3] == [
        "vertex        distance",
        "Birch Bay            1",
    ]
    shown = repr(ferries.ranking()).splitlines()
    assert shown[0].startswith("Ranking(12 rows, measure='closeness'") and shown[-1] == "… and 2 more"
    assert ferries.ranking()._repr_html_().count("<tr>") == 11


def test_a_users_text_stays_text(hostile):
    result = hostile.distances(HOSTILE), hostile.ranking()
    assert all("\x1b" not in repr(it) and "<b>" not in it._repr_html_() for it in result)
    assert "<td>&lt;b&gt;$x^$\\x1b[2J</td>" in result[1]._repr_html_()
    result[1].plot().figure.canvas.draw()  # as a formula, it would not parse


def test_rows_and_slices_are_those_of_a_list(ferries):
    for result in every_kind(ferries):
        rows = list(result)
        assert repr(result) and [result[at] for at in range(-len(rows), len(rows))] == rows + rows
        for part in (slice(3), slice(-2, None), slice(None, None, -2), slice(5, 2)):
            assert list(result[part]) == rows[part]
        with pytest.raises(IndexError):
            result[len(rows)]
    assert isinstance(ferries.ranking()[:3], substream.Ranking)


def test_a_native_frame_merges_with_the_users_own(service, name):
    with substream.Client(service.url) as client:
        for graph in (substream.read(FRAME), client.upload(name, FRAME)):
            found = graph.distances(1).to_pandas(native=True)
            assert list(map(str, found.dtypes)) == ["int64", "float64"]
            assert FRAME.merge(found, left_on="target", right_on="vertex")["distance"].tolist() == [1, 1, 1]
            assert graph.ranking()[:2].to_polars(native=True)["vertex"].dtype == pl.Int64
            assert graph.distances(1).to_pandas().iloc[0].tolist() == ["2", Decimal(1)]


@pytest.mark.parametrize("odd", ["x", "007", "-0", "0x1f", str(2**63)])
def test_ids_are_integers_only_if_all_the_graphs_are(odd):
    graph = substream.read({"source": ["1", odd], "target": ["2", "9"], "time": [1, 2]})
    assert graph.distances(1).to_pandas(native=True)["vertex"].tolist() == ["2"]


def test_native_dates_are_in_the_graphs_zone(ferries, service, name):
    with substream.Client(service.url) as client:
        for graph in (ferries, client.upload(name, FERRIES, timezone="Europe/Oslo")):
            first = graph.path("Alder Quay", "Birch Bay").to_pandas(native=True)["departure_time"][0]
            assert first == pd.Timestamp(graph.path("Alder Quay", "Birch Bay")[0]["departure_time"])
            assert str(first.tz) == "Europe/Oslo"


@pytest.mark.parametrize("moment", ["1850-01-01T12:00:00Z", "2025-01-01T12:00:00.123456789Z"])
def test_old_and_fine_dates_are_native_too(moment):
    graph = substream.read({"source": ["a"], "target": ["b"], "time": [moment]}, timezone="Europe/London")
    assert graph.path("a", "b").to_pandas(native=True)["departure_time"][0] == pd.Timestamp(moment)


def test_each_chart_shows_its_results_numbers(ferries):
    ranking, spread = ferries.ranking(), ferries.spread("Alder Quay")
    bars = ranking.plot()
    assert [it.get_width() for it in bars.patches] == ranking["closeness"].tolist()
    assert [it.get_text() for it in bars.get_yticklabels()] == ranking["vertex"].tolist()
    assert sum(it.get_height() for it in ferries.distances("Alder Quay").plot().patches) == 11
    assert spread.plot().lines[0].get_ydata().tolist() == spread["reach"].tolist()
    timeline, path = ferries.timeline("Alder Quay"), ferries.path("Alder Quay", "Tern Rock")
    assert timeline.plot().lines[0].get_ydata().tolist() == timeline["closeness"].tolist()
    assert [it.get_text() for it in path.plot().get_yticklabels()] == ["Alder Quay", *path["target"]]
    tree = ferries.distances("Alder Quay", metric="earliest_arrival", via=True).plot()
    assert len(tree.collections[0].get_segments()) == 11
    assert tree.get_yticklabels()[0].get_text() == "Alder Quay"
    pyplot.close("all")


def test_every_result_but_a_list_is_drawn_on_the_axes_that_it_is_given(ferries):
    *charts, _, listing = every_kind(ferries)
    axes = pyplot.subplots()[1]
    for result in (*charts, ferries.path("Tern Rock", "Alder Quay", end="2025-06-02T06:01")):
        axes.clear()
        assert result.plot(axes) is axes and axes.get_xlabel()
    with pytest.raises(TypeError, match="no chart"):
        listing.plot(axes)
    pyplot.close("all")


def test_results_pickle_without_their_graph(ferries):
    for result in every_kind(ferries):
        copy = pickle.loads(packed := pickle.dumps(result))
        assert (type(copy), copy.about, list(copy)) == (type(result), result.about, list(result))
        assert copy.to_arrow(native=True) == result.to_arrow(native=True) and b"Contents" not in packed


def test_a_pool_hands_back_results_and_errors(ferries):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply_async(ferries.distances, ["Alder Quay"]).get(200).reached == 11
        with pytest.raises(substream.SubstreamError, match=re.escape("no vertex 'Alder Qay'")) as refusal:
            pool.apply_async(ferries.distances, ["Alder Qay"]).get(200)
    assert (refusal.value.code, refusal.value.extra["suggestions"][0]) == ("vertex_not_found", "Alder Quay")
