"""Arrays of 16-lane cells, and the means to write vector instructions on them.

LLVM lowers the vectors to whatever the processor has: AVX-512, AVX2, SSE or NEON.
"""

from collections.abc import Callable
from copy import copy
from ctypes import addressof, c_char
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from substream.machine.arrays import Array
from substream.machine.bits import data_of

LANES = 16
_INDEX = ir.IntType(64)


def new_cells(count: int, dtype: Any) -> Array:
    """Cells that start on cache lines, with no values yet."""
    size = count * LANES * np.dtype(dtype).itemsize
    raw = np.empty(size + 64, np.uint8)
    skip = -addressof(c_char.from_buffer(raw.data)) % 64
    cells: Array = raw[skip : skip + size].view(dtype)
    return cells.reshape(count, LANES)


def spread(builder: Any, value: Any, lanes: int = LANES) -> Any:
    """The instructions that put a number into every lane."""
    one = builder.insert_element(ir.VectorType(value.type, lanes)(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), lanes)(None))


class Cells:
    """Writes the instructions that work on one array of cells."""

    def __init__(self, context: Any, builder: Any, array_type: Any, array: Any) -> None:
        self.builder, self.bits = builder, array_type.dtype.bitwidth
        self._alignment = min(64, LANES * self.bits // 8)
        self.vector = ir.VectorType(context.get_value_type(array_type.dtype), LANES)
        self.data = builder.bitcast(data_of(context, builder, array_type, array), self.vector.as_pointer())

    @property
    def forever(self) -> Any:
        return self.vector([2 ** (self.bits - 1) - 1] * self.vector.count)

    @property
    def unreached(self) -> Any:
        return self.vector([-(2 ** (self.bits - 1))] * self.vector.count)

    def in_lines(self) -> "Cells":
        """The same, where an instruction takes two cells if they are half a cache line each."""
        lines = copy(self)
        lines.vector = ir.VectorType(self.vector.element, max(LANES, 512 // self.bits))
        return lines

    def load(self, cell: Any, field: int = 0) -> Any:
        return self.builder.load(self._pointer(cell, field), align=self._alignment)

    def store(self, cell: Any, value: Any, field: int = 0) -> None:
        self.builder.store(value, self._pointer(cell, field), align=self._alignment)

    def spread(self, value: Any) -> Any:
        return spread(self.builder, value, self.vector.count)

    def pick(self, operator: str, left: Any, right: Any, unsigned: bool = False) -> Any:
        compare = self.builder.icmp_unsigned if unsigned else self.builder.icmp_signed
        return self.builder.select(compare(operator, left, right), left, right)

    def _pointer(self, cell: Any, field: int) -> Any:
        start = self.builder.gep(self.data, [self.builder.add(cell, _INDEX(field))])
        return self.builder.bitcast(start, self.vector.as_pointer())


def operation(emit: Callable[..., Any], *arguments: Any, returns: Any = types.void) -> Any:
    """An intrinsic's signature and code. `emit` gets arrays as `Cells`, and scalars as they are."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(
            builder,
            *(
                Cells(context, builder, kind, value) if isinstance(kind, types.Array) else value
                for kind, value in zip(signature.args, values, strict=True)
            ),
        )

    return returns(*arguments), generate
