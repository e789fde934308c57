"""Nobody undoes what they have not seen.

A form carries `seen_event`, the number of the newest event when it was opened. A service that overwrites
something asks, under the writers' lock, whether later events concern it. None asks for no such check.
"""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import formats, timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop, ngettext

from laplan.accounts.models import Role, User
from laplan.errors import Changed
from laplan.hkt.km import format_km
from laplan.plans.models import Condition, ConditionState, Event, Plan, PointLock, Resolution, State
from laplan.plans.models.conditions import la_name
from laplan.plans.record import ledger
from laplan.plans.record.event_names import INSPECTION, action_label
from laplan.plans.texts import say, text
from laplan.plans.versions.content import ConditionEntry
from laplan.plans.versions.differences import differences

MOST_TOLD = 8
NOTHING = "–"
LABELS = {
    "starts": gettext_lazy("Starts"),
    "ends": gettext_lazy("Ends"),
    "state": gettext_lazy("State"),
    "cause": gettext_lazy("Cause"),
    "resolution": gettext_lazy("Decision"),
    "reason": gettext_lazy("Reason"),
    "name": gettext_lazy("Name"),
    "initials": gettext_lazy("Initials"),
    "company": gettext_lazy("Company"),
    "phone": gettext_lazy("Phone"),
    "email": gettext_lazy("E-mail"),
    "roles": gettext_lazy("Roles"),
    "stations": gettext_lazy("Stations served"),
    "type": gettext_lazy("Type"),
    "valid_from": gettext_lazy("First day"),
    "valid_to": gettext_lazy("Last day"),
    "in_order": gettext_lazy("In order"),
    "recipient": gettext_lazy("E-mail of the technical system owner"),
    "text": gettext_lazy("Announcement"),
    "cells": gettext_lazy("Row"),
}
"""The values in an event that are told. A switch's position is not: it may be hidden from the reader."""
CHOICES: dict[str, Mapping[str, Any]] = {
    "state": dict(State.choices),
    "resolution": dict(Resolution.choices),
    "roles": dict(Role.choices),
}
MOVES = Q(plan__isnull=False, after__has_key="state")


def require_seen(seen_event: int | None, concerning: Q) -> None:
    """Refuse, with the difference in words, if an event after `seen_event` fits `concerning`."""
    if seen_event is None:
        return
    newest = ledger.last_link()[0]
    if seen_event not in (0, newest) and not Event.objects.filter(number=seen_event).exists():
        raise Changed([_("The record is older than what you saw. It may have been restored.")], newest)
    if lines := told(since(seen_event, concerning)):
        raise Changed(lines, newest)


def since(seen_event: int, concerning: Q) -> QuerySet[Event]:
    return Event.objects.filter(concerning, number__gt=seen_event).select_related("plan")


def moves_of(plan: Plan) -> Q:
    """Its new versions and states, and new periods of the La on it."""
    return (MOVES & Q(plan=plan)) | periods_of(plan.parts.values_list("condition", flat=True))


def contents_of(plan: Plan) -> Q:
    """What a copy of it takes along: its new versions, periods and attachments."""
    changed = Q(after__has_key="content") | Q(after__has_key="file")
    return (changed & Q(plan=plan)) | periods_of(plan.parts.values_list("condition", flat=True))


def periods_of(conditions: Iterable[int]) -> Q:
    return Q(action="change_period", subject__in=[str(pk) for pk in conditions])


def changes_of(condition: Condition) -> Q:
    """A new period, and the plans that are to put another La in its place."""
    successors = condition.successors.exclude(state=ConditionState.WITHDRAWN)
    return periods_of([condition.pk]) | Q(action__in=("create", "edit"), plan__in=successors.values("holder"))


def inspections_of(lock: PointLock) -> Q:
    return Q(action=INSPECTION, subject=lock.points, after__lock=lock.pk)


