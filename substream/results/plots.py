"""Results as matplotlib charts. A result's columns say which chart it gets."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyarrow as pa
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from substream.machine.arrays import Array
from substream.results.display import label
from substream.terms import POINTS_IN_TIME

_MOST_BARS, _MOST_LABELS, _BINS = 20, 40, 40


def draw(table: pa.Table, about: dict[str, Any], axes: Axes) -> None:
    """The table has dates and floats, and its ids are text."""
    names = set(table.column_names)
    if "via" in names:
        _tree(table, about, axes)
    elif "distance" in names:
        _histogram(table.filter(table["distance"].is_valid()), about["metric"], axes)
    elif {"source", "departure"} <= names:
        _path(table, axes)
    elif "departure" in names:
        _over_time(
            table, "departure", "duration", _values(table, "arrival") - _values(table, "departure"), axes, "o"
        )
    elif "vertex" in names and (measure := about.get("measure", "closeness")) in names:
        _bars(table[:_MOST_BARS], measure, axes)
    elif {"start", "end"} <= names:
        measure = next(it for it in ("closeness", "reach", "edges") if it in names)
        # A spread counts what is reached by the end of a stretch.
        _over_time(
            table, "end" if measure == "reach" else "start", measure, _values(table, measure), axes, "-"
        )
    else:
        raise TypeError("This result is a list, and has no chart. Print it, or use to_pandas().")


def _bars(table: pa.Table, measure: str, axes: Axes) -> None:
    errors = _values(table, "standard_error") if "standard_error" in table.column_names else None
    axes.barh(np.arange(len(table)), _values(table, measure), xerr=errors)
    _name_rows(axes, _labels(table, "vertex"))
    axes.set_xlabel(measure.replace("_", " "))


def _histogram(table: pa.Table, metric: str, axes: Axes) -> None:
    values = _moments(table, "distance", axes, "time")
    bins: Any = _BINS
    if len(values) and metric == "hops":
        bins = np.arange(values.min(), values.max() + 2) - 0.5
    elif metric not in POINTS_IN_TIME and len(values) and 0 < 100 * values.min() < values.max():
        bins = np.geomspace(values.min(), values.max(), _BINS + 1)
        axes.set_xscale("log")
    axes.hist(values, bins)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel=f"distance ({metric.replace('_', ' ')})", ylabel="vertices")


def _over_time(table: pa.Table, moment: str, name: str, values: Array, axes: Axes, style: str) -> None:
    axes.plot(_moments(table, moment, axes), values, style)
    axes.set(xlabel=moment, ylabel=name)
    axes.set_ylim(bottom=0)


def _path(table: pa.Table, axes: Axes) -> None:
    times = np.column_stack([_moments(table, it, axes) for it in ("departure", "arrival")]).ravel()
    axes.plot(times, (np.arange(len(times)) + 1) // 2, marker="o")
    _name_rows(axes, _labels(table[:1], "source") + _labels(table, "target"))
    axes.set_xlabel("time")


def _tree(table: pa.Table, about: dict[str, Any], axes: Axes) -> None:
    """Time runs across, and each vertex hangs from its `via`."""
    vertices, vias = table["vertex"].to_pylist(), table["via"].to_pylist()
    near, far = (_moments(table, it, axes) for it in ("departure", "arrival"))
    near, far = (far, near) if "target" in about else (near, far)
    rows = _depth_first(vertices, vias)
    time_of = dict(zip(vertices, far, strict=True))
    elbows = [
        [(time_of.get(via, left), rows[via]), (left, rows[via]), (reached, rows[vertex])]
        for vertex, via, left, reached in zip(vertices, vias, near, far, strict=True)
    ]
    is_small = len(rows) <= _MOST_LABELS
    axes.add_collection(LineCollection(elbows, linewidths=1 if is_small else 0.3, colors="0.6"))
    axes.scatter(far, [rows[it] for it in vertices], 16 if is_small else 3, zorder=2)
    labels = dict(zip([*vias, *vertices], _labels(table, "via") + _labels(table, "vertex"), strict=True))
    _name_rows(axes, [labels[it] for it in rows])
    axes.set_xlabel("time")


def _depth_first(vertices: list[str], vias: list[str]) -> dict[str, int]:
    """Each vertex's row. Best walks need not form a tree, so a vertex may have no root above it."""
    children, rows = defaultdict(list), dict[str, int]()
    for vertex, via in zip(vertices, vias, strict=True):
        children[via].append(vertex)
    waiting = [*reversed(vertices), *sorted(set(vias) - set(vertices), reverse=True)]
    while waiting:
        if (vertex := waiting.pop()) not in rows:
            rows[vertex] = len(rows)
            waiting += reversed(children[vertex])
    return rows


def _moments(table: pa.Table, name: str, axes: Axes, as_dates: str | None = None) -> Array:
    """Places across. Where the graph has dates, the axis shows them."""
    if (column := as_dates or f"{name}_time") not in table.column_names or not len(table):
        return _values(table, name)
    zone = table[column].type.tz
    axes.xaxis.set_major_locator(locator := dates.AutoDateLocator(zone))
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, zone))
    return np.asarray(dates.date2num(_values(table, column)))


def _values(table: pa.Table, name: str) -> Array:
    return np.asarray(table[name].to_numpy())


def _labels(table: pa.Table, role: str) -> list[str]:
    names = "name" if role == "vertex" else f"{role}_name"
    return list(map(label, table[names if names in table.column_names else role].to_pylist()))


def _name_rows(axes: Axes, labels: list[str]) -> None:
    """From the top down."""
    shown = labels if len(labels) <= _MOST_LABELS else []
    axes.set_yticks(range(len(shown)), shown, parse_math=False)
    axes.yaxis.set_inverted(True)
