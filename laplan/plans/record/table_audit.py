"""Hold the tables that pages read, and that may change, against the events and the versions."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from django.utils.translation import gettext as _

from laplan.plans.models import (
    Alert,
    Condition,
    ConditionState,
    Event,
    Part,
    Plan,
    PlanCondition,
    PlanGroup,
    PlanVersion,
    PointLock,
    Signature,
    SignatureKind,
    State,
)
from laplan.plans.models.conditions import la_name
from laplan.plans.record.event_names import OLD_ENDED
from laplan.plans.record.ledger import optional_stamp

Rows = Mapping[Any, Mapping[str, Any]]
LA_FIELDS = (
    *("type", "line", "track", "from_m", "to_m", "speed", "starts", "ends", "cause"),
    *("locked_points", "omitted_routes", "omitted_by", "place", "supersedes"),
)
BEGUN = (State.SWITCHING, State.ACCEPTED)


class AnyOf(tuple[object, ...]):
    """Where the record allows more than one value."""


def differences(told: Rows, stored: Rows, name: Callable[[Any], str]) -> Iterator[str]:
    """Only what is told is compared."""
    for key in sorted(told.keys() | stored.keys()):
        if key not in stored:
            yield _("%(what)s is in the events, but not in its table.") % {"what": name(key)}
        elif key not in told:
            yield _("%(what)s is in no event.") % {"what": name(key)}
        elif fields := [each for each, value in told[key].items() if not _agree(value, stored[key][each])]:
            message = _("%(what)s is not what the events say: %(fields)s.")
            yield message % {"what": name(key), "fields": ", ".join(fields)}


def _agree(told: object, stored: object) -> bool:
    return stored in told if isinstance(told, AnyOf) else told == stored


def faults() -> Iterator[str]:
    states: dict[int, list[str]] = defaultdict(list)
    for plan, state in Event.objects.filter(before__has_key="state").values_list("plan", "after__state"):
        states[plan].append(state)
    yield from _plans(states)
    yield from differences(_told_la(states), _stored_la(), la_name)
    yield from _locks()
    yield from _alerts()


def _plans(states: Mapping[int, list[str]]) -> Iterator[str]:
    parts, groups = defaultdict(set), defaultdict(list)
    for pk, *part in PlanCondition.objects.values_list("plan", "condition", "part"):
        parts[pk].add(tuple(part))
    for pk, *line in PlanGroup.objects.values_list("plan", "relay_group", "relay_house", "planned"):
        groups[pk].append(line)
    newest = dict(PlanVersion.objects.order_by("number").values_list("plan", "pk"))
    for plan in Plan.objects.select_related("latest").order_by("pk").iterator(200):
        stored = vars(plan) | {"conditions": parts[plan.pk], "groups": groups[plan.pk]}
        told: Rows = {}
        if plan.latest and plan.pk in states:
            content = plan.content
            told = {
                plan.number: {
                    "state": states[plan.pk][-1],
                    "latest_id": newest[plan.pk],
                    **{name: content.get(name) for name in ("number", "type", "purpose", "stations")},
                    "conditions": {(each["id"], each["part"]) for each in content["conditions"]},
                    "groups": [[g["relay_group"], g["relay_house"], g["after"]] for g in content["groups"]],
                }
            }
        yield from differences(told, {plan.number: stored}, lambda number: f"{_('Plan')} {number}")


def _told_la(states: Mapping[int, list[str]]) -> Rows:
    """A La is as its last signed version has it, or its last version while none is signed."""
    kinds = (SignatureKind.PLAN, SignatureKind.ENTRY)
    signed = set(Signature.objects.filter(kind__in=kinds).values_list("version", flat=True))
    latest = set(Plan.objects.values_list("latest", flat=True))
    told: dict[int, dict[str, Any]] = {}
    lifted = {int(la) for la in Event.objects.filter(action=OLD_ENDED).values_list("subject", flat=True)}
    versions = PlanVersion.objects.order_by("pk").values_list("pk", "plan", "content__conditions")
    for version, plan, entries in versions.iterator(200):
        for entry in entries or ():
            if entry["part"] == Part.LIFTED and version in latest and State.ACCEPTED in states[plan]:
                lifted.add(entry["id"])
            if entry["part"] == Part.ADDED:
                la = told.setdefault(entry["id"], {"signed": False})
                if version in signed or not la["signed"]:
                    la |= {name: entry[name] for name in LA_FIELDS} | {"signed": version in signed}
                la["state"] = _state(states[plan], on_it=version in latest, signed=la["signed"])
    for subject, period in Event.objects.filter(action="change_period").values_list("subject", "after"):
        told.get(int(subject), {}).update(starts=period["starts"], ends=period["ends"])
    for pk in lifted:
        told.get(pk, {})["state"] = ConditionState.LIFTED
    return told


def _state(states: list[str], *, on_it: bool, signed: bool) -> object:
    """By the states of the plan that added it. A signed La that an edit took off may still be announced."""
    begun = any(each in BEGUN for each in states)
    if on_it and begun:
        return ConditionState.IN_FORCE
    if begun or State.CANCELLED in states or not (on_it or signed):
        return ConditionState.WITHDRAWN
    return ConditionState.PLANNED if on_it else AnyOf((ConditionState.PLANNED, ConditionState.WITHDRAWN))


def _stored_la() -> Rows:
    return {
        row["id"]: row
        | {name: optional_stamp(row[name]) for name in ("starts", "ends")}
        | {"signed": row["signed_at"] is not None}
        for row in Condition.objects.values("id", "state", "signed_at", *LA_FIELDS)
    }


def _locks() -> Iterator[str]:
    told: dict[int, dict[str, Any]] = {}
    events = Event.objects.filter(action__in=("register_lock", "release_lock"))
    for points, after in events.values_list("subject", "after"):
        lock = told.setdefault(after["lock"], {"points": points})
        lock |= {name: after[name] for name in ("position", "case") if name in after}
        lock["released"] = after.get("locked") is False
    stored = {
        row["id"]: row | {"released": row["released_at"] is not None} for row in PointLock.objects.values()
    }
    return differences(told, stored, lambda id: _("Lock no. %(id)s") % {"id": id})


def _alerts() -> Iterator[str]:
    events = Event.objects.filter(action__in=("alert", "close_alert")).values_list("subject", "action")
    told = {int(id): {"open": action == "alert"} for id, action in events}
    stored = {id: {"open": at is None} for id, at in Alert.objects.values_list("pk", "closed_at")}
    return differences(told, stored, lambda id: _("Alert no. %(id)s") % {"id": id})
