"""The falls that a braking train meets (table 11.2-1, §12.2 b)."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from laplan.hkt.area import place
from laplan.hkt.braking import format_fall
from laplan.hkt.lookup import gaps, gradients_between
from laplan.hkt.model import Message, Metres, Network, Permille, Step, gettext_noop
from laplan.hkt.results import Refusal, RefusalCode
from laplan.hkt.routes import in_order, walk
from laplan.hkt.zones import TRAIN_LENGTH, Zones

TYPE_A_STEEPEST: Permille = Decimal("27.5")
"""The fall up to which table 11.2-1 holds."""

UNKNOWN: Permille = Decimal("Infinity")
"""Counts as steeper than any fall, so that no known one can hide a gap in the data."""

TOO_STEEP_FOR_A = gettext_noop(
    "Line %(line)s, track %(track)s falls %(fall)s ‰ between km %(from_km)s and %(to_km)s, and type A holds "
    "only to %(limit_fall)s ‰ (table 11.2-1). Use type B or C with a braking table that covers this fall."
)
TOO_STEEP_FOR_TABLE = gettext_noop(
    "Line %(line)s, track %(track)s falls %(fall)s ‰ between km %(from_km)s and %(to_km)s, and the braking "
    "table stops at %(limit_fall)s ‰. Check the gradient, or extend the table."
)
NO_GRADIENT = gettext_noop(
    "The register has no gradient for km %(from_km)s to %(to_km)s on line %(line)s, track %(track)s. "
    "Add it, or use type A."
)


class Fall(NamedTuple):
    """A downhill gradient in the direction of travel, and where it lies. Uphill is negative."""

    permille: Permille
    interval: str = ""
    low: Metres = 0
    high: Metres = 0


NO_TRACK = Fall(Decimal("-Infinity"))
"""The steepest fall of a stretch with no length."""

Way = tuple[Step, Metres, Fall]


def falls_on(network: Network, step: Step, first: Metres, last: Metres) -> Iterator[Fall]:
    """The falls from `first` to `last` metres into a step, with an unknown one for each gap in the data."""
    first, last = max(first, 0), min(last, step.length)
    if first >= last:
        return
    sign = 1 if step.ascending else -1
    low, high = sorted((step.start + sign * first, step.start + sign * last))
    interval = step.interval
    gradients = gradients_between(network, interval.line, interval.track, low, high)
    for each in gradients:
        fall = -each.permille if step.ascending else each.permille
        yield Fall(fall, interval.id, max(each.low, low), min(each.high, high))
    for gap in gaps(gradients, low, high):
        yield Fall(UNKNOWN, interval.id, *gap)


def steepest(network: Network, step: Step, first: Metres, last: Metres) -> Fall:
    return max(falls_on(network, step, first, last), default=NO_TRACK)


def require_type_a_falls(zones: Zones) -> None:
    """Table 11.2-1 holds only to 27.5 ‰, so no steeper fall may be known within its distance."""
    network = zones.paths.network
    stretches = [(step, passage.before, 0) for step, passage in zones.area.passages.items()]
    stretches += [(step, step.length, distance) for step, distance in zones.approach.items()]
    for step, last, distance in stretches:
        for fall in falls_on(network, step, last - (zones.horizon - distance), last):
            if TYPE_A_STEEPEST < fall.permille < UNKNOWN:
                raise _refusal(RefusalCode.TOO_STEEP, TOO_STEEP_FOR_A, network, fall, TYPE_A_STEEPEST)


def require_tabulated(network: Network, fall: Fall, limit: Permille) -> None:
    """A fall must be known, and within the braking table, before the table is read (§12.2 c)."""
    if fall.permille == UNKNOWN:
        where = place(network.intervals[fall.interval], fall.low, fall.high)
        raise Refusal(RefusalCode.MISSING_GRADIENT, Message(NO_GRADIENT, where))
    if fall.permille > limit:
        raise _refusal(RefusalCode.TOO_STEEP, TOO_STEEP_FOR_TABLE, network, fall, limit)


def ways_to_area(zones: Zones) -> dict[Step, list[tuple[Metres, Fall]]]:
    """For each approach step, the distance (a) and steepest fall (b) from its end to the area."""
    network = zones.paths.network
    along = {step: steepest(network, step, 0, step.length) for step in zones.approach}

    def before(step: Step, distance: Metres, fall: Fall) -> list[Way]:
        earlier = zones.paths.before(step) if distance < zones.horizon else ()
        return [(each, distance, fall) for each in earlier if each in zones.approach]

    def further(step: Step, distance: Metres, fall: Fall) -> list[Way]:
        return before(step, distance + step.length, max(fall, along[step]))

    starts = [
        way
        for step, passage in zones.area.passages.items()
        for way in before(step, passage.before, steepest(network, step, 0, passage.before))
    ]
    return _unbeaten(starts, further)


def falls_under_train(zones: Zones) -> dict[Step, Fall]:
    """The steepest fall in the 170 m before each approach step's end, on whichever routes lead in (b).

    Each fall is carried forwards to the steps that end less than a train's length after it.
    """
    paths = zones.paths
    behind = walk([(step, step.length) for step in zones.approach], paths.go_back, TRAIN_LENGTH)
    steps = {**zones.approach, **behind}

    def further(step: Step, distance: Metres, fall: Fall) -> list[Way]:
        later = [(each, distance + each.length) for each in paths.after(step) if each in steps]
        return [(each, far, fall) for each, far in later if far < TRAIN_LENGTH]

    starts = [
        (step, step.end - fall.high if step.ascending else fall.low - step.end, fall)
        for step in steps
        for fall in falls_on(paths.network, step, step.length - TRAIN_LENGTH, step.length)
    ]
    ways = _unbeaten(starts, further)
    return {step: max(fall for _, fall in ways[step]) for step in zones.approach}


def _unbeaten(
    starts: Iterable[Way], further: Callable[[Step, Metres, Fall], Iterable[Way]]
) -> dict[Step, list[tuple[Metres, Fall]]]:
    """For each step reached, the (distance, fall) pairs that no other beats, nearest first.

    The number of paths doubles at each crossover, but a longer path matters only if it is also steeper.
    """

    def nearest_then_steepest(way: Way) -> tuple[Metres, Permille, Fall, tuple[str, int], Step]:
        step, distance, fall = way
        return distance, -fall.permille, fall, in_order(step), step

    ways: dict[Step, list[tuple[Metres, Fall]]] = defaultdict(list)
    queue = [nearest_then_steepest(way) for way in starts]
    heapify(queue)
    while queue:
        distance, _, fall, _, step = heappop(queue)
        kept = ways[step]
        if not kept or fall.permille > kept[-1][1].permille:
            kept.append((distance, fall))
            for way in further(step, distance, fall):
                heappush(queue, nearest_then_steepest(way))
    return dict(ways)


def _refusal(code: RefusalCode, text: str, network: Network, fall: Fall, limit: Permille) -> Refusal:
    values = place(network.intervals[fall.interval], fall.low, fall.high)
    values |= {"fall": format_fall(fall.permille), "limit_fall": format_fall(limit)}
    return Refusal(code, Message(text, values))
