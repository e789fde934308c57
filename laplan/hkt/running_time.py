"""An estimate of the running time that a La costs each train. No switch position depends on it.

The train takes the straightest routes and stops nowhere. It runs as fast as the information allows,
brakes so as to enter each interval at its speed, and speeds up as soon as its front is told that it may.
In the area it keeps the La's own speed until its rear is out. Gradients are left out.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from math import sqrt
from typing import NamedTuple

from laplan.hkt.area import passage, span
from laplan.hkt.journeys import Journey, Journeys
from laplan.hkt.model import Condition, Message, Metres, Network, Position, Speed, Step, gettext_noop
from laplan.hkt.results import Refusal, RefusalCode
from laplan.hkt.switches import information
from laplan.hkt.zones import TRAIN_LENGTH

ACCELERATION = 0.8
BRAKING = 0.7
"""m/s². Round figures for a suburban train in service, not measured ones."""

REACH: Metres = 3000
"""How far before and after the area the train is followed: past any approach, and braking for it."""

UNKNOWN_SPEED = gettext_noop(
    "The running time needs the codings of relay group %(group)s. Add them to the register."
)


class Limit(NamedTuple):
    """While the train's front is between `start` and `end`."""

    start: Metres
    end: Metres
    speed: Speed


def time_lost(
    network: Network,
    conditions: Sequence[Condition],
    before: Mapping[str, Position],
    after: Mapping[str, Position],
) -> dict[bool, float]:
    """Seconds lost with the conditions and the positions `after`, against none and the positions `before`.

    The key is True towards higher km. A direction with no HKT route through an area is left out.
    Conditions on one track add up. Of several tracks, a train takes one, so the worst counts.
    """
    lost: dict[bool, float] = {}
    for stretch in _by_track(conditions):
        for ascending in (True, False):
            journey = next(iter(Journeys(network, stretch, ascending, REACH, REACH)), None)
            if journey is None or not any(step.speed for step in journey.steps):
                continue
            usual = running_time(list(_sent(network, journey, before)))
            slowed = running_time([*_sent(network, journey, after), *_areas(journey, conditions)])
            lost[ascending] = max(slowed - usual, lost.get(ascending, slowed - usual))
    return lost


def running_time(limits: Sequence[Limit]) -> float:
    """Seconds over limits that leave no gap. Where they overlap, the lowest holds."""
    edges = sorted({edge for limit in limits for edge in (limit.start, limit.end)})
    place = {edge: number for number, edge in enumerate(edges)}
    lengths = [end - start for start, end in pairwise(edges)]
    tops = [float("inf")] * len(lengths)
    for limit in limits:
        for number in range(place[limit.start], place[limit.end]):
            tops[number] = min(tops[number], limit.speed / 3.6)

    speeds = [tops[0], *map(min, tops, tops[1:]), tops[-1]]
    for number, length in enumerate(lengths):
        speeds[number + 1] = min(speeds[number + 1], sqrt(speeds[number] ** 2 + 2 * ACCELERATION * length))
    for number, length in reversed(list(enumerate(lengths))):
        speeds[number] = min(speeds[number], sqrt(speeds[number + 1] ** 2 + 2 * BRAKING * length))
    return sum(map(_seconds, lengths, tops, speeds, speeds[1:]))


def _seconds(length: Metres, top: float, entry: float, leaving: float) -> float:
    """Speed up, hold the peak, brake. Speeds are in m/s."""
    meeting = 2 * ACCELERATION * BRAKING * length + BRAKING * entry**2 + ACCELERATION * leaving**2
    peak = min(top, sqrt(meeting / (ACCELERATION + BRAKING)))
    held = length - (peak**2 - entry**2) / (2 * ACCELERATION) - (peak**2 - leaving**2) / (2 * BRAKING)
    return (peak - entry) / ACCELERATION + held / peak + (peak - leaving) / BRAKING


def _by_track(conditions: Sequence[Condition]) -> Iterator[Condition]:
    """For each track, one condition that spans all its areas and has all their locks and omissions."""
    tracks = defaultdict(list)
    for condition in sorted(conditions, key=lambda condition: condition.id):
        tracks[condition.line, condition.track].append(condition)
    for on_track in tracks.values():
        places = [m for condition in on_track for m in span(condition)]
        yield replace(
            on_track[0],
            from_m=min(places),
            to_m=max(places),
            locked_points={name: side for each in on_track for name, side in each.locked_points.items()},
            omitted_routes=frozenset(route for each in on_track for route in each.omitted_routes),
        )


def _sent(network: Network, journey: Journey, positions: Mapping[str, Position]) -> Iterator[Limit]:
    """The register has no speed without HKT, so there the journey's highest is assumed."""
    highest = max(step.speed or 0 for step in journey.steps)

    def speed_in(step: Step) -> Speed:
        group = step.interval.group
        if not (group and step.speed):
            return highest
        sent = information(positions.get(group, Position.N_H), step.speed, network.groups[group].codings)
        if sent is None:
            raise Refusal(RefusalCode.MISSING_CODINGS, Message(UNKNOWN_SPEED, {"group": group}))
        return sent.speed

    start = journey.starts[0]
    for speed, steps in groupby(journey.steps, speed_in):
        end = start + sum(step.length for step in steps)
        yield Limit(start, end, speed)
        start = end


def _areas(journey: Journey, conditions: Sequence[Condition]) -> Iterator[Limit]:
    last = journey.starts[-1] + journey.steps[-1].length
    for condition in conditions:
        low, high = span(condition)
        for step, start in zip(journey.steps, journey.starts, strict=True):
            on_track = (step.interval.line, step.interval.track) == (condition.line, condition.track)
            if on_track and (found := passage(step, low, high)):
                rear_out = start + step.length - found.after + TRAIN_LENGTH
                yield Limit(start + found.before, min(rear_out, last), condition.speed)
