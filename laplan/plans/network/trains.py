"""How a train can run from route to route, and the fewest trains that run through given routes."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import pairwise

from laplan.hkt.lookup import per_network
from laplan.hkt.model import Network, Route
from laplan.plans.network.path_cover import Graph, fewest_paths

Run = tuple[str, ...]
"""One train's routes in running order."""

ORDINARY, LEFT_TRACK, CHANGES_TRACK = 1, 3, 10
"""How far a route is from ordinary traffic. It only chooses among equally few trains, and orders them."""

CLEARLY_LESS = 0.9
"""A track has a usual direction if the other has less than this share of its metres times speed."""


def turns_round(network: Network, route: Route, onward: Route) -> bool:
    """Tracks with km of their own may count against each other, so a change of direction is not enough."""
    last, first = route.steps[-1], onward.steps[0]
    if last.interval.line != first.interval.line or last.ascending == first.ascending:
        return False
    in_one_place = last.interval.track == first.interval.track or last.end == first.start
    return in_one_place or route.to_signal in network.ends


class Ways:
    """Where a train can go without reversing, if it keeps to the routes that are `usable`."""

    def __init__(self, network: Network, usable: Callable[[Route], bool] = lambda route: True) -> None:
        self.network, self.usable = network, usable
        self._after: dict[str, list[str]] = {}

    def after(self, name: str) -> list[str]:
        if name not in self._after:
            route = self.network.routes[name]
            later = filter(self.usable, self.network.routes_from.get(route.to_signal, ()))
            self._after[name] = [each.id for each in later if not turns_round(self.network, route, each)]
        return self._after[name]

    def before(self, name: str) -> list[str]:
        earlier = self.network.routes_to.get(self.network.routes[name].from_signal, ())
        return [each.id for each in earlier if self.usable(each) and name in self.after(each.id)]

    def between(self, routes: Sequence[str]) -> Graph:
        """These routes, and those that lead from one of them to another."""
        ahead = _reached(routes, self.after)
        inside = _reached(routes, lambda name: [each for each in self.before(name) if each in ahead])
        return self._graph(inside)

    def _graph(self, routes: Collection[str]) -> Graph:
        graph = Graph()
        graph.add_nodes_from(routes)
        graph.add_edges_from((one, other) for one in routes for other in self.after(one) if other in routes)
        return graph

    def count_trains(self, wanted: Sequence[str]) -> int:
        graph = self.between(wanted)
        return len(fewest_paths(graph, wanted, dict.fromkeys(graph, ORDINARY)))

    def fewest_trains(self, wanted: Sequence[str], within: Collection[str] = ()) -> list[Run]:
        """Ordinary traffic first. Each run goes on both ways for as long as it stays `within` those routes.

        A run of ordinary traffic is kept whole wherever that takes no further train.
        """
        graph, within = self.between(wanted), {*wanted, *within}
        cost = {name: self.cost(name) for name in graph}
        plain = self._graph({name: None for name in graph if cost[name] == ORDINARY})
        kept, paths = [], fewest_paths(graph, wanted, cost)
        if len(plain) < len(graph):
            for path in fewest_paths(plain, [name for name in wanted if name in plain], cost):
                run = self._lengthened(path, within)
                rest = [name for name in wanted if name not in run]
                if len(others := fewest_paths(graph, rest, cost)) < len(paths):
                    kept.append(run)
                    wanted, paths = rest, others
        runs = [*kept, *(self._lengthened(path, within) for path in paths)]
        return sorted(runs, key=self._rank)

    def _lengthened(self, path: Sequence[str], within: Collection[str]) -> Run:
        run = list(path)
        for onward in (self.after, self.before):
            while (name := min(onward(run[-1]), key=self.cost, default="")) in within and name not in run:
                run.append(name)
            run.reverse()
        return tuple(run)

    def _rank(self, run: Run) -> tuple[object, ...]:
        costs = [self.cost(name) for name in run]
        return costs.count(CHANGES_TRACK), costs.count(LEFT_TRACK) / len(run), -len(run), run

    def cost(self, name: str) -> int:
        route = self.network.routes[name]
        tracks = [(step.interval.line, step.interval.track) for step in route.steps]
        if route.points and any(one != other for one, other in pairwise(tracks)):
            return CHANGES_TRACK
        left = _left_track_running(self.network)
        return LEFT_TRACK if (*tracks[0], route.steps[0].ascending) in left else ORDINARY

    def is_ordinary(self, run: Run) -> bool:
        """It keeps to its track, in that track's usual direction."""
        return all(self.cost(name) == ORDINARY for name in run)

    def excluding(self, route: str, others: Iterable[str]) -> Iterator[str]:
        """Those that a train can take neither before nor after this route."""
        on_its_way = _reached([route], self.after) | _reached([route], self.before)
        return (name for name in others if name not in on_its_way)


def _reached(starts: Iterable[str], onward: Callable[[str], list[str]]) -> dict[str, None]:
    """In a fixed order, so that every process finds the same runs."""
    found = dict.fromkeys(starts)
    queue = list(found)
    for name in queue:
        new = [each for each in onward(name) if each not in found]
        found.update(dict.fromkeys(new))
        queue.extend(new)
    return found


@per_network
def _left_track_running(network: Network) -> frozenset[tuple[str, str, bool]]:
    """Each line, track and direction where the other direction is the usual, and another track has this one.

    The register does not name a track's usual direction, but has more and faster routes that way.
    """
    weights: Counter[tuple[str, str, bool]] = Counter()
    for step in (step for route in network.routes.values() for step in route.steps):
        weights[step.interval.line, step.interval.track, step.ascending] += step.length * (step.speed or 1)
    usual = {
        (line, track, up)
        for (line, track, up), weight in weights.items()
        if weights[line, track, not up] < CLEARLY_LESS * weight
    }
    served = {(line, up) for line, _track, up in usual}
    return frozenset((line, track, not up) for line, track, up in usual if (line, not up) in served)
