"""Says so while Numba compiles, which would otherwise look like a hang."""

from numba.core import event

from substream_app.cli.bar import Bar


def report_compiling(bar: Bar) -> None:
    event.register("numba:compile", _Listener(bar))


class _Listener(event.Listener):  # type: ignore[misc]
    """Code that is loaded from the cache sends no event. Compilations nest, under Numba's own lock."""

    def __init__(self, bar: Bar) -> None:
        self._bar, self._depth = bar, 0

    def on_start(self, _: object) -> None:
        self._depth += 1
        self._bar.remark("compiling, on the first run only")

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if not self._depth:
            self._bar.remark("")
