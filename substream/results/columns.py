"""The columns of a result. Each gives a few rows as Python values, or many as an Arrow array."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pyarrow as pa

from substream.machine.arrays import Array, Int64s
from substream.machine.arrow import bit_buffer, from_buffers, from_numpy, py_buffer
from substream.model.clock import Clock
from substream.model.iso_dates import iso_dates

if TYPE_CHECKING:
    from substream.model.vertices import Vertices

_WHOLE = pa.int64()


class Column(Protocol):
    def values(self) -> list[Any]: ...
    def arrow(self) -> pa.Array: ...


@dataclass(slots=True)
class Ready:
    array: pa.Array

    def values(self) -> list[Any]:
        return list(self.array.to_pylist())

    def arrow(self) -> pa.Array:
        return self.array


@dataclass(slots=True)
class Plain:
    array: Array

    def values(self) -> list[Any]:
        return list(self.array.tolist())

    def arrow(self) -> pa.Array:
        return from_numpy(self.array)


@dataclass(slots=True)
class Ids:
    vertices: "Vertices"
    numbers: Array
    names: bool = False

    def values(self) -> list[Any]:
        return self.vertices.texts(self.numbers, self.names)

    def arrow(self) -> pa.Array:
        return self.vertices.arrow(self.numbers, self.names)


@dataclass(slots=True)
class Ticks:
    """Times or durations in the graph's unit: integers, or exact decimals where the graph has them."""

    ticks: Int64s
    clock: Clock
    present: Array | None = None

    def values(self) -> list[Any]:
        if self.clock.decimals or self.present is not None:
            return list(self.arrow().to_pylist())
        return list(self.ticks.tolist())

    def arrow(self) -> pa.Array:
        return decimal_array(self.ticks, 38, self.clock.decimals, self.present)


@dataclass(slots=True)
class Dates:
    ticks: Int64s
    clock: Clock

    def values(self) -> list[Any]:
        return [self.clock.iso(tick) for tick in self.ticks.tolist()]

    def arrow(self) -> pa.Array:
        return iso_dates(self.ticks, self.clock)


def decimal_array(ticks: Int64s, precision: int, decimals: int, present: Array | None = None) -> pa.Array:
    """Plain integers if there are no decimals."""
    kind, data = _WHOLE, np.ascontiguousarray(ticks)
    if decimals:
        kind, data = pa.decimal128(precision, decimals), np.stack([data, data >> 63], axis=1)
    valid = None if present is None else bit_buffer(present)
    return from_buffers(kind, len(ticks), [valid, py_buffer(data)])


def vertex_columns(name: str, vertices: "Vertices", numbers: Array) -> dict[str, Column]:
    """An id column, and beside it the names, if the graph has them."""
    columns: dict[str, Column] = {name: Ids(vertices, numbers)}
    if vertices.names:
        columns["name" if name == "vertex" else f"{name}_name"] = Ids(vertices, numbers, names=True)
    return columns


def time_columns(clock: Clock, **moments: Int64s) -> dict[str, Column]:
    """Points in time, and beside them their dates, if the graph has a unit."""
    columns: dict[str, Column] = {name: Ticks(ticks, clock) for name, ticks in moments.items()}
    if clock.unit:
        columns |= {f"{name}_time": Dates(ticks, clock) for name, ticks in moments.items()}
    return columns
