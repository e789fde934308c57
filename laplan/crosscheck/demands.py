"""The demands of one condition, in the order in which a train meets them."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from laplan.crosscheck.braking import Drive, Table, missing_codings, too_fast
from laplan.crosscheck.falls import Survey, too_steep
from laplan.crosscheck.findings import Finding, Kind, at_step, km, refusal
from laplan.crosscheck.ground import TRAIN_LENGTH, Ground, reach
from laplan.crosscheck.switches import NOMINAL, Switches
from laplan.crosscheck.track import Stretch, first_gap
from laplan.hkt.model import LaType, Metres, Speed, Step, gettext_noop

TYPE_A_HORIZON: Mapping[Speed, Metres] = {0: 1207, 30: 1123, 50: 1005, 70: 834}
"""Table 11.2-1, by target."""

TYPE_A_FALL = Decimal("27.5")
"""The steepest fall for which table 11.2-1 holds."""


def broken_demands(ground: Ground, switches: Switches) -> Iterator[Finding]:
    yield from _misplaced(ground)
    if ground.condition.type == LaType.A:
        yield from _standard_approach(ground, switches)
    else:
        yield from _braking_approach(ground, switches)
    yield from _through_area(ground, switches)
    yield from _until_rear_is_out(ground, switches)


def _misplaced(ground: Ground) -> Iterator[Finding]:
    """An area off the known track, or off every route, is more likely mistyped than safe."""
    condition = ground.condition
    if gap := first_gap(ground.intervals, *ground.area):
        text = gettext_noop(
            "No interval covers km %(from_km)s to %(to_km)s on line %(line)s, track %(track)s. "
            "Correct the area, or add the intervals."
        )
    elif not ground.inside:
        text = gettext_noop(
            "No remaining route runs through km %(from_km)s to %(to_km)s on line %(line)s, track %(track)s. "
            "Correct the area, the omitted routes or the locked points."
        )
    else:
        return
    low, high = gap or ground.area
    yield refusal(
        condition, text, from_km=km(low), to_km=km(high), line=condition.line, track=condition.track
    )


def _standard_approach(ground: Ground, switches: Switches) -> Iterator[Finding]:
    """Type A sends the area's La over the whole of table 11.2-1's distance (§11.2)."""
    text = gettext_noop(
        "Interval %(interval)s on route %(route)s ends %(distance)s m before the area, within type A's "
        "%(horizon)s m, and must send La%(allowed)s or lower La. Group %(group)s stands in %(position)s and "
        "can send %(sent)s (§%(paragraph)s)."
    )
    horizon = TYPE_A_HORIZON[ground.target]
    approach = ground.approach(horizon)
    yield from _unknown_way_in(ground, approach, horizon)
    for step, distance in approach.items():
        yield from too_steep(
            ground, Stretch(step, step.end, min(step.length, horizon - distance)), TYPE_A_FALL
        )
        yield from _needs_la(ground, switches, step, Kind.APPROACH, text, distance=distance, horizon=horizon)
    for step in ground.inside:
        yield from too_steep(ground, ground.run_in(step, horizon), TYPE_A_FALL)


def _braking_approach(ground: Ground, switches: Switches) -> Iterator[Finding]:
    """Types B and C step the speed down by the braking table (§12.2, 13.2)."""
    table = Table(ground)
    if not table.falls:
        text = gettext_noop(
            "Type %(type)s needs braking distances down to %(target)s km/h, and none are on file "
            "(§%(paragraph)s). Add the braking table, or use type A."
        )
        condition = ground.condition
        yield refusal(
            condition, text, type=str(condition.type), target=ground.target, paragraph=ground.paragraph
        )
        return
    approach = ground.approach(table.horizon)
    survey = Survey(ground, approach, table.horizon, table.falls[-1])
    yield from _unknown_way_in(ground, approach, table.horizon)
    yield from missing_codings(ground, approach, switches)
    yield from survey.refusals
    if not survey.refusals:
        yield from too_fast(Drive(ground, table, approach, survey), switches)
    yield from _normal_after_la(ground, approach, switches)


def _unknown_way_in(ground: Ground, approach: Mapping[Step, Metres], horizon: Metres) -> Iterator[Finding]:
    """Track that is missing from the data could hold an interval that needs switching."""
    starts = {step: distance + step.length for step, distance in approach.items()}
    starts |= {step: before for step, (before, _) in ground.inside.items()}
    for step, distance in starts.items():
        if distance < horizon:
            yield from ground.edge_behind(step)


def _normal_after_la(
    ground: Ground, approach: Mapping[Step, Metres], switches: Switches
) -> Iterator[Finding]:
    """A train that has had La gets no normal information on the approach (§12.2 f, 13.2).

    The train remembers its La across approach steps without HKT.
    """
    text = gettext_noop(
        "A train on its way to the area gets La in interval %(previous)s and then normal information in "
        "interval %(interval)s on route %(route)s. Group %(group)s stands in %(position)s and must stand in "
        "La (§%(paragraph)s)."
    )
    with_la = {each for step in approach for each in ground.behind(step) if switches.is_la(each)}
    trains = [(step, step.interval.id) for step in sorted(with_la, key=lambda step: (step.route, step.index))]
    entered: set[Step] = set()
    while trains:
        step, previous = trains.pop()
        for following in ground.ahead(step):
            if following not in approach or following in entered:
                continue
            entered.add(following)
            position = switches.position(following)
            if position is None:
                trains.append((following, previous))
            elif not position.is_la:
                values = {"previous": previous, "position": str(position), "paragraph": ground.paragraph}
                yield at_step(Kind.SEQUENCE, ground.condition, following, text, **values)


def _through_area(ground: Ground, switches: Switches) -> Iterator[Finding]:
    """Each interval wholly or partly in the area sends La (§11.2, 12.2, 13.2)."""
    text = gettext_noop(
        "Interval %(interval)s on route %(route)s lies in the area and must send La%(allowed)s or lower La. "
        "Group %(group)s stands in %(position)s and can send %(sent)s (§%(paragraph)s)."
    )
    for step in ground.inside:
        yield from _needs_la(ground, switches, step, Kind.AREA, text)


def _until_rear_is_out(ground: Ground, switches: Switches) -> Iterator[Finding]:
    """The speed may not rise until the whole train has left the area (§10)."""
    text = gettext_noop(
        "Interval %(interval)s on route %(route)s begins %(distance)s m after the area, before the whole "
        "train is out, and must send La%(allowed)s or lower La. Group %(group)s stands in %(position)s and "
        "can send %(sent)s (§%(paragraph)s)."
    )
    ends = {step: after for step, (_, after) in ground.inside.items()}
    first = [(after, each) for step, after in ends.items() for each in ground.ahead(step)]
    for step, distance in reach(first, ground.ahead, TRAIN_LENGTH).items():
        if step not in ground.inside:
            ends[step] = distance + step.length
            yield from _needs_la(ground, switches, step, Kind.TAIL, text, distance=distance)
    for step, distance in ends.items():
        if distance < TRAIN_LENGTH:
            yield from ground.edge_ahead(step)


def _needs_la(
    ground: Ground, switches: Switches, step: Step, kind: Kind, text: str, **values: int
) -> Iterator[Finding]:
    """La, no higher than the condition's. A step without HKT has nothing to switch (Bilag 3 and 4)."""
    position = switches.position(step)
    if position is not None and (not position.is_la or NOMINAL[position.level] > ground.information):
        yield at_step(
            kind,
            ground.condition,
            step,
            text,
            allowed=ground.information,
            paragraph=ground.paragraph,
            **switches.describe(step),
            **values,
        )
