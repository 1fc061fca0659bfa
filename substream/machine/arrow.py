"""Between NumPy and Arrow, and Arrow's text functions.

`pa.array`, `pa.scalar` and `to_numpy` import pandas where it is installed, which takes longer than
reading a small graph. So arrays pass through their buffers.
"""

from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from substream.machine.arrays import Array

from_buffers, py_buffer, table_of = pa.Array.from_buffers, pa.py_buffer, pa.Table.from_arrays
"""Looked up once: it is slow in Arrow's modules, which shows in a small query."""
_arrow_type = cache(pa.from_numpy_dtype)


def from_numpy(array: Array) -> pa.Array:
    data = bit_buffer(array) if array.dtype == np.bool_ else py_buffer(np.ascontiguousarray(array))
    return from_buffers(_arrow_type(array.dtype), len(array), [None, data])


def bit_buffer(marks: Array) -> pa.Buffer:
    return py_buffer(np.packbits(marks, bitorder="little"))


def to_numpy(numbers: pa.Array) -> Array:
    """Booleans or integers without nulls."""
    if pa.types.is_boolean(numbers.type):
        return to_numpy(numbers.cast(pa.int8())).view(bool)
    return np.from_dlpack(numbers)


def literal(text: str) -> pa.Scalar:
    buffers = [None, py_buffer(np.array([0, len(text.encode())], np.int64)), py_buffer(text.encode())]
    return from_buffers(pa.large_string(), 1, buffers)[0]


def joined(*parts: pa.Array | str, between: str = "") -> pa.LargeStringArray:
    """The parts side by side, row by row. A string is the same in each row."""
    columns = [literal(part) if isinstance(part, str) else part.cast(pa.large_string()) for part in parts]
    return pc.binary_join_element_wise(*columns, literal(between))


def matches(text: pa.Array, pattern: str) -> Array:
    return to_numpy(pc.match_substring_regex(text, pattern))
