"""Every answer by the plainest means: the best walk that ends with each edge, relaxed until nothing changes.

An edge is (source, target, departure, arrival). This shares no code and no idea with the kernels.
"""

import math
from collections import Counter
from fractions import Fraction

METRICS = ["fastest", "earliest_arrival", "latest_departure", "shortest", "hops"]


def vertices_of(edges):
    return sorted({end for edge in edges for end in edge[:2]})


def within(edges, start=None, end=None, block=()):
    edges = [it for it in edges if it[0] not in block]
    return [it for it in edges if (start is None or it[2] >= start) and (end is None or it[3] <= end)]


def may_follow(first, second, max_wait):
    wait = second[2] - first[3]
    return first[1] == second[0] and wait >= 0 and (max_wait is None or wait <= max_wait)


def walks(edges, source, max_wait=None, **kept):
    """Per usable edge: the latest start, least transit and fewest hops of the walks that end with it."""
    edges = within(edges, **kept)
    best = {at: (edge[2], edge[3] - edge[2], 1) for at, edge in enumerate(edges) if edge[0] == source}
    leaving, pending = {}, list(best)
    for at, edge in enumerate(edges):
        leaving.setdefault(edge[0], []).append((at, edge))
    while pending:
        first = pending.pop(0)
        for at, edge in leaving.get(edges[first][1], ()):
            if may_follow(edges[first], edge, max_wait):
                began, transit, hops = best[first]
                old = best.get(at, (-math.inf, math.inf, math.inf))
                new = (max(old[0], began), min(old[1], transit + edge[3] - edge[2]), min(old[2], hops + 1))
                if new != old:
                    best[at] = new
                    pending.append(at)
    return [(edges[at], *values) for at, values in best.items()]


def best_of(metric, values):
    return max(values) if metric == "latest_departure" else min(values)


def by_last_edge(edges, source, metric, **scope):
    """Per usable edge, the distance of the best walk that ends with it."""
    return {
        edge: (edge[3] - began, edge[3], began, transit, hops)[METRICS.index(metric)]
        for edge, began, transit, hops in walks(edges, source, **scope)
    }


def by_first_edge(edges, target, metric, max_wait=None, **kept):
    """The same for the walks to a target, which are those from it when time runs backwards."""
    other = {"earliest_arrival": "latest_departure", "latest_departure": "earliest_arrival"}.get(metric)
    found = by_last_edge(list(map(turned, within(edges, **kept))), target, other or metric, max_wait=max_wait)
    return {turned(edge): -distance if other else distance for edge, distance in found.items()}


def turned(edge):
    return edge[1], edge[0], -edge[3], -edge[2]


def distances_from(edges, source, metric="fastest", **scope):
    found = {}
    for edge, distance in by_last_edge(edges, source, metric, **scope).items():
        found.setdefault(edge[1], []).append(distance)
    return {target: best_of(metric, values) for target, values in found.items() if target != source}


def distances_to(edges, target, metric="fastest", **scope):
    rows = {source: distances_from(edges, source, metric, **scope) for source in vertices_of(edges)}
    return {source: row[target] for source, row in rows.items() if target in row}


def in_order(distances, metric="fastest"):
    sign = -1 if metric == "latest_departure" else 1
    return sorted(distances.items(), key=lambda row: (sign * row[1], row[0]))


def lengths(edges, vertex, direction="out", metric="fastest", max_distance=None, **scope):
    """The distances that a measure counts."""
    found = (distances_from if direction == "out" else distances_to)(edges, vertex, metric, **scope).values()
    if metric == "earliest_arrival":
        found = [it - scope.get("start", min(edge[2] for edge in edges)) for it in found]
    if metric == "latest_departure":
        found = [scope.get("end", max(edge[3] for edge in edges)) - it for it in found]
    return [it for it in found if max_distance is None or it <= max_distance]


def score(edges, vertex, measure="closeness", direction="out", metric="fastest", floor=None, **scope):
    if measure == "reachable_edges":
        edges = within(edges, scope.get("start"), scope.get("end"), scope.get("block", ()))
        if direction == "in":
            edges = list(map(turned, edges))
        return len(walks(edges, vertex, max_wait=scope.get("max_wait")))
    found = lengths(edges, vertex, direction, metric, **scope)
    if measure != "closeness":
        return len(found) if measure == "reach" else max(found, default=0)
    least = min((edge[3] - edge[2] for edge in edges if edge[3] > edge[2]), default=1)
    return math.fsum(1 / max(it, floor or (1 if metric == "hops" else least)) for it in found)


def all_walks(edges, walk, max_wait):
    """That begin with `walk`. One that takes an edge twice is never a best one."""
    yield walk
    for edge in edges:
        if edge not in walk and may_follow(walk[-1], edge, max_wait):
            yield from all_walks(edges, [*walk, edge], max_wait)


def shares(edges, source, metric="fastest", max_wait=None, **kept):
    """What the pairs of one source add to each vertex's betweenness, from a list of all its walks."""
    edges, by_target, found = set(within(edges, **kept)), {}, Counter()
    for walk in (it for edge in edges if edge[0] == source for it in all_walks(edges, [edge], max_wait)):
        key = (length_of(walk, metric) * (-1 if metric == "latest_departure" else 1), len(walk))
        by_target.setdefault(walk[-1][1], {}).setdefault(key, []).append(walk)
    for target in set(by_target) - {source}:
        best = by_target[target][min(by_target[target])]
        for passed in (edge[0] for walk in best for edge in walk[1:] if edge[0] not in (source, target)):
            found[passed] += Fraction(1, len(best))
    return found


def betweenness(edges, **question):
    found = sum((shares(edges, source, **question) for source in vertices_of(edges)), Counter())
    return {vertex: float(found[vertex]) for vertex in vertices_of(edges)}


def profile(edges, source, target, **scope):
    pairs = {(began, edge[3]) for edge, began, _, _ in walks(edges, source, **scope) if edge[1] == target}
    beaten = {a for a in pairs for b in pairs if a != b and b[0] >= a[0] and b[1] <= a[1]}
    return [] if source == target else sorted(pairs - beaten)


def length_of(path, metric):
    first, last = path[0][2], path[-1][3]
    values = (last - first, last, first, sum(edge[3] - edge[2] for edge in path), len(path))
    return values[METRICS.index(metric)]
