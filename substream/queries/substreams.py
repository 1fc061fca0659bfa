"""The index, described substream by substream."""

from dataclasses import asdict

import numpy as np
import pyarrow as pa

from substream.parameters.for_questions import Page
from substream.queries.asking import page
from substream.results.columns import Plain, Ready
from substream.results.result import Columns, Result, short_columns
from substream.versions.contents import Contents


def substreams_of(graph: Contents, asked: Page) -> Result:
    index = graph.index
    sides = {"out": index.outbound, "in": index.inbound}
    about = asdict(index.settings) | index.summary()
    about["appended_edges"] = graph.edge_count - len(graph.indexed.tail)
    about["mean_edges_read"] = {name: side.edges_read / len(side.first) for name, side in sides.items()}
    about["substream_bytes"] = {name: side.substream_bytes for name, side in sides.items()}
    directions = [name for name, side in sides.items() for _ in side.sizes]
    rows = slice(*page(len(directions), asked))
    columns: Columns = {
        "direction": Ready(pa.array(directions[rows], pa.large_string())),
        "id": Plain(np.concatenate([np.arange(len(side.sizes)) for side in sides.values()])[rows]),
        "edges": Plain(np.concatenate([side.sizes for side in sides.values()])[rows]),
        "vertices": Plain(np.concatenate([side.members for side in sides.values()])[rows]),
    }
    return Result(about, rows.stop - rows.start, short_columns(columns))
