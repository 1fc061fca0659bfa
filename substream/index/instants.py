"""Order the edges that take no time, so that one pass follows every chain within an instant.

The edges of an instant form a static graph, whose strong components are taken in topological
order. A component's edges are taken twice: first in an order that carries every value to one root,
then in breadth-first order from that root, which carries the best value everywhere. An edge counts
on its second turn, when its tail is settled. Read backwards, the two turns swap their roles.
"""

import numpy as np

from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.jit import kernel
from substream.machine.layout import BACKWARD, FORWARD
from substream.machine.sorting import stable_order
from substream.model.edges import Edges


def order_instants(edges: Edges, rows: int) -> tuple[Int32s, Array]:
    """For zero-transition edges in order of time: the order of their turns, and where each counts."""
    tail, head, nodes = _number_nodes(edges.tail.copy(), edges.head.copy(), edges.departure.copy(), rows)
    out_edges, in_edges = stable_order(tail), stable_order(head)
    first_out, first_in = _first_of(tail, nodes), _first_of(head, nodes)
    roots, component = _components(head[out_edges], first_out, tail[in_edges], first_in)
    order, counts = _unroll(tail, head, out_edges, first_out, in_edges, first_in, roots, component)
    by_time = stable_order(edges.departure[order])
    return order[by_time], counts[by_time]


def _first_of(ends: Int32s, nodes: int) -> Int64s:
    return np.concatenate([[0], np.cumsum(np.bincount(ends, minlength=nodes))])


@kernel
def _number_nodes(tail: Int32s, head: Int32s, time: Int64s, rows: int) -> tuple[Int32s, Int32s, int]:
    """Give each pair of a vertex and an instant a number of its own, in place."""
    node_of = np.full(rows, -1, np.int32)
    nodes = first_of_instant = 0
    for edge in range(len(tail)):
        if edge and time[edge] != time[edge - 1]:
            first_of_instant = nodes
        for ends in (tail, head):
            if node_of[ends[edge]] < first_of_instant:
                node_of[ends[edge]] = nodes
                nodes += 1
            ends[edge] = node_of[ends[edge]]
    return tail, head, nodes


@kernel
def _components(heads: Int32s, first_out: Int64s, tails: Int32s, first_in: Int64s) -> tuple[Int32s, Int32s]:
    """Kosaraju's algorithm: a root for each component, in topological order, and each node's root."""
    nodes = len(first_out) - 1
    finished, stack = np.empty(nodes, np.int32), np.empty(nodes, np.int32)
    next_out = np.full(nodes, -1, np.int64)
    done = 0
    for start in range(nodes):
        if next_out[start] >= 0:
            continue
        stack[0], next_out[start], depth = start, first_out[start], 1
        while depth:
            node = stack[depth - 1]
            if next_out[node] == first_out[node + 1]:
                finished[done] = node
                done += 1
                depth -= 1
                continue
            head = heads[next_out[node]]
            next_out[node] += 1
            if next_out[head] < 0:
                stack[depth], next_out[head] = head, first_out[head]
                depth += 1

    component, roots = np.full(nodes, -1, np.int32), np.empty(nodes, np.int32)
    count = 0
    for root in finished[::-1]:
        if component[root] >= 0:
            continue
        roots[count], component[root], stack[0], depth = root, root, root, 1
        count += 1
        while depth:
            depth -= 1
            node = stack[depth]
            for tail in tails[first_in[node] : first_in[node + 1]]:
                if component[tail] < 0:
                    component[tail], stack[depth] = root, tail
                    depth += 1
    return roots[:count], component


@kernel
def _unroll(
    tail: Int32s,
    head: Int32s,
    out_edges: Int32s,
    first_out: Int64s,
    in_edges: Int32s,
    first_in: Int64s,
    roots: Int32s,
    component: Int32s,
) -> tuple[Int32s, Array]:
    order, counts = np.empty(2 * len(tail), np.int32), np.empty(2 * len(tail), np.uint8)
    queue, searches = np.empty(len(component), np.int32), np.zeros(len(component), np.int8)
    size = 0
    for root in roots:
        queue[0], searches[root], taken, queued, first = root, 2, 0, 1, size
        while taken < queued:
            for edge in in_edges[first_in[queue[taken]] : first_in[queue[taken] + 1]]:
                if component[tail[edge]] == root:
                    order[size], counts[size] = edge, BACKWARD
                    size += 1
                    if searches[tail[edge]] == 0:
                        queue[queued], searches[tail[edge]] = tail[edge], 1
                        queued += 1
            taken += 1
        for step in range((size - first) // 2):
            order[first + step], order[size - 1 - step] = order[size - 1 - step], order[first + step]

        if queued == 1:
            counts[first:size] = FORWARD | BACKWARD  # loops need one turn only
        else:
            taken, queued = 0, 1
            while taken < queued:
                for edge in out_edges[first_out[queue[taken]] : first_out[queue[taken] + 1]]:
                    if component[head[edge]] == root:
                        order[size], counts[size] = edge, FORWARD
                        size += 1
                        if searches[head[edge]] == 1:
                            queue[queued], searches[head[edge]] = head[edge], 2
                            queued += 1
                taken += 1

        for node in queue[:queued]:
            for edge in out_edges[first_out[node] : first_out[node + 1]]:
                if component[head[edge]] != root:
                    order[size], counts[size] = edge, FORWARD | BACKWARD
                    size += 1
    return order[:size], counts[:size]
