"""Sets of groups that obey "if this one is La, so is that one". No railway rule lives here."""

from collections import deque
from collections.abc import Container, Iterable, Mapping

Followers = Mapping[str, Iterable[str]]


def spread(seeds: Iterable[str], followers: Followers, done: Container[str] = ()) -> dict[str, str | None]:
    """The seeds and all that must follow, each with the one that drew it in. Those `done` are passed over."""
    found: dict[str, str | None] = dict.fromkeys(sorted(seeds))
    waiting = deque(found)
    while waiting:
        leader = waiting.popleft()
        for follower in followers.get(leader, ()):
            if follower not in found and follower not in done:
                found[follower] = leader
                waiting.append(follower)
    return found


def cheapest_closure(costs: Mapping[str, int], followers: Followers) -> set[str]:
    """The closed subset of `costs` with the least sum; of equal ones, the smallest.

    This is a minimum cut (Picard, 1976). The chosen set is the sink's side, because networkx makes
    that side as small as it can be.
    """
    import networkx  # Slow to import, and only type C with a real choice gets here.

    source, sink = ("source",), ("sink",)
    graph: networkx.DiGraph[str | tuple[str]] = networkx.DiGraph()
    graph.add_nodes_from([source, sink, *costs])
    for group, cost in costs.items():
        if cost > 0:
            graph.add_edge(source, group, capacity=cost)
        elif cost < 0:
            graph.add_edge(group, sink, capacity=-cost)
        # An edge without a capacity is never cut.
        graph.add_edges_from((follower, group) for follower in followers.get(group, ()) if follower in costs)
    _, (_, chosen) = networkx.minimum_cut(graph, source, sink)
    return {group for group in costs if group in chosen}
