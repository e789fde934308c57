"""A small line, and the facts about a La on it that has all its evidence. Each test takes some away."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

from laplan.assurance.assessment import assess
from laplan.assurance.facts import Acceptance, Facts, Move, PlanFacts, Reading, Site, Stage
from laplan.assurance.needs import Spot, needs_of
from laplan.hkt.model import Condition, LaType, Position
from laplan.hkt.switches import Information
from tests.hkt.sketch import Sketch

NOW = datetime(2027, 1, 14, 12, tzinfo=UTC)
HOUR, PATIENCE = timedelta(hours=1), timedelta(minutes=15)
TESTED, ACCEPTED, LATER = 10, 20, 30
"""Event numbers."""
N_H, N_M, N_L, LA_H, LA_M, LA_L = Position


@cache
def network(rise=0, without_hkt="", codings=True, new_route=False):
    """Intervals a to f of 600 m. Route R1 has a to c; R2 and, over points P the other way, R3 have d to f."""
    sketch = Sketch()
    for index, name in enumerate("abcdef"):
        more = {} if codings else {"codings": None}
        sketch.interval(name, 600 * index, 600 * (index + 1), rise=rise, hkt=name not in without_hkt, **more)
    sketch.route("R1", "S1", "S2", "a b c")
    sketch.route("R2", "S2", "S3", "d e f", P="left")
    sketch.route("R3", "S2", "S3", "d e f", P="right")
    if new_route:
        sketch.route("R4", "S2", "S3", "d e f")
    sketch.buffers("S1", "S3")
    return sketch.network()


def condition(type="A", speed=30, **more):
    """In d, 100 m from its start. As type A it needs b, c and d in La-L."""
    return Condition("1", LaType(type), "L", "1", 1900, 2000, speed, **more)


def shows(reading):
    return Information(int(reading.removeprefix("La")), la=reading.startswith("La"))


def reading(route, interval, read, event=LATER, **more):
    return Reading(event, Spot(route, interval, interval), shows(read), **more)


def secured(la=None, on=None, **changes):
    la, on = la or condition(), on or network()
    needs = needs_of(on, la)
    spots = [spot for spot in needs.spots if spot.group in needs.settings]
    readings = {}
    for spot in spots:
        passed = Reading(TESTED, spot, spot.sends(needs.settings[spot.group]))
        readings.setdefault(spot.route, []).append(passed)
    facts = Facts(
        condition=la,
        starts=NOW - HOUR,
        ends=NOW + HOUR,
        needs=needs,
        site=Site(on, positions=needs.settings, readings=readings),
        stage=Stage.ACCEPTED,
        progress_at=NOW,
        plans=[PlanFacts(needs, needs.settings, validated=True, acceptance=Acceptance(ACCEPTED))],
        sheet=frozenset(spots),
    )
    return replace(facts, **changes)


def unswitched(la=None, stage=Stage.SIGNED, **changes):
    facts = secured(la)
    to_switch = facts.needs.settings if stage == Stage.SWITCHING else {}
    plan = replace(facts.plans[0], acceptance=None)
    return replace(facts, site=Site(network()), stage=stage, plans=[plan], to_switch=to_switch, **changes)


def site(facts, **changes):
    return replace(facts, site=replace(facts.site, **changes))


def moved(facts, group, position, by=None, event=LATER):
    move = Move(event, facts.site.position(group), position, by)
    positions = {g: p for g, p in {**facts.site.positions, group: position}.items() if p != N_H}
    return site(
        facts,
        positions=positions,
        moves={**facts.site.moves, group: [*facts.site.moves.get(group, ()), move]},
    )


def read(facts, *readings):
    known = {route: list(each) for route, each in facts.site.readings.items()}
    for each in readings:
        known.setdefault(each.spot.route, []).append(each)
    return site(facts, readings=known)


def revised(facts, on):
    return replace(site(facts, network=on), needs=needs_of(on, facts.condition))


def verdict(facts, now=NOW):
    return assess(facts, now, PATIENCE)


def lacks(facts):
    """Each entry as "code mend names"."""
    return [" ".join((each.code, each.mend, *each.names)) for each in verdict(facts).missing]


def says(facts):
    return [f"{each.message} {each.cause or ''}".strip() for each in verdict(facts).missing]
