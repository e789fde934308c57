"""What one condition demands of each step (§11.2, §12.2, §13.2)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from laplan.hkt.braking import braking_table
from laplan.hkt.falls import falls_under_train, require_tabulated, require_type_a_falls, ways_to_area
from laplan.hkt.model import Condition, LaType, Message, Metres, Network, Step, gettext_noop
from laplan.hkt.results import Refusal, RefusalCode, Working, Zone
from laplan.hkt.zones import Zones, find_zones

PARAGRAPH: Mapping[LaType, str] = {LaType.A: "§11.2", LaType.B: "§12.2", LaType.C: "§13.2"}
CEILING_PARAGRAPH: Mapping[LaType, str] = {LaType.B: "§12.2 a–d", LaType.C: "§13.2"}
SEQUENCE_PARAGRAPH: Mapping[LaType, str] = {LaType.B: "§12.2 f", LaType.C: "§13.2"}

C_WITHOUT_CODINGS = gettext_noop(
    "Type C needs the codings of relay group %(group)s, which feeds interval %(interval)s on the approach "
    "(§13.1). Add them to the register, or use type B."
)


@dataclass(frozen=True, slots=True)
class Succession:
    """If group `leader` is La, so is group `follower`, which feeds `step` (§12.2 f, §13.2)."""

    leader: str
    follower: str
    step: Step
    condition: Condition


@dataclass(frozen=True)
class Demands:
    zones: Zones
    workings: tuple[Working, ...]
    successions: tuple[Succession, ...]


def demands_of(network: Network, condition: Condition) -> Demands:
    zones = find_zones(network, condition)
    workings = [_at_la_speed(zones, step, Zone.AREA, 0) for step in zones.area.passages]
    workings += [_at_la_speed(zones, step, Zone.TAIL, distance) for step, distance in zones.tail.items()]
    if condition.type == LaType.A:
        require_type_a_falls(zones)
        workings += [_at_la_speed(zones, step, Zone.APPROACH, far) for step, far in zones.approach.items()]
        return Demands(zones, tuple(workings), ())
    if condition.type == LaType.C:
        _require_codings(zones)
    return Demands(zones, (*workings, *ceilings(zones)), tuple(successions(zones)))


def _at_la_speed(zones: Zones, step: Step, zone: Zone, distance: Metres) -> Working:
    """The area, the tail and type A's approach get the La information itself."""
    return Working(
        condition=zones.condition.id,
        route=step.route,
        index=step.index,
        interval=step.interval.id,
        group=step.interval.group,
        zone=zone,
        paragraph=PARAGRAPH[zones.condition.type],
        normal=step.speed,
        distance=distance,
        ceiling=zones.area.information,
    )


def ceilings(zones: Zones) -> Iterator[Working]:
    """The highest speed from which a train leaving each approach step brakes in time (§12.2 a to d).

    The lowest over all paths holds. Steps without HKT are calculated too, though they have nothing to switch.
    """
    network = zones.paths.network
    table = braking_table(network, zones.area.target)
    under_train = falls_under_train(zones)
    for step, ways in ways_to_area(zones).items():
        readings = []
        for distance, ahead in ways:
            fall = max(ahead, under_train[step])
            require_tabulated(network, fall, table.falls[-1])
            readings.append((table.read(distance, fall.permille, zones.area.information), distance, fall))
        reading, distance, fall = min(readings, key=lambda each: each[0].ceiling)
        yield replace(
            _at_la_speed(zones, step, Zone.APPROACH, distance),
            paragraph=CEILING_PARAGRAPH[zones.condition.type],
            ceiling=reading.ceiling,
            fall=fall.permille,
            table_fall=reading.table_fall,
            braking=reading.braking,
            next_speed=reading.next_speed,
            next_braking=reading.next_braking,
        )


def successions(zones: Zones) -> Iterator[Succession]:
    """A train on its way to the area never gets La, then normal, then La again (§12.2 f, §13.2)."""
    for step in zones.approach:
        if follower := step.interval.group:
            for leader in sorted(_groups_leading_into(zones, step) - {follower}):
                yield Succession(leader, follower, step, zones.condition)


def _groups_leading_into(zones: Zones, step: Step) -> set[str]:
    """The groups that a train heard last, directly before the step or across approach steps without HKT."""
    groups: set[str] = set()
    crossed: set[Step] = set()
    waiting = [step]
    while waiting:
        for earlier in zones.paths.before(waiting.pop()):
            if earlier.interval.group:
                groups.add(earlier.interval.group)
            elif earlier in zones.approach and earlier not in crossed:
                crossed.add(earlier)
                waiting.append(earlier)
    return groups


def _require_codings(zones: Zones) -> None:
    for step in zones.approach:
        group = step.interval.group
        if group and zones.paths.network.groups[group].codings is None:
            values = {"group": group, "interval": step.interval.id}
            raise Refusal(RefusalCode.MISSING_CODINGS, Message(C_WITHOUT_CODINGS, values))


def demands_la(working: Working) -> bool:
    """Whether the step gets the La information itself, and not a ceiling from the braking table."""
    return working.table_fall is None


def too_fast(working: Working) -> bool:
    """Whether the step's normal information is above its ceiling."""
    return working.normal is not None and working.normal > working.ceiling
