"""A query on a file, answered by the library in this process."""

import os
import signal
from pathlib import Path
from typing import Any

from substream_app.cli.bar import Bar
from substream_app.cli.failures import INTERRUPTED, say, warn
from substream_app.cli.flags import Format, source_of
from substream_app.cli.output import write_data, write_lines
from substream_app.cli.result_views import result_lines


def ask_file(file: str, query: str, asked: dict[str, Any], reading: dict[str, Any], format: Format) -> None:
    source = source_of(file)
    with Bar("starting") as bar:
        _stop_at_once_on_interrupt(bar)
        # These take a second to import, which the bar covers.
        from substream.graph import Graph, read
        from substream.results.rendering import result_csv, result_json
        from substream.storage.manifest import MANIFEST
        from substream_app.cli.compiler_notice import report_compiling

        report_compiling(bar)
        is_stored = (Path(file) / MANIFEST).exists()
        graph = Graph.open(file) if is_stored else read(source, progress=bar, **reading)
        bar.restart("searching")
        result = getattr(graph, query)(**asked, **({"progress": bar} if query == "ranking" else {}))
        description = graph.describe()
        answer: list[str] | bytes
        if format == "table":
            answer = result_lines(result, description)
        elif format == "csv":
            answer = b"".join(result_csv(result))
        else:
            answer = b"".join(result_json(result, {}, key="edges" if query == "path" else "results"))
    warn(description)
    if isinstance(answer, list):
        write_lines(answer)
    else:
        write_data(answer)


def _stop_at_once_on_interrupt(bar: Bar) -> None:
    """The compiler can swallow a KeyboardInterrupt, and threads would delay the exit."""

    def stop(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        bar.hide()
        say("Interrupted.")
        os._exit(INTERRUPTED)

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job ignores it
        signal.signal(signal.SIGINT, stop)
