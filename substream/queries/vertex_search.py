"""The vertices whose id or name holds a text."""

import numpy as np
import pyarrow as pa

from substream.parameters.for_questions import Page
from substream.queries.asking import page
from substream.results.columns import Ready, vertex_columns
from substream.results.result import Columns, Result
from substream.versions.contents import Contents


def vertex_search(graph: Contents, text: str, asked: Page) -> Result:
    first, end = page(graph.vertices.count, asked)
    found, total = graph.vertices.search(text.encode(errors="replace").decode(), end)
    shown = found[first:]

    def columns(rows: slice) -> Columns:
        made = vertex_columns("vertex", graph.vertices, shown[rows])
        if (places := graph.vertices.places) and np.isfinite(places.latitude).any():
            positions = zip(("latitude", "longitude"), places.positions(made["vertex"].arrow()), strict=True)
            made |= {name: Ready(pa.array(it, mask=np.isnan(it))) for name, it in positions}
        return made

    return Result({"total": total}, len(shown), columns)
