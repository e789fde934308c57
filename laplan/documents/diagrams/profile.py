"""What a speed chart shows along a journey, in metres from where the train enters the La area."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import Generic, NamedTuple, TypeVar

from laplan.hkt.area import locate
from laplan.hkt.braking import braking_table
from laplan.hkt.falls import UNKNOWN, falls_on
from laplan.hkt.journeys import Journey
from laplan.hkt.model import Condition, Metres, Network, Permille, Position, Speed
from laplan.hkt.results import Refusal
from laplan.hkt.switches import Information, information
from laplan.hkt.zones import TRAIN_LENGTH

T = TypeVar("T")


class Run(NamedTuple, Generic[T]):
    start: Metres
    end: Metres
    value: T


def sent(
    network: Network, journey: Journey, positions: Mapping[str, Position]
) -> list[Run[Information | None]]:
    """The information along the way. None without HKT, or where it depends on unknown codings."""
    runs: list[Run[Information | None]] = []
    for step, start in zip(journey.steps, journey.starts, strict=True):
        group, value = step.interval.group, None
        if group and step.speed:
            value = information(positions.get(group, Position.N_H), step.speed, network.groups[group].codings)
        runs.append(Run(start, start + step.length, value))
    return list(joined(runs))


def falls(network: Network, journey: Journey) -> list[Run[Permille]]:
    """Downhill is positive. A step with a gap in its data is unknown throughout."""
    runs = []
    for step, start in zip(journey.steps, journey.starts, strict=True):
        found = list(falls_on(network, step, 0, step.length))
        if any(fall.permille == UNKNOWN for fall in found):
            runs.append(Run(start, start + step.length, UNKNOWN))
            continue
        for fall in found:
            near, far = sorted((abs(fall.low - step.start), abs(fall.high - step.start)))
            runs.append(Run(start + near, start + far, fall.permille))
    return list(joined(sorted(runs)))


def braking_curve(
    network: Network, condition: Condition, on_the_way: Sequence[Run[Permille]]
) -> list[tuple[Metres, Speed]]:
    """The last place for each of the table's speeds, read at the steepest fall that the train then meets.

    Where a fall is unknown, the table's steepest is read. Without a table there is no curve.
    """
    try:
        target = locate(network, condition).target
        table = braking_table(network, target)
    except Refusal:
        return []
    curve = [(0, target)]
    for speed in table.speeds:
        for column in table.falls:
            metres = table.metres[speed, column]
            met = (run.value for run in on_the_way if run.start < 0 and run.end > -metres - TRAIN_LENGTH)
            if all((table.falls[-1] if fall == UNKNOWN else fall) <= column for fall in met):
                curve.append((-metres, speed))
                break
        else:
            break
    return curve


def km_marks(journey: Journey) -> list[tuple[Metres, Metres, bool]]:
    """Distance, km and whether it is an end of the area. Those ends come first, and then the roundest km."""
    ends, rounded = [], []
    for step, start in zip(journey.steps, journey.starts, strict=True):
        way, (low, high) = 1 if step.ascending else -1, sorted((step.start, step.end))
        if start <= 0 < start + step.length:
            ends.append((0, step.start - way * start, True))
        if start < journey.leaves <= start + step.length:
            ends.append((journey.leaves, step.start + way * (journey.leaves - start), True))
        rounded += [
            (start + abs(m - step.start), m, False) for m in range(-(-low // 100) * 100, high + 1, 100)
        ]
    return [*ends, *sorted(rounded, key=lambda each: [each[1] % unit != 0 for unit in (1000, 200)])]


def km_jumps(journey: Journey) -> Iterator[Metres]:
    for (one, other), start in zip(pairwise(journey.steps), journey.starts[1:], strict=True):
        if (one.interval.line, one.end) != (other.interval.line, other.start):
            yield start


def joined(runs: Sequence[Run[T]]) -> Iterator[Run[T]]:
    """Neighbours with the same value as one."""
    for value, same in groupby(runs, key=lambda run: run.value):
        together = list(same)
        yield Run(together[0].start, max(run.end for run in together), value)
