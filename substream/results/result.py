"""What queries return, in the library and in the client alike."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from substream.machine.arrays import Array
from substream.results.columns import Column, Ready

if TYPE_CHECKING:
    import pandas

Columns = dict[str, Column]


def short_columns(columns: Columns) -> Callable[[slice], Columns]:
    """For a result that is made whole, as it has few rows."""
    return lambda rows: {name: Ready(column.arrow()[rows]) for name, column in columns.items()}


class Result:
    """Rows, best first, and in `about` the fields that describe them all.

    Iterating gives a dict per row, and `result["vertex"]` one column as a NumPy array.
    Rows are sorted and given their ids when they are first looked at.
    """

    def __init__(self, about: dict[str, Any], length: int, columns: Callable[[slice], Columns]) -> None:
        self.about = about
        self._length, self._make_columns = length, columns
        self._made: Columns | None = None

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[dict[str, Any]]:
        columns = self._columns()
        rows = zip(*[column.values() for column in columns.values()], strict=True)
        return iter([dict(zip(columns, row, strict=True)) for row in rows])

    def __getitem__(self, name: str) -> Array:
        """Decimal times come as the nearest floats. `to_arrow` and the rows have them exactly."""
        array = self.column(name)
        if pa.types.is_decimal(array.type):
            array = array.cast(pa.string()).cast(pa.float64())
        values: Array = array.to_numpy(zero_copy_only=False)
        return values

    def __repr__(self) -> str:
        fields = "".join(f", {name}={value!r}" for name, value in self.about.items())
        return f"{type(self).__name__}({len(self)} rows{fields})"

    def column(self, name: str) -> pa.Array:
        return self._columns()[name].arrow()

    def to_arrow(self) -> pa.Table:
        columns = self._columns()
        return pa.Table.from_arrays([column.arrow() for column in columns.values()], list(columns))

    def to_pandas(self) -> "pandas.DataFrame":
        return self.to_arrow().to_pandas()

    def _parts(self, rows: int) -> Iterator[Columns]:
        """At least one. Unlike all columns together, they are not kept."""
        for first in range(0, max(1, self._length), rows):
            yield self._make_columns(slice(first, min(first + rows, self._length)))

    def _columns(self) -> Columns:
        if self._made is None:
            self._made = self._make_columns(slice(0, self._length))
        return self._made


class Distances(Result):
    """Rows of `vertex` and `distance`."""

    @property
    def reached(self) -> int:
        """How many vertices have a distance, whatever the `limit`."""
        return int(self.about["reached"])


class Path(Result):
    """Rows of `source`, `target`, `departure` and `arrival`: the edges in turn."""

    @property
    def distance(self) -> int | Decimal | None:
        """None if there is no path."""
        distance: int | Decimal | None = self.about["distance"]
        return distance


class Table(Result):
    """Rows of `source`, `target` and `distance`, source by source. Without a path the distance is null."""

    def matrix(self) -> list[list[int | Decimal | None]]:
        """A list of distances per source."""
        cells, width = self._columns()["distance"].values(), len(self.about["targets"])
        return [cells[first : first + width] for first in range(0, len(cells), width)]


class Ranking(Result):
    """Rows of `rank`, `vertex` and the measure, with its `standard_error` if it is an estimate."""

    @property
    def summary(self) -> dict[str, Any] | None:
        """The `mean`, `max` and `sum` over all vertices, if it was asked for."""
        summary: dict[str, Any] | None = self.about.get("summary")
        return summary