def require_account_seen(subject: User, seen_event: int | None, actions: Iterable[str], **_rest: Any) -> None:
    """Receives `account_changing`."""
    require_seen(seen_event, Q(action__in=actions, subject=subject.username))


def told(events: QuerySet[Event]) -> list[str]:
    """A sentence for each of the newest events, oldest first."""
    newest = list(events.order_by("-number")[:MOST_TOLD])
    lines = [line_of(event, _differences(event)) for event in reversed(newest)]
    if len(newest) == MOST_TOLD and (more := events.count() - MOST_TOLD):
        words = ngettext(
            "%(count)d earlier change is not shown.", "%(count)d earlier changes are not shown.", more
        )
        lines.insert(0, words % {"count": more})
    return lines


def line_of(event: Event, details: Iterable[str]) -> str:
    what = action_label(event.action)
    if event.action == "change_period":
        what = f"{la_name(event.subject)}: {what}"
    elif event.plan:
        what = f"{event.plan.number}: {what}"
    who = ", ".join(filter(None, (event.name, _moment(event.at))))
    return " ".join([f"{what} ({who}).", *details])


def difference(label: object, old: str, new: str) -> str:
    words = _("%(what)s: from “%(old)s” to “%(new)s”.")
    return words % {"what": label, "old": old or NOTHING, "new": new or NOTHING}


def _differences(event: Event) -> Iterator[str]:
    for name, label in LABELS.items():
        old, new = (_value(name, values.get(name)) for values in (event.before, event.after))
        if old != new:
            yield difference(label, old, new) if name in event.before else f"{label}: {new.rstrip('.')}."
    if event.plan and (number := event.after.get("version")):
        yield from _version_differences(event.plan, number)


def _version_differences(plan: Plan, number: int) -> Iterator[str]:
    contents = [each.content for each in plan.versions.filter(number__in=(number - 1, number))]
    if len(contents) == 1:
        yield from (f"{_la(each)}." for each in contents[0]["conditions"] if each["part"] != "continuing")
        return
    found = differences(*contents)
    if found.conditions_gone or found.conditions_new:
        old, new = ("; ".join(map(_la, each)) for each in (found.conditions_gone, found.conditions_new))
        yield difference(_("La condition"), old, new)
    lifted = [[la_name(la["id"]) for la in each["conditions"] if la["part"] == "lifted"] for each in contents]
    if lifted[0] != lifted[1]:
        yield difference(_("La to lift"), *map(", ".join, lifted))
    times = [_value("not_before", each.get("not_before")) for each in contents]
    if times[0] != times[1]:
        yield difference(_("No group is raised before"), *times)
    yield from (difference(each.relay_group, each.old, each.new) for each in found.groups[:MOST_TOLD])
    if len(found.groups) > MOST_TOLD:
        yield "…"


def _la(entry: ConditionEntry) -> str:
    place = text(
        gettext_noop("%(speed)s km/h %(place)s, track %(track)s, km %(from_km)s–%(to_km)s"),
        speed=entry["speed"],
        place=entry["place"],
        track=entry["track"],
        from_km=format_km(entry["from_m"]),
        to_km=format_km(entry["to_m"]),
    )
    period = " – ".join(_value(name, entry[name]) for name in ("starts", "ends")).strip()
    return f"{_('Type')} {entry['type']}, {say(place)}, {period}, {entry['cause']}"


def _value(name: str, value: Any) -> str:
    if value is None or value == "":
        return ""
    if isinstance(value, dict):  # A stored sentence, such as an alert's. It may name a position.
        return ""
    if isinstance(value, list):
        return ", ".join(_value(name, each) for each in value)
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if name in ("starts", "ends", "not_before"):
        return _moment(datetime.fromisoformat(value))
    if name in ("valid_from", "valid_to"):
        return formats.date_format(date.fromisoformat(value))
    return str(CHOICES.get(name, {}).get(value, value))


def _moment(moment: datetime) -> str:
    return formats.date_format(timezone.localtime(moment), "DATETIME_FORMAT")
