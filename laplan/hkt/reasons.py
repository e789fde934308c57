"""Why each group stands as it does. Nothing here changes a position."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from laplan.hkt.braking import format_fall
from laplan.hkt.demands import PARAGRAPH, SEQUENCE_PARAGRAPH, Demands, Succession, demands_la, too_fast
from laplan.hkt.model import Interval, LaType, Message, Position, Purpose, gettext_noop
from laplan.hkt.positions import Choice, Options, requires_la
from laplan.hkt.results import Decision, Reason, Rule, Working, Zone
from laplan.hkt.switches import la_position
from laplan.hkt.zones import Zones

IN_AREA = gettext_noop("Interval %(interval)s lies in the La area, so it sends at most La%(ceiling)s.")
IN_TAIL = gettext_noop(
    "Interval %(interval)s begins %(distance)s m after the area on route %(route)s, before the whole train "
    "is out, so it sends at most La%(ceiling)s."
)
IN_APPROACH = gettext_noop(
    "Interval %(interval)s ends %(distance)s m before the area on route %(route)s, within type A's "
    "%(horizon)s m, so it sends at most La%(ceiling)s."
)
UNDER_CEILING = gettext_noop(
    "Interval %(interval)s ends %(distance)s m before the area on route %(route)s. With a fall of %(fall)s ‰ "
    "and braking to %(target)s km/h, it may send at most %(ceiling)s km/h; normally it sends %(normal)s."
)
NO_NORMAL = gettext_noop("Not even N-L is coded low enough here, so the group must be La.")
FOLLOWS_LA = gettext_noop(
    "Interval %(interval)s follows relay group %(leader)s, which is La, on route %(route)s. A train on its "
    "way to the area must not get La, then normal information, then La again."
)
LOCAL_LIMIT = gettext_noop("Interval %(interval)s has a local rule that allows no La information but La30.")
LEAST_LOSS = gettext_noop("%(position)s loses less running time than %(other)s, which would also be safe.")
STANDS_SO = gettext_noop("The group stands in %(position)s, and establishing a La never raises a group.")
KEPT = gettext_noop("The group is to be kept no higher than %(position)s.")

ZONE_RULES = {
    Zone.AREA: (Rule.AREA, IN_AREA),
    Zone.TAIL: (Rule.TAIL, IN_TAIL),
    Zone.APPROACH: (Rule.APPROACH, IN_APPROACH),
}
WEIGHT = {rule: weight for weight, rule in enumerate(Rule)}


def decisions(choice: Choice, demands: Sequence[Demands], purpose: Purpose) -> dict[str, Decision]:
    zones = {each.zones.condition.id: each.zones for each in demands}
    after_la: dict[str, list[Succession]] = defaultdict(list)
    for each in demands:
        for succession in each.successions:
            if succession.leader in choice.la_groups:
                after_la[succession.follower].append(succession)

    found = {}
    for group, position in choice.settings.items():
        options = choice.options[group]
        reasons = list(_for_switch_26(options, position, zones, purpose))
        if position.is_la:
            drawn_in = [each for each in after_la[group] if each.leader == choice.la_groups[group]]
            reasons += _for_switch_25(options, drawn_in, zones, purpose)
        conditions = {each.condition for each in options.workings if demands_la(each) or too_fast(each)}
        conditions |= {each.condition.id for each in after_la[group]}
        found[group] = Decision(position, _first_of_each_kind(reasons), frozenset(conditions))
    return found


def _for_switch_26(
    options: Options, position: Position, zones: Mapping[str, Zones], purpose: Purpose
) -> Iterator[Reason]:
    """What keeps switch 26 from standing higher."""
    if position.level == "H":
        return
    for working in _tightest_first(options.workings):
        if la_position(working.ceiling) is position if position.is_la else too_fast(working):
            each = zones[working.condition]
            yield _from_working(working, each)
            if each.area.local_limit and demands_la(working):
                yield _from_local_limit(each.area.local_limit, working.condition)
    if position.is_la and options.local_limit:
        yield _from_local_limit(options.local_limit, None)
    if options.bound.level == position.level:
        yield _from_bound(options.bound, purpose)


def _for_switch_25(
    options: Options, drawn_in: Sequence[Succession], zones: Mapping[str, Zones], purpose: Purpose
) -> Iterator[Reason]:
    """What keeps switch 25 in La."""
    workings = _tightest_first(options.workings)
    required = [each for each in workings if requires_la(each, zones[each.condition].condition.type)]
    if drawn_in:
        yield _from_succession(drawn_in[0])
    for working in required or filter(too_fast, workings):
        yield _from_working(working, zones[working.condition])
    if options.bound.is_la:
        yield _from_bound(options.bound, purpose)
    elif options.normal is None and not required:
        yield Reason(Rule.CEILING, PARAGRAPH[LaType.C], Message(NO_NORMAL))
    elif options.normal and not drawn_in:
        values = {"position": options.la.value, "other": options.normal.value}
        yield Reason(Rule.LEAST_LOSS, "§10", Message(LEAST_LOSS, values))


def _tightest_first(workings: Sequence[Working]) -> list[Working]:
    return sorted(workings, key=lambda each: (each.ceiling, WEIGHT[_rule(each)[0]], each.distance))


def _first_of_each_kind(reasons: Sequence[Reason]) -> tuple[Reason, ...]:
    """Many routes share an interval; one of them shows the reason for all."""
    kept: dict[tuple[Rule, str | None], Reason] = {}
    for reason in reasons:
        kept.setdefault((reason.rule, None if reason.rule is Rule.LOCAL_LIMIT else reason.condition), reason)
    return tuple(kept.values())


def _rule(working: Working) -> tuple[Rule, str]:
    return ZONE_RULES[working.zone] if demands_la(working) else (Rule.CEILING, UNDER_CEILING)


def _from_working(working: Working, zones: Zones) -> Reason:
    rule, text = _rule(working)
    values: dict[str, str | int] = {
        "interval": working.interval,
        "route": working.route,
        "distance": working.distance,
        "ceiling": working.ceiling,
    }
    if rule is Rule.APPROACH:
        values["horizon"] = zones.horizon
    if working.fall is not None and working.normal is not None:
        values |= {"fall": format_fall(working.fall), "target": zones.area.target, "normal": working.normal}
    return Reason(
        rule,
        working.paragraph,
        Message(text, values),
        condition=working.condition,
        route=working.route,
        interval=working.interval,
        distance=working.distance,
        fall=working.fall,
        ceiling=working.ceiling,
    )


def _from_succession(succession: Succession) -> Reason:
    route, interval = succession.step.route, succession.step.interval.id
    return Reason(
        Rule.SEQUENCE,
        SEQUENCE_PARAGRAPH[succession.condition.type],
        Message(FOLLOWS_LA, {"interval": interval, "leader": succession.leader, "route": route}),
        condition=succession.condition.id,
        route=route,
        interval=interval,
    )


def _from_local_limit(interval: Interval, condition: str | None) -> Reason:
    message = Message(LOCAL_LIMIT, {"interval": interval.id})
    return Reason(
        Rule.LOCAL_LIMIT, "§10", message, condition, interval=interval.id, ceiling=interval.la_limit
    )


def _from_bound(bound: Position, purpose: Purpose) -> Reason:
    if purpose == Purpose.ESTABLISH:
        return Reason(Rule.CURRENT, "§11.3, 12.3, 13.3", Message(STANDS_SO, {"position": bound.value}))
    return Reason(Rule.KEEP, "§14", Message(KEPT, {"position": bound.value}))
