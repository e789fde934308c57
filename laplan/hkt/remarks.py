"""The warnings that each signer acknowledges."""

from collections.abc import Iterator

from laplan.hkt.area import passage, place
from laplan.hkt.lookup import routes_over_points
from laplan.hkt.model import Condition, Message, Metres, Network, Step, gettext_noop
from laplan.hkt.results import Remark
from laplan.hkt.routes import remains
from laplan.hkt.zones import Zones

NO_WAY_IN = gettext_noop(
    "The omitted routes and locked points leave route %(route)s with no way in at signal %(signal)s. "
    "A train that comes that way all the same is not slowed before the signal."
)
NO_WAY_OUT = gettext_noop(
    "The omitted routes and locked points leave route %(route)s with no way out at signal %(signal)s. "
    "A train that goes on all the same is not held to the La after the signal."
)
AT_BUFFER = gettext_noop(
    "The calculation stops short at signal %(signal)s, where the register says that trains start or stop."
)
AT_BOUNDARY = gettext_noop(
    "The calculation stops short at signal %(signal)s, where the register says that HKT ends."
)
KM_TWICE = gettext_noop(
    "Km %(from_km)s to %(to_km)s occur twice on line %(line)s, track %(track)s: in intervals %(first)s and "
    "%(second)s. The plan protects both places."
)
WITHOUT_HKT = gettext_noop(
    "Km %(from_km)s to %(to_km)s on line %(line)s, track %(track)s have no HKT. The La itself is to be "
    "established there by other means (Bilag 3 and 4)."
)


def warnings(zones: Zones) -> Iterator[Remark]:
    yield from stranded_routes(zones.paths.network, zones.condition)
    yield from walks_cut_short(zones)
    yield from km_twice(zones)
    yield from without_hkt(zones)


def stranded_routes(network: Network, condition: Condition) -> Iterator[Remark]:
    """A remaining route that no train can reach or leave suggests a wrong omission or lock."""
    named = [network.routes[name] for name in condition.omitted_routes]
    named += [
        route for points in condition.locked_points for route in routes_over_points(network).get(points, ())
    ]
    removed = [route for route in named if not remains(route, condition)]
    for text, signals, ways, dependents in (
        (NO_WAY_IN, {route.to_signal for route in removed}, network.routes_to, network.routes_from),
        (NO_WAY_OUT, {route.from_signal for route in removed}, network.routes_from, network.routes_to),
    ):
        for signal in sorted(signals):
            if not any(remains(route, condition) for route in ways[signal]):
                for route in dependents.get(signal, ()):
                    if remains(route, condition):
                        message = Message(text, {"route": route.id, "signal": signal})
                        yield Remark("stranded_route", condition.id, message)


def walks_cut_short(zones: Zones) -> Iterator[Remark]:
    """The protection is shorter than the norm's distance, and rests on the end being listed rightly."""
    for signal in sorted(zones.paths.ends_met):
        text = AT_BUFFER if zones.paths.network.ends[signal] == "buffer" else AT_BOUNDARY
        yield Remark("cut_short", zones.condition.id, Message(text, {"signal": signal}))


def km_twice(zones: Zones) -> Iterator[Remark]:
    """Two intervals at the same km are two places, unless each serves its own direction."""
    area, network = zones.area, zones.paths.network
    steps = [step for each in area.intervals for step in network.steps_in_interval.get(each.id, ())]
    steps = sorted((step for step in steps if passage(step, area.low, area.high)), key=_low)
    open_steps: list[Step] = []
    for step in steps:
        open_steps = [other for other in open_steps if _high(other) > _low(step)]
        for other in open_steps:
            one_train = other.ascending == step.ascending or other.route == step.route
            if one_train and other.interval.id != step.interval.id:
                low, high = max(_low(step), area.low), min(_high(step), _high(other), area.high)
                values = place(zones.condition, low, high)
                values |= {"first": other.interval.id, "second": step.interval.id}
                yield Remark("km_twice", zones.condition.id, Message(KM_TWICE, values))
                return
        open_steps.append(step)


def without_hkt(zones: Zones) -> Iterator[Remark]:
    """Switching brings trains down to speed, but cannot hold them there beyond HKT (Bilag 3 and 4)."""
    area = zones.area
    stretches: list[tuple[Metres, Metres]] = []
    for interval in area.intervals:
        if interval.group is None:
            low, high = max(interval.low, area.low), min(interval.high, area.high)
            if stretches and low <= stretches[-1][1]:
                low, earlier_high = stretches.pop()
                high = max(high, earlier_high)
            stretches.append((low, high))
    for low, high in stretches:
        yield Remark("no_hkt", zones.condition.id, Message(WITHOUT_HKT, place(zones.condition, low, high)))


def _low(step: Step) -> Metres:
    return min(step.start, step.end)


def _high(step: Step) -> Metres:
    return max(step.start, step.end)
