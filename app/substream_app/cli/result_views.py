"""A ranking, distances or a path as a table for people, with a line that sums it up."""

from itertools import pairwise
from typing import Any

from substream.results.result import Distances, Path, Ranking, Result
from substream.terms import POINTS_IN_TIME, TIME_FIELDS
from substream_app.cli.spelling import counted, dates, duration, exact, scores
from substream_app.cli.tables import Column, note, table_lines

Row = dict[str, Any]
_TITLES = {"fastest": "duration", "shortest": "time on edges"}


def result_lines(result: Result, graph: dict[str, Any]) -> list[str]:
    """`graph` is the description, which tells the unit and the zone."""
    return _lines(result, list(result), graph) + list(map(note, result.about.get("warnings", ())))


def _lines(result: Result, rows: list[Row], graph: dict[str, Any]) -> list[str]:
    if isinstance(result, Ranking):
        return _ranking(result, rows, graph)
    if isinstance(result, Path):
        return _path(result, rows, graph)
    assert isinstance(result, Distances)
    return _distances(result, rows, graph)


def _ranking(ranking: Ranking, rows: list[Row], graph: dict[str, Any]) -> list[str]:
    measure, metric = ranking.about["measure"], ranking.about.get("metric", "fastest")
    values = [row[measure] for row in rows]
    cells = [_length(it, metric, graph) for it in values] if measure in TIME_FIELDS else scores(values)
    columns = [
        Column("rank", [str(row["rank"]) for row in rows], numeric=True),
        *_vertices(rows, "vertex", "name"),
        Column(measure.replace("_", " "), cells, numeric=True),
    ]
    if "samples" in ranking.about:
        columns.append(
            Column("standard error", scores([row["standard_error"] for row in rows]), numeric=True)
        )
    total = ranking.about["total"]
    return [
        *table_lines(columns, list(map(float, values))),
        note(f"{counted(total, 'vertex', 'vertices')}.{_cut(rows, total)}"),
    ]


def _distances(distances: Distances, rows: list[Row], graph: dict[str, Any]) -> list[str]:
    about, metric = distances.about, distances.about["metric"]
    reached = counted(distances.reached, "vertex", "vertices")
    if "target" in about:
        summary = f"{about['target']} is reached from {reached}."
    else:
        summary = f"{reached} reached from {about.get('source', 'these sources')}."
    if not rows:
        return [note(summary)]
    title = _TITLES.get(metric, metric.replace("_", " "))
    if metric in POINTS_IN_TIME or "via" in rows[0]:
        summary += _zone(graph)
    if metric in POINTS_IN_TIME:
        cells = _moments(rows, "distance", "time")
    else:
        cells = [_length(row["distance"], metric, graph) for row in rows]
    columns = [*_vertices(rows, "vertex", "name"), Column(title, cells, numeric=True)]
    columns += _vertices(rows, "source", "source_name") + _vertices(rows, "via", "via_name")
    for end in ("departure", "arrival") if "via" in rows[0] else ():
        columns.append(Column(end, _moments(rows, end, f"{end}_time"), numeric=True))
    return [*table_lines(columns), note(summary + _cut(rows, distances.reached))]


def _path(path: Path, rows: list[Row], graph: dict[str, Any]) -> list[str]:
    about, metric = path.about, path.about["metric"]
    if not rows:
        same = about["source"] == about["target"]
        return [
            note(
                "The source is the target."
                if same
                else f"No path from {about['source']} to {about['target']}."
            )
        ]
    ends = [
        {"number": row[it], "date": row.get(f"{it}_time")} for it in ("departure", "arrival") for row in rows
    ]
    times, unit = _moments(ends, "number", "date"), graph["time_unit"]
    waits = [row["departure"] - before["arrival"] for before, row in pairwise(rows)]
    # A row per vertex is half as wide as a row per edge, where vertices have names.
    stops = [
        {"vertex": row[end]} | ({"name": row[f"{end}_name"]} if "source_name" in row else {})
        for row, end in [(rows[0], "source"), *((row, "target") for row in rows)]
    ]
    columns = [
        *_vertices(stops, "vertex", "name"),
        Column("arrival", ["", *times[len(rows) :]], numeric=not unit),
        Column("wait", ["", *(duration(wait, unit) if wait else "" for wait in waits), ""], numeric=True),
        Column("departure", [*times[: len(rows)], ""], numeric=not unit),
    ]
    if "mode" in rows[0]:
        columns.append(Column("by", [*(row["route"] or row["mode"] for row in rows), ""]))
    whole = duration(rows[-1]["arrival"] - rows[0]["departure"], unit)
    summary = f"{counted(len(rows), 'edge', 'edges')}, {whole} from departure to arrival"
    if metric == "shortest":
        summary += f", {duration(about['distance'], unit)} of it on edges"
    return [*table_lines(columns), note(f"{summary}.{_zone(graph)}")]


def _vertices(rows: list[Row], id_field: str, name_field: str) -> list[Column]:
    titles = {
        field: title for field, title in ((id_field, id_field), (name_field, "name")) if field in rows[0]
    }
    return [Column(title, [row[field] or "" for row in rows]) for field, title in titles.items()]


def _moments(rows: list[Row], number: str, date: str) -> list[str]:
    if all(row.get(date) for row in rows):
        return dates([row[date] for row in rows])
    return [exact(row[number]) for row in rows]


def _length(distance: Any, metric: str, graph: dict[str, Any]) -> str:
    return duration(distance, None if metric == "hops" else graph["time_unit"])


def _zone(graph: dict[str, Any]) -> str:
    return f" Times are in {graph['timezone']}." if graph["timezone"] else ""


def _cut(rows: list[Row], total: int) -> str:
    return f" The first {len(rows):,} are shown; --limit sets how many." if len(rows) < total else ""
