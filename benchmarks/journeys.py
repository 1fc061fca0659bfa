"""Journeys beside the same feed without walking: `python -m benchmarks.journeys`."""

import io
import warnings
import zipfile
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

import substream
from benchmarks.graphs import DATA
from benchmarks.measure import agree, duration, header, row, timed
from substream.warm_up import warm_up

_SIDE, _METRES_APART, _LEGS_PER_TRIP = 100, 250, 25


def generated_feed() -> bytes:
    """10,000 stops on a jittered grid, with a line both ways along each quarter of each street."""
    random = np.random.default_rng(0)
    degrees = (
        (np.indices((_SIDE, _SIDE)).reshape(2, -1).T + random.uniform(-0.3, 0.3, (_SIDE**2, 2)))
        * _METRES_APART
        / 111_195
    )
    grid = np.arange(_SIDE**2).reshape(_SIDE, _SIDE)
    firsts = np.linspace(0, _SIDE - _LEGS_PER_TRIP - 1, 4).astype(int)
    lines = [
        street[at : at + _LEGS_PER_TRIP + 1][::way]
        for street in (*grid, *grid.T)
        for at in firsts
        for way in (1, -1)
    ]
    trips, calls = list[str](), list[str]()
    for line in lines:
        first, gaps = (
            random.integers(5 * 3600, 6 * 3600),
            np.r_[0, random.integers(30, 90, _LEGS_PER_TRIP).cumsum()],
        )
        for run in range(10**6 // _LEGS_PER_TRIP // len(lines)):
            trips.append(f"{len(trips)},day")
            for sequence, (stop, time) in enumerate(
                zip(line.tolist(), (first + 2400 * run + gaps).tolist(), strict=True)
            ):
                calls.append(
                    f"{len(trips) - 1},{stop},{sequence},{time // 3600}:{time // 60 % 60:02}:{time % 60:02},"
                )
    files = {
        "agency": ["agency_timezone", "UTC"],
        "stops": [
            "stop_id,stop_lat,stop_lon",
            *(f"{at},{north:.6f},{east:.6f}" for at, (north, east) in enumerate(degrees)),
        ],
        "calendar_dates": ["service_id,date,exception_type", "day,20250602,1"],
        "trips": ["trip_id,service_id", *trips],
        "stop_times": ["trip_id,stop_id,stop_sequence,arrival_time,departure_time", *calls],
    }
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, lines_of_text in files.items():
            archive.writestr(f"{name}.txt", "\n".join(lines_of_text))
    return packed.getvalue()


def measure(feed: object, rounds: int, **options: Any) -> list[float]:
    """Reading, a query with its rows, and a full ranking."""
    reading, graph = timed(partial(substream.read, feed, **options))
    stops = np.random.default_rng(0).choice(graph.vertices()["vertex"], 50).tolist()
    graph.distances(stops[0])
    query = min(timed(lambda: [graph.distances(it).to_arrow() for it in stops])[0] for _ in range(rounds))
    rankings = [timed(partial(graph.ranking, progress=None)) for _ in range(rounds)]
    best = rankings[0][1][0]
    agree(graph.closeness(best["vertex"])[0]["closeness"] == best["closeness"], "the ranking and a query")
    return [reading, query / len(stops), min(seconds for seconds, _ in rankings)]


def main() -> None:
    warnings.simplefilter("ignore", substream.ReadWarning)
    warm_up()
    large = generated_feed()
    for title, feed, rounds in (
        ("Cairns", DATA / "cairns_gtfs.zip", 15),
        ("10,000 stops, a million legs", large, 1),
    ):
        header(title, "Without `walk`", "`walk=400`", "Ratio")
        both = zip(measure(feed, rounds), measure(feed, rounds, walk=400), strict=True)
        for work, (plain, walking) in zip(("Reading", "One query", "Full ranking"), both, strict=True):
            row(work, duration(plain), duration(walking), f"{walking / plain:.1f}×")

    def too_far() -> bool:
        with suppress(substream.SubstreamError):
            return not substream.read(large, walk=50_000)
        return True

    seconds, is_refused = timed(too_far)
    agree(is_refused, "a walk of 50 km and the limit on edges")
    row("Refusing `walk=50000`", "", duration(seconds), "")


if __name__ == "__main__":
    main()
