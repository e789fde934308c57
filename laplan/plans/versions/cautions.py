"""What signers are told that a plan rests on, besides the calculator's warnings. None makes a plan stale."""

from collections.abc import Iterator
from datetime import datetime

from django.utils.translation import gettext_noop

from laplan.hkt.area import LOWEST_INFORMATION, passage, span
from laplan.hkt.lookup import gaps, intervals_between
from laplan.hkt.model import Condition, LaType, Network, Step
from laplan.hkt.results import Refusal
from laplan.hkt.zones import find_zones
from laplan.plans.models import Part, Plan
from laplan.plans.network.current import railway_of
from laplan.plans.network.faults import faults_near
from laplan.plans.network.railway import Railway
from laplan.plans.onsite.train_numbers import shared_numbers
from laplan.plans.texts import Text, text
from laplan.plans.versions import succession
from laplan.plans.versions.content import (
    CAUTION_NOTES,
    CAUTION_WARNINGS,
    ConditionEntry,
    Content,
    RemarkEntry,
    calculated,
    condition_of,
)
from stations.dataset import StationRow

DIRECTION_OMITTED = gettext_noop(
    "The omitted routes leave La no. %(id)s with no HKT protection at all for trains %(direction)s."
)
BEFORE_END = gettext_noop(
    "La no. %(id)s is lifted before its end. "
    "Make sure that its cause is gone, or that another La has taken its place."
)
PERIOD_PAST = gettext_noop("The period of La no. %(id)s is over already.")
WITHOUT_BN1_171 = gettext_noop(
    "Type C is calculated without BN1-171, which Laplan does not have. It uses type B's braking criterion."
)
WITHOUT_GRADIENTS = gettext_noop(
    "The register lacks gradients before La no. %(id)s. Type A assumes a fall of at most 27.5 ‰."
)
BELOW_30 = gettext_noop("La no. %(id)s is for %(speed)s km/h, but HKT enforces only 30 km/h.")


def with_cautions(content: Content, railway: Railway, moment: datetime) -> Content:
    """The content, with its cautions as they are at that moment, on the railway that it was calculated on."""
    found = list(_cautions(content, railway, moment))
    fresh = content.copy()
    fresh["warnings"] = calculated(content["warnings"]) + [
        each for each in found if each["code"] in CAUTION_WARNINGS
    ]
    fresh["notes"] = calculated(content["notes"]) + [each for each in found if each["code"] in CAUTION_NOTES]
    return fresh


def as_told(plan: Plan, now: datetime) -> Content:
    """The plan's content with the warnings and notes that its next signer is told, or its last one was."""
    if not plan.is_open:
        now = plan.signatures.values_list("signed_at", flat=True).last() or plan.version.made_at
    return as_of(plan, now)


def as_of(plan: Plan, moment: datetime) -> Content:
    """The plan's content with the warnings and notes of that moment, for the periods as they are."""
    periods, content = {pk: (starts, ends) for pk, starts, ends in plan.periods()}, plan.content.copy()
    content["conditions"] = [entry.copy() for entry in content["conditions"]]
    for entry in content["conditions"]:
        starts, ends = periods[entry["id"]]
        entry["starts"], entry["ends"] = starts.isoformat(), ends.isoformat() if ends else None
    if plan.is_lifting and plan.begun_at:
        moment = plan.begun_at
    told = with_cautions(content, railway_of(plan.version.revision), moment)
    told["conditions"] = plan.content["conditions"]
    told["notes"] = succession.with_outcome(told["notes"], plan)
    for words in shared_numbers(plan):
        told["notes"].append({"code": "shared_train", "condition": None, "message": words})
    if plan.begun_at and told["replaces"]:  # A lifting may have come to hold the La since it was signed.
        told["replaces"] = list(plan.replaced.order_by("pk").values_list("number", flat=True))
    return told


def _cautions(content: Content, railway: Railway, moment: datetime) -> Iterator[RemarkEntry]:
    if not_before := content.get("not_before"):
        moment = max(moment, datetime.fromisoformat(not_before))
    for entry in content["conditions"]:
        for code, words in _about(entry, railway, moment, on_paper="paper" in content):
            yield {"code": code, "condition": str(entry["id"]), "message": words}
    yield from succession.expected(content, railway.network, moment)


def _about(
    entry: ConditionEntry, railway: Railway, moment: datetime, *, on_paper: bool
) -> Iterator[tuple[str, Text]]:
    pk, ends = entry["id"], entry["ends"] and datetime.fromisoformat(entry["ends"])
    if entry["part"] == Part.LIFTED:
        if ends and moment < ends.replace(second=0, microsecond=0):
            yield "before_end", text(BEFORE_END, id=pk)
        return
    if entry["part"] == Part.ADDED and ends and ends <= moment:
        yield "period_past", text(PERIOD_PAST, id=pk)
    if entry["speed"] < LOWEST_INFORMATION:
        yield "below_30", text(BELOW_30, id=pk, speed=entry["speed"])
    if entry.get("held"):
        return
    condition = condition_of(entry)
    yield from faults_near(railway, condition)
    for ascending in _directions_omitted(railway.network, condition, entry["ascending"]):
        towards = _towards(railway.stations_on_line.get(condition.line, []), ascending)
        yield "direction_omitted", text(DIRECTION_OMITTED, id=pk, direction=towards)
    if condition.type == LaType.C and not on_paper:
        yield "without_bn1_171", text(WITHOUT_BN1_171)
    if condition.type == LaType.A and _lacks_gradients(railway.network, condition):
        yield "without_gradients", text(WITHOUT_GRADIENTS, id=pk)


def _directions_omitted(network: Network, condition: Condition, remaining: list[bool]) -> list[bool]:
    """No train runs against locked points, so only an omission leaves trains without protection."""
    low, high = span(condition)
    intervals = intervals_between(network, condition.line, condition.track, low, high)
    steps = (step for each in intervals for step in network.steps_in_interval.get(each.id, ()))
    omitted = {s.ascending for s in steps if s.route in condition.omitted_routes and passage(s, low, high)}
    return sorted(omitted.difference(remaining), reverse=True)


def _towards(stations: list[StationRow], ascending: bool) -> Text:
    if len(stations) > 1:
        return text(gettext_noop("towards %(station)s"), station=stations[-1 if ascending else 0].name)
    return text(gettext_noop("towards higher km") if ascending else gettext_noop("towards lower km"))


def _lacks_gradients(network: Network, condition: Condition) -> bool:
    def uncovered(step: Step) -> bool:
        known = network.gradients_on_track.get((step.interval.line, step.interval.track), ())
        low, high = sorted((step.start, step.end))
        return any(gaps([each for each in known if each.low < high and each.high > low], low, high))

    try:
        zones = find_zones(network, condition)
    except Refusal:
        return False
    return any(map(uncovered, [*zones.approach, *zones.area.passages]))
