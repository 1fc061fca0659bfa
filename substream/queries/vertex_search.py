"""The vertices whose id or name holds a text."""

from substream.parameters.for_questions import Page
from substream.queries.asking import page
from substream.results.columns import vertex_columns
from substream.results.result import Result
from substream.versions.contents import Contents


def vertex_search(graph: Contents, text: str, asked: Page) -> Result:
    first, end = page(graph.vertices.count, asked)
    found, total = graph.vertices.search(text.encode(errors="replace").decode(), end)
    shown = found[first:]
    return Result(
        {"total": total}, len(shown), lambda rows: vertex_columns("vertex", graph.vertices, shown[rows])
    )
