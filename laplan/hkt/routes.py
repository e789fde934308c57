"""Which routes count for a condition, and walking along them (§10, §11.2, Bilag 1)."""

from collections.abc import Callable, Container, Iterable
from heapq import heappop, heappush

from laplan.hkt.model import Condition, Message, Metres, Network, Route, Step, gettext_noop
from laplan.hkt.results import Refusal, RefusalCode

NO_WAY_IN = gettext_noop(
    "The calculation must look back past signal %(signal)s, where route %(route)s begins, but no route "
    "leads to it. Add the routes before it to the register, or list the signal as an end."
)
NO_WAY_OUT = gettext_noop(
    "The calculation must go on past signal %(signal)s, where route %(route)s ends, but no route "
    "leads on from it. Add the routes after it to the register, or list the signal as an end."
)


def remains(route: Route, condition: Condition) -> bool:
    """A route counts unless it is omitted (Note 11.2-1) or needs locked points the other way (Bilag 1)."""
    return route.id not in condition.omitted_routes and all(
        condition.locked_points.get(points, position) == position for points, position in route.points.items()
    )


def in_order(step: Step) -> tuple[str, int]:
    return step.route, step.index


class Paths:
    """The steps of a condition's remaining routes, joined where one route ends and the next begins."""

    def __init__(self, network: Network, condition: Condition) -> None:
        self.network = network
        self.condition = condition
        self.ends_met: set[str] = set()
        """The listed ends that have cut a walk short."""
        self._leading_in: dict[str, list[Step]] = {}
        self._leading_on: dict[str, list[Step]] = {}

    def before(self, step: Step) -> list[Step]:
        """The steps that lead directly into this one."""
        route = self.network.routes[step.route]
        if step.index > 0:
            return [route.steps[step.index - 1]]
        signal = route.from_signal
        if signal not in self._leading_in:
            earlier = self.network.routes_to.get(signal, ())
            self._leading_in[signal] = [each.steps[-1] for each in earlier if remains(each, self.condition)]
        return self._leading_in[signal]

    def after(self, step: Step) -> list[Step]:
        """The steps that directly follow this one."""
        route = self.network.routes[step.route]
        if step.index + 1 < len(route.steps):
            return [route.steps[step.index + 1]]
        signal = route.to_signal
        if signal not in self._leading_on:
            later = self.network.routes_from.get(signal, ())
            self._leading_on[signal] = [each.steps[0] for each in later if remains(each, self.condition)]
        return self._leading_on[signal]

    def go_back(self, step: Step) -> list[Step]:
        """As `before`, for a walk that must go on."""
        steps = self.before(step)
        if not steps:
            self._stop(step, self.network.routes[step.route].from_signal, self.network.routes_to, NO_WAY_IN)
        return steps

    def go_on(self, step: Step) -> list[Step]:
        """As `after`, for a walk that must go on."""
        steps = self.after(step)
        if not steps:
            self._stop(step, self.network.routes[step.route].to_signal, self.network.routes_from, NO_WAY_OUT)
        return steps

    def _stop(self, step: Step, signal: str, signals_with_routes: Container[str], text: str) -> None:
        """A walk may stop at a listed end or for an omission, but not where the data merely runs out."""
        if signal in self.network.ends:
            self.ends_met.add(signal)
        elif signal not in signals_with_routes:
            raise Refusal(RefusalCode.NETWORK_EDGE, Message(text, {"signal": signal, "route": step.route}))


def walk(
    starts: Iterable[tuple[Step, Metres]],
    onward: Callable[[Step], list[Step]],
    limit: Metres,
    stop_at: Container[Step] = (),
) -> dict[Step, Metres]:
    """Each step whose near end lies less than `limit` away on some path, with its least distance.

    A start is a step with the distance at which the walk leaves it. Distances add up step lengths, never km,
    since lines meet and km jump. Nearest first, so each step is visited once however many paths reach it.
    """
    found: dict[Step, Metres] = {}
    queue = sorted((distance, in_order(step), step) for step, distance in starts)
    while queue:
        distance, _, left = heappop(queue)
        if distance >= limit:
            break
        for step in onward(left):
            if step not in found and step not in stop_at:
                found[step] = distance
                heappush(queue, (distance + step.length, in_order(step), step))
    return found
