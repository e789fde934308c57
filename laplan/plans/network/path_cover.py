"""The fewest paths that together visit given nodes of a directed graph. Paths may share nodes.

This is a minimum flow with a lower bound of one on each wanted node. A path can go round a cycle as often
as it needs, so each strongly connected part counts as one node.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

import networkx

if TYPE_CHECKING:
    Graph: TypeAlias = networkx.DiGraph[str]
else:
    Graph = networkx.DiGraph

_Port: TypeAlias = tuple[int, str]
_START, _END = (-1, "start"), (-1, "end")


def fewest_paths(graph: Graph, wanted: Sequence[str], cost: Mapping[str, int]) -> list[list[str]]:
    """Each path begins and ends in a wanted node. Of equally few, those whose further visits cost least."""
    parts = networkx.condensation(graph)
    due: dict[int, list[str]] = {}
    for node in wanted:
        due.setdefault(parts.graph["mapping"][node], []).append(node)
    if not due:
        return []
    costs = {part: min(cost[node] for node in parts.nodes[part]["members"]) for part in parts}
    paths = []
    for chain in _chains(list(parts.edges), costs, list(due)):
        path: list[str] = []
        for part in chain:
            _visit(graph, path, due.pop(part, []), cost)
        paths.append(path)
    return paths


def _chains(
    edges: Sequence[tuple[int, int]], cost: Mapping[int, int], due: Sequence[int]
) -> Iterator[list[int]]:
    """The same without cycles. The visit that is due is written as a demand, which takes the bound away."""
    flows: networkx.DiGraph[_Port] = networkx.DiGraph()
    flows.add_edge(_END, _START, weight=1 + len(due) * sum(cost.values()))
    flows.add_edges_from(((part, "in"), (part, "out"), {"weight": cost[part]}) for part in cost)
    flows.add_edges_from(((one, "out"), (other, "in")) for one, other in edges)
    for part in due:
        flows.add_edges_from([(_START, (part, "in")), ((part, "out"), _END)])
        flows.nodes[part, "in"]["demand"], flows.nodes[part, "out"]["demand"] = 1, -1
    left = {port: Counter(onward) for port, onward in networkx.min_cost_flow(flows).items()}
    for part in due:
        left[part, "in"][part, "out"] += 1
    for _path in range(left[_END][_START]):
        port, chain = _START, []
        while port != _END:
            onward = next(each for each, count in left[port].items() if count)
            left[port][onward] -= 1
            port = onward
            if port[1] == "in":
                chain.append(port[0])
        yield chain


def _visit(graph: Graph, path: list[str], nodes: Sequence[str], cost: Mapping[str, int]) -> None:
    """Lengthen the path until it has been to them all, the nearest first."""

    def weight(_one: str, other: str, _edge: object) -> int:
        return cost[other]

    path.extend(() if path else nodes[:1])
    while left := [node for node in nodes if node not in path]:
        ways = (networkx.bidirectional_dijkstra(graph, path[-1], node, weight=weight) for node in left)
        path.extend(min(ways)[1][1:])
