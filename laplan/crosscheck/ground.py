"""One condition laid out on the network: its area, and the routes that trains may take."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from heapq import heapify, heappop, heappush

from laplan.crosscheck.findings import Finding, Kind, at_step
from laplan.crosscheck.track import Stretch, intervals_on
from laplan.hkt.model import Condition, Interval, Metres, Network, Route, Speed, Step, gettext_noop

TRAIN_LENGTH: Metres = 170
"""§10."""

PARAGRAPH = {"A": "11.2", "B": "12.2", "C": "13.2"}


def reach(
    starts: Iterable[tuple[Metres, Step]], onward: Callable[[Step], Iterable[Step]], limit: Metres
) -> dict[Step, Metres]:
    """Each step that is met after less than `limit` metres, with the shortest distance to it."""
    queue = [(distance, step.route, step.index, step) for distance, step in starts if distance < limit]
    heapify(queue)
    met: dict[Step, Metres] = {}
    while queue:
        distance, _, _, step = heappop(queue)
        if step in met:
            continue
        met[step] = distance
        if distance + step.length < limit:
            for following in onward(step):
                heappush(queue, (distance + step.length, following.route, following.index, following))
    return met


@dataclass(frozen=True)
class Ground:
    network: Network
    condition: Condition

    @cached_property
    def area(self) -> tuple[Metres, Metres]:
        """From low to high km. Equal ends give 2 m, centred on that place."""
        low, high = sorted((self.condition.from_m, self.condition.to_m))
        return (low - 1, high + 1) if low == high else (low, high)

    @cached_property
    def intervals(self) -> list[Interval]:
        return intervals_on(self.network, self.condition.line, self.condition.track, *self.area)

    @cached_property
    def information(self) -> Speed:
        """The La information (table 11.2-1), or 30 where the area touches a local rule (Note 10-3)."""
        if self.condition.speed < 50 or any(each.la_limit is not None for each in self.intervals):
            return 30
        return 50 if self.condition.speed < 70 else 70

    @property
    def target(self) -> Speed:
        """Below 30 km/h the train must be able to stop (§12.2 c)."""
        return 0 if self.condition.speed < 30 else self.information

    @property
    def paragraph(self) -> str:
        return PARAGRAPH[self.condition.type]

    @cached_property
    def inside(self) -> Mapping[Step, tuple[Metres, Metres]]:
        """Each step that touches the area → the metres that it runs before and after it."""
        low, high = self.area
        found = {}
        for interval in self.intervals:
            for step in self.network.steps_in_interval.get(interval.id, ()):
                near, far = sorted((step.start, step.end))
                if min(far, high) > max(near, low) and self.is_open(self.network.routes[step.route]):
                    below, above = max(0, low - near), max(0, far - high)
                    found[step] = (below, above) if step.ascending else (above, below)
        return found

    def run_in(self, step: Step, at_most: Metres) -> Stretch:
        """The last metres that a step in `inside` runs before it enters the area."""
        before, _ = self.inside[step]
        entry = step.start + before if step.ascending else step.start - before
        return Stretch(step, entry, min(before, at_most))

    def is_open(self, route: Route) -> bool:
        """A route counts unless it is omitted or needs locked points the other way (Bilag 1)."""
        locked = self.condition.locked_points
        return route.id not in self.condition.omitted_routes and all(
            locked.get(points, side) == side for points, side in route.points.items()
        )

    def ahead(self, step: Step) -> list[Step]:
        route = self.network.routes[step.route]
        if step.index + 1 < len(route.steps):
            return [route.steps[step.index + 1]]
        return [
            each.steps[0] for each in self.network.routes_from.get(route.to_signal, ()) if self.is_open(each)
        ]

    def behind(self, step: Step) -> list[Step]:
        route = self.network.routes[step.route]
        if step.index > 0:
            return [route.steps[step.index - 1]]
        return [
            each.steps[-1] for each in self.network.routes_to.get(route.from_signal, ()) if self.is_open(each)
        ]

    def behind_outside(self, step: Step) -> list[Step]:
        return [each for each in self.behind(step) if each not in self.inside]

    def approach(self, horizon: Metres) -> dict[Step, Metres]:
        """Where to start driving: each step that ends within the horizon → its least distance to the area."""
        last = [
            (before, each) for step, (before, _) in self.inside.items() for each in self.behind_outside(step)
        ]
        return reach(last, self.behind_outside, horizon)

    def edge_ahead(self, step: Step) -> list[Finding]:
        """A refusal if nobody knows what comes after this step."""
        route = self.network.routes[step.route]
        if step.index + 1 < len(route.steps) or route.to_signal in self.network.routes_from:
            return []
        return self._unless_listed(step, route.to_signal)

    def edge_behind(self, step: Step) -> list[Finding]:
        """A refusal if nobody knows what comes before this step."""
        route = self.network.routes[step.route]
        if step.index > 0 or route.from_signal in self.network.routes_to:
            return []
        return self._unless_listed(step, route.from_signal)

    def _unless_listed(self, step: Step, signal: str) -> list[Finding]:
        if signal in self.network.ends:
            return []
        text = gettext_noop(
            "The data stop at signal %(signal)s on route %(route)s, too near the area (§%(paragraph)s). "
            "Add the routes beyond it, or list it as an end."
        )
        return [at_step(Kind.REFUSED, self.condition, step, text, signal=signal, paragraph=self.paragraph)]
