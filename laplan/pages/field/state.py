"""A plan as the technician's device holds it: all that work.js needs to go on without a connection."""

from collections.abc import Mapping
from typing import Any

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from laplan.accounts.models import User
from laplan.errors import ServiceError
from laplan.hkt.model import Position
from laplan.hkt.switches import no_higher
from laplan.pages.templatetags.laplan import when
from laplan.plans.models import Condition, Deviation, Plan, PlanGroup, State
from laplan.plans.onsite.offline_answers import Prospect, Why, prospects
from laplan.plans.onsite.sheet import sent
from laplan.plans.services.raising import raise_hindrance
from laplan.plans.services.steps import require_ready_to_begin
from laplan.plans.services.switching import is_long_ahead, still_to_lower
from laplan.plans.services.testing import too_high_since_switching
from laplan.plans.versions.content import GroupEntry

WORKABLE = (State.READY, State.SWITCHING)
REASONS = {
    Why.AS_PLANNED: gettext_lazy("It already stands as the plan needs it."),
    Why.STILL_NEEDED: gettext_lazy("It stays switched, because a La that is not lifted still needs it."),
    Why.NEVER_RAISED: gettext_lazy(
        "It stood lower than planned, perhaps for another La, and only a lifting may raise a group (§11.3)."
    ),
    Why.OPEN_CAUSE: gettext_lazy(
        "It has been found otherwise than recorded. "
        "It is not raised until the coordinator or a planner has recorded the cause (§14)."
    ),
    Why.TO_STAY: gettext_lazy(
        "It is held down for a deviation that is to stay, or for two reports that disagree."
    ),
}


def work_state(plan: Plan, *, check: bool) -> dict[str, Any]:
    """With `check`, a plan that is not begun is calculated again, which takes longer than the rest."""
    now = timezone.now()
    rows = list(plan.groups.select_related("found_by", "switched_by"))
    table = prospects(plan, rows)
    to_lower = set(still_to_lower(rows)) if plan.is_lifting else set()  # Only a lifting raises.
    entries = {entry["relay_group"]: entry for entry in plan.content["groups"]}
    hindrance = _hindrance_to_raise(plan)
    unexplained = set(Deviation.objects.filter(plan=plan, is_open=True).values_list("relay_group", "found"))
    return {
        "plan": plan.pk,
        "version": plan.version.number,
        "asOf": now.timestamp(),
        "begun": plan.begun_at is not None,
        "checked": check or plan.state != State.READY,
        "obstacle": _obstacle(plan, hindrance, check=check),
        "hindrance": hindrance,
        "periods": periods_of(plan),
        "longAhead": is_long_ahead(plan, now),
        "failure": _failure(plan),
        "reasons": {why: str(words) for why, words in REASONS.items()},
        "groups": [
            {
                **_group(row, entries[row.relay_group], table[row.relay_group]),
                "toLower": row.relay_group in to_lower,
                "foundOtherwise": (row.relay_group, row.found) in unexplained,
            }
            for row in rows
        ],
    }


def periods_of(plan: Plan) -> dict[int, str]:
    """As they stand now: a period may have been changed since the plan was signed."""
    return {
        la.pk: f"{when(la.starts)} – {when(la.ends) if la.ends else _('until further notice')}"
        for la in Condition.objects.filter(pk__in=[entry["id"] for entry in plan.content["conditions"]])
    }


def place_of(entry: GroupEntry) -> str:
    return f"{entry['field']}.{entry['shelf']}"


def _group(row: PlanGroup, entry: GroupEntry, table: Mapping[Position, Prospect]) -> dict[str, Any]:
    sections = ", ".join(entry["isolations"]) or row.relay_group
    return {
        "id": row.relay_group,
        "house": entry["relay_house"],
        "houseUrl": reverse("field:house", args=[entry["relay_house"]]),
        "houseName": entry["relay_house_name"] or entry["relay_house"],
        "place": place_of(entry),
        "kind": entry["kind"],
        "sections": sections,
        "planned": row.planned,
        "found": row.found,
        "done": row.done,
        "foundBy": _person(row.found_by),
        "switchedBy": _person(row.switched_by),
        "last": not no_higher(Position(entry["after"]), Position(entry["before"])),
        "sends": {each.target: sent(entry, each.target) for each in table.values()},
        "ifFound": {
            found: {
                "target": each.target,
                "raises": each.raises,
                "lowers": each.lowers,
                "unexpected": each.unexpected,
                "why": each.why,
                "message": Deviation.words(sections, found) if each.deviates else "",
            }
            for found, each in table.items()
        },
    }


def _person(user: User | None) -> dict[str, str] | None:
    return {"id": str(user.pk), "name": user.name, "initials": user.initials} if user else None


def _failure(plan: Plan) -> str:
    """Why groups have come back. What was due is left out, for it would give away what to find."""
    too_high = {interval for intervals in too_high_since_switching(plan).values() for interval in intervals}
    if not too_high:
        return ""
    steps = (step for route in plan.content["routes"] for step in route["steps"])
    places = dict.fromkeys(
        f"{step['isolation'] or step['interval']} ({step['relay_group']})"
        for step in steps
        if step["interval"] in too_high
    )
    return _(
        "The test failed: the reading was too high in HKT section %(sections)s. "
        "Check the groups on the route again, and look for the cause."
    ) % {"sections": ", ".join(places)}


def _hindrance_to_raise(plan: Plan) -> str:
    refusal = raise_hindrance(plan) if plan.state in WORKABLE else None
    return refusal.message if refusal else ""


def _obstacle(plan: Plan, hindrance: str, *, check: bool) -> dict[str, str] | None:
    """Why nothing may be turned on this plan, and where to go instead."""
    if plan.state in WORKABLE:
        reason = (hindrance_to_begin(plan) if check else "") or ("" if plan.begun_at else hindrance)
        return {"kind": "danger", "title": _("Turn nothing on this plan"), "text": reason} if reason else None
    if plan.replaced_by:
        values = {"number": plan.number, "successor": plan.replaced_by.number}
        return {
            "kind": "danger",
            "title": _("Turn nothing on this plan"),
            "text": _("Plan %(number)s has been replaced by plan %(successor)s.") % values,
            "url": reverse("field:plan", args=[plan.replaced_by.pk]),
            "link": _("Open plan %(successor)s") % values,
        }
    if plan.state in (State.AWAITING_TEST, State.ACCEPTED):
        return {
            "kind": "ok",
            "title": _("There is nothing more to switch"),
            "text": _("The plan stands as “%(state)s”.") % {"state": plan.get_state_display()},
            "url": reverse("testing:sheet", args=[plan.pk]),
            "link": _("Open the test sheet"),
        }
    return {
        "kind": "danger",
        "title": _("Turn nothing on this plan"),
        "text": _("The plan stands as “%(state)s”.") % {"state": plan.get_state_display()},
    }


def hindrance_to_begin(plan: Plan) -> str:
    """What would refuse the first switch, if anything."""
    if plan.begun_at is None:
        try:
            require_ready_to_begin(plan)
        except ServiceError as refusal:
            return refusal.message
    return ""
