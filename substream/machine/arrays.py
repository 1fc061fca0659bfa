"""Names for the array types that the library passes around."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Int32s = NDArray[np.int32]
Int64s = NDArray[np.int64]
Floats = NDArray[np.float64]
Words = NDArray[np.uint64]

INT32, INT64, BYTE = np.dtype(np.int32), np.dtype(np.int64), np.dtype(np.uint8)
"""NumPy takes these more quickly than the types, which shows in a small query."""

AnyArray = TypeVar("AnyArray", bound=Array)


def frozen(array: AnyArray) -> AnyArray:
    """A read-only view. Numba then sees built and mapped arrays as one type, and compiles once."""
    if not array.flags.writeable:
        return array
    view = array.view()
    view.setflags(write=False)
    return view
