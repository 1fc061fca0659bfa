"""A progress bar on standard error, for work that takes long enough to need one."""

import math
import sys
import threading

from rich import progress
from rich.console import Console
from rich.text import Text

from substream_app.cli.failures import printable
from substream_app.cli.spelling import duration

_QUIET_SECONDS = 0.4


class Bar:
    """Call it as a `Progress`. It is shown on a terminal only, and leaves nothing behind."""

    def __init__(self, phase: str) -> None:
        console = Console(stderr=True)
        self._display = progress.Progress(
            progress.SpinnerColumn("dots" if console.encoding.startswith("utf") else "line"),
            progress.TextColumn("{task.description}{task.fields[remark]}", markup=False),
            progress.BarColumn(bar_width=24),
            progress.TaskProgressColumn(),
            _Remaining(),
            console=console,
            transient=True,
            redirect_stdout=False,
            disable=not (sys.stderr.isatty() and console.is_interactive),
        )
        self._task = self._display.add_task(phase, total=1, remark="")
        self._phase = phase
        self._delay = threading.Timer(_QUIET_SECONDS, self._display.start)

    def __enter__(self) -> "Bar":
        self._delay.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.hide()

    def __call__(self, phase: str, share: float) -> None:
        if self._phase == "uploading" != phase:  # the job counts from zero again
            self.restart(phase)
        self._phase = phase
        self._display.update(self._task, description=printable(phase), completed=share)

    def restart(self, phase: str) -> None:
        """For the next piece of work, whose pace the last one does not tell."""
        self._display.reset(self._task, description=printable(phase), remark="")

    def expect(self, seconds: float | None) -> None:
        self._display.update(self._task, seconds=seconds)

    def remark(self, words: str) -> None:
        self._display.update(self._task, remark=words and f" ({words})")

    def hide(self) -> None:
        self._delay.cancel()
        self._delay.join()
        if self._display.live.is_started:
            self._display.stop()


class _Remaining(progress.ProgressColumn):
    def render(self, task: progress.Task) -> Text:
        seconds = None if task.fields["remark"] else task.fields.get("seconds", task.time_remaining)
        return Text(f"{duration(math.ceil(seconds), 's')} left" if seconds else "", "progress.remaining")
