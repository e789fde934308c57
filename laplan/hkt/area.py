"""The La area: where it lies, which steps touch it, and the speed that applies there."""

from collections.abc import Mapping
from dataclasses import dataclass

from laplan.hkt.km import format_km
from laplan.hkt.lookup import gaps, intervals_between
from laplan.hkt.model import Condition, Interval, Message, Metres, Network, Speed, Step, gettext_noop
from laplan.hkt.results import Refusal, RefusalCode
from laplan.hkt.routes import in_order, remains
from laplan.hkt.switches import la_position, nominal

POINT_MARGIN: Metres = 1
"""A single point is widened by this each way, so that it touches the intervals on both sides of a joint."""

LOWEST_INFORMATION: Speed = 30
"""Below this La speed, trains brake to a stop (§12.2 c) and are sent La30 (§12.2 d)."""

OUTSIDE = gettext_noop(
    "No interval covers km %(from_km)s to %(to_km)s on line %(line)s, track %(track)s. "
    "Check the line, track and km, or add the intervals to the register."
)
NO_ROUTE = gettext_noop(
    "No remaining route runs through km %(from_km)s to %(to_km)s on line %(line)s, track %(track)s. "
    "Check the omitted routes and locked points, or add the routes to the register."
)


@dataclass(frozen=True, slots=True)
class Passage:
    """How much of a step that touches the area lies before it and after it."""

    before: Metres
    after: Metres


@dataclass(frozen=True)
class Area:
    low: Metres
    high: Metres
    intervals: tuple[Interval, ...]
    passages: Mapping[Step, Passage]
    """The steps of remaining routes that touch the area."""
    information: Speed
    """The La information: 30, 50 or 70."""
    target: Speed
    """The speed to brake to: the same, or 0."""
    local_limit: Interval | None
    """The interval whose local rule lowered the information, if one did."""


def span(condition: Condition) -> tuple[Metres, Metres]:
    """The area's lower and higher place."""
    low, high = sorted((condition.from_m, condition.to_m))
    return (low - POINT_MARGIN, high + POINT_MARGIN) if low == high else (low, high)


def passage(step: Step, low: Metres, high: Metres) -> Passage | None:
    """How a step on the area's track passes it, or None if they share no more than a point."""
    step_low, step_high = sorted((step.start, step.end))
    if min(step_high, high) <= max(step_low, low):
        return None
    below, above = max(low - step_low, 0), max(step_high - high, 0)
    return Passage(below, above) if step.ascending else Passage(above, below)


def locate(network: Network, condition: Condition) -> Area:
    """Find the area, with the La information of table 11.2-1 or a lower local one (Note 10-3)."""
    low, high = span(condition)
    intervals = intervals_between(network, condition.line, condition.track, low, high)
    if gap := next(gaps(intervals, low, high), None):
        raise Refusal(RefusalCode.OUTSIDE_NETWORK, Message(OUTSIDE, place(condition, *gap)))

    steps = (step for interval in intervals for step in network.steps_in_interval.get(interval.id, ()))
    passages = {
        step: found
        for step in sorted(steps, key=in_order)
        if (found := passage(step, low, high)) and remains(network.routes[step.route], condition)
    }
    if not passages:
        raise Refusal(RefusalCode.NO_ROUTE, Message(NO_ROUTE, place(condition, low, high)))

    information, local_limit = nominal(la_position(condition.speed)), None
    for interval in intervals:
        if interval.la_limit is not None and interval.la_limit < information:
            information, local_limit = interval.la_limit, interval
    target = 0 if condition.speed < LOWEST_INFORMATION else information
    return Area(low, high, tuple(intervals), passages, information, target, local_limit)


def place(on: Condition | Interval, low: Metres, high: Metres) -> dict[str, str | int]:
    """The values with which a message names a stretch of track."""
    return {"line": on.line, "track": on.track, "from_km": format_km(low), "to_km": format_km(high)}
