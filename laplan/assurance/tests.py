"""Whether every remaining route through a La's groups has passed a test that nothing casts doubt on."""

from collections.abc import Iterator

from laplan.assurance.facts import Basis, Facts, Reading, Stage
from laplan.assurance.locks import is_barred
from laplan.assurance.missing import Code, Mend, Missing, about
from laplan.assurance.needs import Spot
from laplan.hkt.model import Message, gettext_noop
from laplan.hkt.switches import Information

TOO_HIGH = gettext_noop("Interval %(interval)s on route %(route)s read %(read)s, which is too high.")
TO_TEST = gettext_noop("These routes are to be tested: %(names)s.")
NOT_ON_SHEET = gettext_noop("These routes need a test that the plan's sheet does not have: %(names)s.")


def missing_from_tests(facts: Facts) -> Iterator[Missing]:
    site = facts.site
    spots = [s for s in facts.needs.spots if s.group in facts.groups and not is_barred(site, s.points)]
    on_sheet = Mend.RETEST if facts.stage == Stage.ACCEPTED else Mend.CARRY_OUT

    def mend(spot: Spot) -> Mend:
        begun = facts.under_way or facts.stage == Stage.ACCEPTED
        return Mend.FOLLOW_UP if begun and spot not in facts.sheet and not facts.liftings else on_sheet

    for reading in _too_high(facts, spots):
        spot = reading.spot
        values = {"interval": spot.interval, "route": spot.route, "read": str(reading.read)}
        message = Message(TOO_HIGH, values)
        yield Missing(
            Code.READING_TOO_HIGH, message, mend(spot), (spot.route,), dangerous=True, reading=reading
        )
    if not facts.liftings:
        untested = [spot for spot in spots if not _is_tested(facts, spot)]
        unlisted = {spot.route for spot in untested if mend(spot) == Mend.FOLLOW_UP}
        yield from about(unlisted, Code.UNTESTED, NOT_ON_SHEET, Mend.FOLLOW_UP)
        yield from about({spot.route for spot in untested} - unlisted, Code.UNTESTED, TO_TEST, on_sheet)


def _too_high(facts: Facts, spots: list[Spot]) -> Iterator[Reading]:
    """For each route, the last such reading in one of the La's groups, unless a later test has answered it.

    The same place must pass again. Where no test covers that place, any place in the group will do.
    """
    own, unanswered = {spot.place for spot in spots}, {}
    for reading in facts.site.too_high:
        place, group = reading.spot.place, reading.spot.group
        passed = facts.site.passed_after(reading.event)
        if place in own or (group in facts.groups and reading.spot in facts.sheet):
            stands = all(spot.place != place for spot in passed)
        else:
            stands = group in facts.groups and all(spot.group != group for spot in passed)
        if stands:
            unanswered[reading.spot.route] = reading
    yield from unanswered.values()


def _is_tested(facts: Facts, spot: Spot) -> bool:
    readings = facts.site.readings.get(spot.route, ())
    failures = [each.event for each in readings if each.too_high and _bears_on(facts, each.spot)]
    doubts = facts.site.doubted_groups.get(spot.group, 0), facts.site.doubted_routes.get(spot.route, 0)
    last_doubt = max(*doubts, *failures)
    passed = [
        *_on_paper(facts, spot),
        *(each for each in readings if each.spot == spot and not each.too_high),
    ]
    return any(each.event > last_doubt and _still_holds(facts, spot, each) for each in passed)


def _bears_on(facts: Facts, spot: Spot) -> bool:
    known = (*facts.needs.spots, *facts.sheet)
    return any(each.place == spot.place for each in known)


def _on_paper(facts: Facts, spot: Spot) -> Iterator[Reading]:
    """A paper plan's signature stands for a test of the routes that there were, as the groups then stood."""
    for plan in facts.accepted:
        if plan.acceptance and plan.acceptance.basis == Basis.PAPER and spot.group in plan.positions:
            then = (each for each in plan.needs.spots if each == spot)
            for sent in filter(None, (each.sends(plan.positions[spot.group]) for each in then)):
                yield Reading(plan.acceptance.event, spot, sent)


def _still_holds(facts: Facts, spot: Spot, reading: Reading) -> bool:
    """It showed what the La demands, and the group has since been turned only as ordered, never above it."""
    moves = [move for move in facts.site.moves.get(spot.group, ()) if move.event > reading.event]
    if any(move.ordered_by is None for move in moves) or not _within(reading.read, spot.limit):
        return False
    counted = [move.position for move in moves if move.ordered_by != facts.excused]
    if not moves or moves[-1].ordered_by != facts.excused:
        counted.append(facts.site.position(spot.group))
    return all(_within(spot.sends(position), reading.read) for position in counted)


def _within(sent: Information | None, limit: Information | None) -> bool:
    """No faster, and La where the limit is La. Without codings, N-M and N-L send an unknown normal speed."""
    if limit is None:
        return True
    if sent is None:
        return not limit.la
    return sent.speed <= limit.speed and (sent.la or not limit.la)
