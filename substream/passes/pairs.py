"""The best walks between two vertices, with their edges."""

from substream.passes.arrival_queues import Walks
from substream.passes.edge_by_edge import best_walks, needs_walks
from substream.passes.path_log import walks_to
from substream.passes.scope import Scope
from substream.passes.stream import Stream

NEVER = -1


def walks_between(stream: Stream, source: int, target: int, metric: str, scope: Scope, ideal: int) -> Walks:
    """No distance can be less than `ideal`, so a pass may end when it finds that one."""
    if needs_walks(stream, metric, scope):
        return best_walks(stream, source, target, metric, scope)
    return walks_to(stream, source, target, metric, scope, ideal)
