"""The state of a pass. Every query leaves it clean, so a query costs what it touches."""

from collections import defaultdict
from typing import Any

import numpy as np

from substream.machine.arrays import Int32s
from substream.machine.layout import ANSWER, VALUE
from substream.passes.one_value import clear_rows, list_marked


class Workspace:
    def __init__(self, rows: int, dtype: np.dtype[Any]) -> None:
        self.rows, self.forever, self.unreached = rows, int(np.iinfo(dtype).max), int(np.iinfo(dtype).min)
        self.state = np.empty((rows, 2), dtype)
        self.state[:, VALUE], self.state[:, ANSWER] = self.unreached, self.forever
        self.touched: Int32s = np.empty(rows + 8, np.int32)
        self.count = 0
        self.marks = np.zeros(rows // 64 * 64 + 64, np.uint8)

    def start_at(self, row: int) -> None:
        self.state[row, VALUE], self.touched[0], self.count = self.forever, row, 1

    def reached(self) -> Int32s:
        return self.touched[: self.count]

    def clean(self) -> None:
        clear_rows(self.state, self.marks, self.reached())

    def clean_marked(self) -> None:
        self.count = list_marked(self.marks, self.rows, self.touched)
        self.clean()


_idle: dict[int, list[Workspace]] = defaultdict(list)


def borrow(rows: int, dtype: np.dtype[Any]) -> Workspace:
    """Any graph may use any workspace that is large enough."""
    try:
        workspace = _idle[dtype.itemsize].pop()
        if workspace.rows >= rows:
            return workspace
    except IndexError:
        pass
    return Workspace(rows + rows // 32, dtype)


def give_back(workspace: Workspace) -> None:
    """Only after a query that ended well: one that failed may have left it dirty."""
    _idle[workspace.state.itemsize].append(workspace)
