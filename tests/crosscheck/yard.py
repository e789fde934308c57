"""Small made-up networks, laid step by step."""

from decimal import Decimal

from laplan.crosscheck import check
from laplan.hkt.model import (
    Condition,
    Gradient,
    Interval,
    LaType,
    Network,
    Position,
    RelayGroup,
    Request,
    Route,
    Step,
)

CODINGS = (30, 60, 90, 120)

BRAKING = {
    (speed, target, Decimal(fall)): (speed - target) * metres
    for speed in (30, 50, 60, 70, 90, 120)
    for target in (0, 30, 50, 70)
    for fall, metres in ((0, 5), (10, 6), (20, 10))
    if speed > target
}
"""Round figures to reckon with: 5 m for each km/h on the level. The horizon to 30 km/h is 900 m."""


class Yard:
    def __init__(self):
        self.groups, self.intervals, self.routes, self.ends, self.gradients = {}, {}, {}, {}, []
        self.braking = BRAKING

    def interval(self, name, low, high, *, track="1", group="", codings=CODINGS, la_limit=None, permille=0):
        """Its group has its name unless another is given. `group=None` is without HKT."""
        group = name if group == "" else group
        system = "HKT" if group else "CBTC"
        self.intervals[name] = Interval(name, "L", track, low, high, system, group, la_limit)
        if group:
            self.groups[group] = RelayGroup(group, codings)
        if permille is not None:
            self.gradient(low, high, permille, track)
        return name

    def gradient(self, low, high, permille, track="1"):
        self.gradients.append(Gradient("L", track, low, high, Decimal(permille)))

    def route(self, name, start, end, *legs, speed=120, points=None):
        """A leg is an interval's name, to run through towards higher km, or (name, from, to)."""
        steps = []
        for index, leg in enumerate(legs):
            interval = self.intervals[leg if isinstance(leg, str) else leg[0]]
            span = (interval.low, interval.high) if isinstance(leg, str) else leg[1:]
            steps.append(Step(name, index, interval, *span, speed if interval.group else None))
        self.routes[name] = Route(name, start, end, points or {}, tuple(steps))

    def network(self, ends=("in", "out")):
        points = frozenset(name for route in self.routes.values() for name in route.points)
        listed = dict.fromkeys(ends, "buffer")
        return Network(
            self.groups, self.intervals, self.routes, listed, points, tuple(self.gradients), self.braking
        )


def line(*bounds, speed=120, **special):
    """One route, from `in` to `out`, through intervals a, b, c… between these km."""
    yard = Yard()
    for name, low, high in zip("abcdefghij", bounds, bounds[1:], strict=False):
        yard.interval(name, low, high, **special.get(name, {}))
    yard.route("main", "in", "out", *yard.intervals, speed=speed)
    return yard


def la(kind, low, high, speed=30, **more):
    return Condition("la", LaType(kind), "L", more.pop("track", "1"), low, high, speed, **more)


def positions(text):
    """From `a=La-L b=N-M`."""
    return {group: Position(name) for group, name in (each.split("=") for each in text.split())}


def findings(network, condition, settings=""):
    return check(network, Request((condition,)), positions(settings))


def broken(network, condition, settings=""):
    """Such as `{"area c", "tail d"}`."""
    return {f"{each.kind} {each.interval}" for each in findings(network, condition, settings)}
