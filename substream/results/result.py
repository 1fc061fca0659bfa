"""What queries return, in the library and in the client alike."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from operator import index
from reprlib import Repr
from typing import TYPE_CHECKING, Any, Self, SupportsIndex, overload

import pyarrow as pa

from substream.machine.arrays import Array
from substream.machine.arrow import table_of
from substream.results.columns import Column, Ready
from substream.results.display import ROWS, as_html, as_text
from substream.results.frames import Native, as_floats, native_table

if TYPE_CHECKING:
    import pandas
    import polars
    from matplotlib.axes import Axes

Columns = dict[str, Column]
_SHORT = Repr()
_SHORT.maxstring = _SHORT.maxother = 60


def short_columns(columns: Columns) -> Callable[[slice], Columns]:
    """For a result that is made whole, as it has few rows."""
    return lambda rows: {name: Ready(column.arrow()[rows]) for name, column in columns.items()}


def _rows(columns: Columns) -> list[dict[str, Any]]:
    rows = zip(*[column.values() for column in columns.values()], strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


class Result:
    """Rows, best first, and in `about` the fields that describe them all.

    `result[0]` is a row as a dict, `result[:3]` a shorter result, and `result["vertex"]` a column as a
    NumPy array. Rows are sorted and given their ids when they are first looked at.
    """

    _native: Callable[[], Native] = Native
    _made: Columns | None = None

    def __init__(
        self,
        about: dict[str, Any],
        length: int,
        columns: Callable[[slice], Columns],
        table: Callable[[], pa.Table | None] | None = None,
    ) -> None:
        """`table` may know a quicker way to all rows than `columns` is."""
        self.about, self._length = about, length
        self._make_columns, self._make_table = columns, table

    @classmethod
    def _of_table(cls, about: dict[str, Any], table: pa.Table, native: Native) -> Self:
        def columns(rows: slice) -> Columns:
            return {name: Ready(table[name][rows].combine_chunks()) for name in table.column_names}

        result = cls(about, len(table), columns)
        result._native = lambda: native
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of_table, (self.about, self.to_arrow(), self._native())

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(_rows(self._columns()))

    @overload
    def __getitem__(self, key: str) -> Array: ...
    @overload
    def __getitem__(self, key: SupportsIndex) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, key: slice) -> "Result": ...
    def __getitem__(self, key: str | SupportsIndex | slice) -> Any:
        """In an array, decimal times are the nearest floats. `to_arrow` and the rows have them exactly."""
        if isinstance(key, str):
            return as_floats(self.column(key)).to_numpy(zero_copy_only=False)
        if isinstance(key, slice):
            # A part of a table is no matrix, and a part of a path has another distance.
            kind = Result if isinstance(self, Table | Path) else type(self)
            chosen = pa.array(range(self._length)[key], pa.int64())
            return kind._of_table(self.about, self.to_arrow().take(chosen), self._native())
        if not -self._length <= (row := index(key)) < self._length:
            raise IndexError(f"There is no row {row} among {self._length}.")
        return _rows(self._make_columns(slice(row % self._length, row % self._length + 1)))[0]

    def __repr__(self) -> str:
        return as_text(*self._head())

    def _repr_html_(self) -> str:
        return as_html(*self._head())

    def column(self, name: str) -> pa.Array:
        return self._columns()[name].arrow()

    def to_arrow(self, *, native: bool = False) -> pa.Table:
        """With `native`, ids are integers if all the graph's are, decimals floats, and dates dates."""
        if self._make_table is None or (table := self._make_table()) is None:
            columns = self._columns()
            table = table_of([column.arrow() for column in columns.values()], list(columns))
        return native_table(table, self._native()) if native else table

    def to_pandas(self, *, native: bool = False) -> "pandas.DataFrame":
        """For `native`, see `to_arrow`."""
        return self.to_arrow(native=native).to_pandas()

    def to_polars(self, *, native: bool = False) -> "polars.DataFrame":
        """For `native`, see `to_arrow`."""
        import polars

        return polars.DataFrame(self.to_arrow(native=native))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the chart that suits the result, on `ax` or in a new figure."""
        try:
            from matplotlib import pyplot
        except ModuleNotFoundError as missing:
            raise ModuleNotFoundError("plot() needs matplotlib: pip install matplotlib") from missing
        from substream.results.plots import draw

        axes = ax or pyplot.subplots(layout="constrained")[1]
        draw(native_table(self.to_arrow(), Native(False, self._native().timezone)), self.about, axes)
        return axes

    def _head(self) -> tuple[str, list[str], list[dict[str, Any]], int]:
        fields = "".join(f", {name}={_SHORT.repr(value)}" for name, value in self.about.items())
        columns = self._make_columns(slice(0, min(ROWS, self._length)))
        return f"{type(self).__name__}({len(self)} rows{fields})", list(columns), _rows(columns), len(self)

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
