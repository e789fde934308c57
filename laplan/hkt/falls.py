"""The falls that a braking train meets (table 11.2-1, §12.2 b)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from heapq import heappop, heappush

from laplan.hkt.area import place
from laplan.hkt.braking import format_fall
from laplan.hkt.lookup import first_gap, gradients_between
from laplan.hkt.model import Message, Metres, Network, Permille, Step, gettext_noop
from laplan.hkt.results import Refusal, RefusalCode
from laplan.hkt.routes import Paths, in_order, walk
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


@dataclass(frozen=True, order=True, slots=True)
class Fall:
    """A downhill gradient in the direction of travel, and where it lies. Uphill is negative."""

    permille: Permille
    interval: str = ""
    low: Metres = 0
    high: Metres = 0


NO_TRACK = Fall(Decimal("-Infinity"))
"""The steepest fall of a stretch with no length."""


def falls_on(network: Network, step: Step, first: Metres, last: Metres) -> Iterator[Fall]:
    """The falls from `first` to `last` metres into a step, with an unknown one if the data has a gap."""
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
    if gap := first_gap(gradients, low, high):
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


def fall_under_train(paths: Paths, step: Step) -> Fall:
    """The steepest fall in the 170 m before a step's end, on whichever routes lead in (§12.2 b)."""
    behind = walk([(step, step.length)], paths.go_back, TRAIN_LENGTH) | {step: 0}
    return max(
        steepest(paths.network, each, each.length - (TRAIN_LENGTH - distance), each.length)
        for each, distance in behind.items()
    )


def ways_to_area(zones: Zones) -> dict[Step, list[tuple[Metres, Fall]]]:
    """For each approach step, the distance (a) and steepest fall (b) from its end to the area, nearest first.

    The number of paths doubles at each crossover, so a step keeps only those that no other beats:
    a longer path matters only if it is also steeper.
    """
    network = zones.paths.network
    ways: dict[Step, list[tuple[Metres, Fall]]] = defaultdict(list)
    queue: list[tuple[Metres, Permille, Fall, tuple[str, int], Step]] = []

    def go_back(step: Step, metres: Metres, distance: Metres, fall: Fall) -> None:
        if distance + metres < zones.horizon:
            fall = max(fall, steepest(network, step, 0, metres))
            for earlier in zones.paths.before(step):
                if earlier in zones.approach:
                    heappush(queue, (distance + metres, -fall.permille, fall, in_order(earlier), earlier))

    for step, passage in zones.area.passages.items():
        go_back(step, passage.before, 0, NO_TRACK)
    while queue:
        distance, _, fall, _, step = heappop(queue)
        kept = ways[step]
        if not kept or fall.permille > kept[-1][1].permille:
            kept.append((distance, fall))
            go_back(step, step.length, distance, fall)
    return dict(ways)


def _refusal(code: RefusalCode, text: str, network: Network, fall: Fall, limit: Permille) -> Refusal:
    values = place(network.intervals[fall.interval], fall.low, fall.high)
    values |= {"fall": format_fall(fall.permille), "limit_fall": format_fall(limit)}
    return Refusal(code, Message(text, values))
