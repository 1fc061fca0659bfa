"""Graphs and jobs, as a table for people or as CSV."""

import csv
import io
from datetime import datetime
from decimal import Decimal
from typing import Any

from substream_app.cli.flags import Format
from substream_app.cli.output import write_data, write_lines
from substream_app.cli.spelling import dates, duration, exact
from substream_app.cli.tables import Column, note, table_lines

Fields = dict[str, Any]
_GRAPH_FIELDS = ("name", "version", "vertices", "edges", "directed", "start", "end", "time_unit", "error")
_JOB_FIELDS = (
    *("id", "kind", "graph", "status", "phase", "progress", "remaining_seconds"),
    *("created_at", "started_at", "finished_at", "error"),
)


def write_graphs(graphs: list[Fields], format: Format) -> None:
    if format == "csv":
        return write_data(_csv(graphs, _GRAPH_FIELDS))
    sound = [graph for graph in graphs if "error" not in graph]
    spans = [_span(graph) for graph in sound]
    columns = [
        Column("name", [graph["name"] for graph in sound]),
        *(Column(it, [f"{graph[it]:,}" for graph in sound], numeric=True) for it in _GRAPH_FIELDS[1:4]),
        Column("start", [start for start, _ in spans]),
        Column("end", [end for _, end in spans]),
        Column("zone", [graph["timezone"] or "" for graph in sound]),
    ]
    lines = table_lines(columns) if graphs else [note("No graphs yet. Add one with: substream upload FILE")]
    return write_lines(lines + _errors(graphs, "name"))


def write_jobs(jobs: list[Fields], format: Format) -> None:
    if format == "csv":
        return write_data(_csv(jobs, _JOB_FIELDS))
    created = (datetime.fromisoformat(job["created_at"]).astimezone() for job in jobs)
    columns = [
        *(Column(field, [job[field] for job in jobs]) for field in _JOB_FIELDS[:4]),
        Column("created", [f"{moment:%Y-%m-%d %H:%M}" for moment in created]),
        Column("progress", list(map(_progress, jobs))),
    ]
    failed = [job for job in jobs if job["status"] == "failed"]
    return write_lines(table_lines(columns) + _errors(failed, "id") if jobs else [note("No jobs.")])


def _span(graph: Fields) -> list[str]:
    stamps = [graph.get("start_time"), graph.get("end_time")]
    if all(stamps):
        return [dates([str(stamp)])[0] for stamp in stamps]
    return [exact(graph["start"]), exact(graph["end"])]


def _progress(job: Fields) -> str:
    if job["status"] != "running":
        return ""
    seconds = job["remaining_seconds"]
    left = "" if seconds is None else f", {duration(round(seconds), 's')} left"
    return f"{job['phase']} {job['progress']:.0%}{left}"


def _errors(rows: list[Fields], key: str) -> list[str]:
    return [note(f"{row[key]}: {row['error']['detail']}") for row in rows if row.get("error")]


def _csv(rows: list[Fields], names: tuple[str, ...]) -> bytes:
    """No cell is free text, so a spreadsheet finds no formula. Of an error there is only its code."""
    text = io.StringIO()
    cells = ([_cell(row.get(name)) for name in names] for row in rows)
    csv.writer(text, lineterminator="\n").writerows([names, *cells])
    return text.getvalue().encode()


def _cell(value: Any) -> Any:
    match value:
        case bool():
            return str(value).lower()
        case Decimal():
            return exact(value)
        case {"code": code}:
            return code
    return value
