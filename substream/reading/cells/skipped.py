"""What becomes of bad rows: the first one fails the read, or all are counted and a few are shown."""

from collections.abc import Callable

from substream.errors import SubstreamError
from substream.machine.arrays import Array
from substream.model.doubts import Doubt

_EXAMPLES = 5


class Skipped:
    def __init__(self, allowed: bool) -> None:
        self.allowed = allowed
        self.count = 0
        self._examples: list[SubstreamError] = []

    def add(self, rows: Array, describe: Callable[[int], SubstreamError]) -> None:
        for row in rows[: _EXAMPLES - len(self._examples)].tolist():
            error = describe(row)
            if not self.allowed:
                raise _with_remedy(error, "Correct it, or give `on_error=skip` to load the other rows.")
            self._examples.append(error)
        self.count += len(rows)

    def nothing_left(self, remedy: str) -> SubstreamError | None:
        return _with_remedy(self._examples[0], remedy) if self._examples else None

    @property
    def doubts(self) -> list[Doubt]:
        rows = "1 bad row was" if self.count == 1 else f"{self.count:,} bad rows were"
        examples = " ".join(error.detail for error in self._examples)
        return [Doubt("rows_skipped", f"{rows} skipped. {examples}")] if self.count else []


def _with_remedy(error: SubstreamError, remedy: str) -> SubstreamError:
    return SubstreamError(error.code, f"{error.detail} {remedy}", **error.extra)
