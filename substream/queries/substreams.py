"""The index, described substream by substream."""

from dataclasses import asdict

import numpy as np
import pyarrow as pa

from substream.columns import Plain, Ready
from substream.contents import Contents
from substream.queries.question import page
from substream.results import Columns, Result, short_columns


def substreams_of(graph: Contents, limit: int | None, offset: int) -> Result:
    index = graph.index
    sides = {"out": index.outbound, "in": index.inbound}
    about = asdict(index.settings) | index.summary()
    about["appended_edges"] = graph.edge_count - len(graph.indexed.tail)
    about["mean_edges_read"] = {name: side.edges_read / len(side.first) for name, side in sides.items()}
    about["substream_bytes"] = {name: side.substream_bytes for name, side in sides.items()}
    directions = [name for name, side in sides.items() for _ in side.sizes]
    rows = slice(*page(len(directions), limit, offset))
    columns: Columns = {
        "direction": Ready(pa.array(directions[rows], pa.large_string())),
        "id": Plain(np.concatenate([np.arange(len(side.sizes)) for side in sides.values()])[rows]),
        "edges": Plain(np.concatenate([side.sizes for side in sides.values()])[rows]),
        "vertices": Plain(np.concatenate([side.members for side in sides.values()])[rows]),
    }
    return Result(about, rows.stop - rows.start, short_columns(columns))
