"""Single trains' ways through a La area, for charts and estimates. No demand rests on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from laplan.hkt.area import passage, span
from laplan.hkt.lookup import intervals_between
from laplan.hkt.model import Condition, Metres, Network, Route, Step
from laplan.hkt.routes import remains


@dataclass(frozen=True)
class Journey:
    """Steps in the order of travel. Distance 0 is where the front enters the area."""

    steps: tuple[Step, ...]
    starts: tuple[Metres, ...]
    """Where each step begins."""
    leaves: Metres
    """Where the front leaves the area for the last time."""
    ascending: bool


class Journeys:
    """The ways through one area in one direction, reaching `before` and `after` it as far as routes go."""

    def __init__(
        self, network: Network, condition: Condition, ascending: bool, before: Metres, after: Metres
    ) -> None:
        self.network, self.condition, self.ascending = network, condition, ascending
        self.before, self.after = before, after
        self.low, self.high = span(condition)
        self._passages = {
            (step.route, step.index): found
            for interval in intervals_between(network, condition.line, condition.track, self.low, self.high)
            for step in network.steps_in_interval.get(interval.id, ())
            if step.ascending == ascending
            and (found := passage(step, self.low, self.high))
            and remains(network.routes[step.route], condition)
        }
        self._touching = {route for route, _ in self._passages}

    def __iter__(self) -> Iterator[Journey]:
        """The main one first, then one for each route that joins or leaves it, the nearest first.

        Every other choice is the straightest, so their number grows with the routes and not with the paths.
        """
        touching = sorted((self.network.routes[name] for name in self._touching), key=straightest)
        if not touching:
            return
        main = self._extended([touching[0]])
        yield self._journey(main)
        used = {route.id for route in main}
        for route in touching:
            if route.id not in used:
                yield self._journey(self._extended([route]))
        inside = [number for number, route in enumerate(main) if route.id in self._touching]
        used |= self._touching
        for number in range(inside[0], 0, -1):
            for other in self._beside(main[number], False, used):
                yield self._journey(self._extended([other, *main[number:]]))
        for number in range(inside[-1], len(main) - 1):
            for other in self._beside(main[number], True, used):
                yield self._journey(self._extended([*main[: number + 1], other]))

    def along(self, routes: Sequence[Route]) -> Journey:
        """Over these routes, of which one runs through the area, and the straightest way beyond them."""
        return self._journey(self._extended(list(routes)))

    def _beside(self, route: Route, forwards: bool, used: set[str]) -> list[Route]:
        network = self.network
        found = (
            network.routes_from.get(route.to_signal) if forwards else network.routes_to.get(route.from_signal)
        )
        return sorted(
            (each for each in found or () if each.id not in used and remains(each, self.condition)),
            key=straightest,
        )

    def _extended(self, routes: list[Route]) -> list[Route]:
        """No route is used twice, so a ring ends."""
        used = {route.id for route in routes}
        for forwards, reach in ((False, self.before), (True, self.after)):
            routes.reverse()
            beyond = 0
            for route in routes:
                beyond = self._beyond(route, beyond, forwards)
            while beyond < reach and (choices := self._beside(routes[-1], forwards, used)):
                routes.append(choices[0])
                used.add(choices[0].id)
                beyond = self._beyond(choices[0], beyond, forwards)
        return routes

    def _beyond(self, route: Route, beyond: Metres, forwards: bool) -> Metres:
        """How far from the area a walk is once it has passed this route too."""
        for step in route.steps if forwards else reversed(route.steps):
            found = self._passages.get((step.route, step.index))
            beyond = beyond + step.length if found is None else found.after if forwards else found.before
        return beyond

    def _journey(self, routes: Sequence[Route]) -> Journey:
        steps = [step for route in routes for step in route.steps]
        edges = list(accumulate((step.length for step in steps), initial=0))
        inside = [
            (edges[number] + found.before, edges[number + 1] - found.after)
            for number, step in enumerate(steps)
            if (found := self._passages.get((step.route, step.index)))
        ]
        enters, leaves = inside[0][0], inside[-1][1]
        kept = [
            number
            for number in range(len(steps))
            if edges[number + 1] > enters - self.before and edges[number] < leaves + self.after
        ]
        return Journey(
            tuple(steps[number] for number in kept),
            tuple(edges[number] - enters for number in kept),
            leaves - enters,
            self.ascending,
        )


def changes_of_track(steps: Sequence[Step]) -> list[tuple[Step, Step]]:
    return [
        (one, other)
        for one, other in pairwise(steps)
        if (one.interval.line, one.interval.track) != (other.interval.line, other.interval.track)
    ]


def straightest(route: Route) -> tuple[int, int, str]:
    slowest = min((step.speed for step in route.steps if step.speed), default=0)
    return len(changes_of_track(route.steps)), -slowest, route.id
