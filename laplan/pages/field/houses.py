"""Relay houses as the technician meets them: the list, a house's sheet and logbook, a group's live page."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import F
from django.http import HttpResponse
from django.utils.html import format_html_join
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from laplan.hkt.model import Position
from laplan.hkt.switches import lowest, nominal
from laplan.pages.common import Request, current_revision, paginate
from laplan.pages.field.calls import whom_to_call
from laplan.pages.field.device import render_for_device
from laplan.pages.field.directory import directory_for
from laplan.pages.field.news import expectations
from laplan.pages.field.state import WORKABLE
from laplan.plans.models import Deviation, Event, Plan, PlanGroup, RecordedPosition
from laplan.plans.onsite.blind import hidden_from
from laplan.plans.onsite.due import position_due
from laplan.plans.onsite.positions import groups_in_doubt, recorded_positions
from laplan.plans.record.event_names import EXCHANGE, EXCHANGE_SET, POSITION, UNRECORDED_REPORT, action_label
from laplan.plans.services.reports import PHONE_EVENT

WITHDRAWAL = "correction"
LOGGED = (POSITION, "report", UNRECORDED_REPORT, WITHDRAWAL, EXCHANGE, EXCHANGE_SET)


def _switched(groups: list[str]) -> dict[str, dict[str, Any]]:
    """With those in doubt, which may be switched."""
    rows = RecordedPosition.objects.filter(relay_group__in=groups).exclude(position=Position.N_H, lower="")
    values = rows.values("relay_group", "position", "lower", "reported_at", "plan", number=F("plan__number"))
    return {row["relay_group"]: dict(row) for row in values}


def _waiting() -> list[dict[str, Any]]:
    """The groups that signed plans still want switched. Going by plan spares reading a house's whole past."""
    rows = PlanGroup.objects.filter(plan__in=Plan.objects.filter(state__in=WORKABLE), switched_at=None)
    return [dict(row) for row in rows.values("relay_group", "relay_house", "plan", number=F("plan__number"))]


def _joined(markup: Iterable[str]) -> str:
    return format_html_join("", "{}", zip(markup))


def _plans(waiting: list[dict[str, Any]]) -> list[tuple[tuple[int, str], int]]:
    return list(Counter((row["plan"], row["number"]) for row in waiting).items())


@require_safe
def houses(request: Request) -> HttpResponse:
    context: dict[str, object] = {}
    if current_revision(request):
        directory = directory_for(request)
        switched = Counter(map(directory.house_of, recorded_positions().keys() | groups_in_doubt().keys()))
        by_plan = defaultdict(list)
        for row in _waiting():
            by_plan[row["plan"]].append(row)
        context["houses"] = [(house, switched[name]) for name, house in directory.houses.items()]
        context["work"] = [
            (_plans(rows), directory.names(row["relay_house"] for row in rows)) for rows in by_plan.values()
        ]
    return render_for_device(request, "field/houses.html", context)


@require_safe
def house(request: Request, house: str) -> HttpResponse:
    directory = directory_for(request)
    groups = directory.groups_in(house)
    switched = _switched(list(groups))
    waiting = [row for row in _waiting() if row["relay_group"] in groups]
    unseen = hidden_from(request.user)
    in_doubt = [name for name in groups if name in switched and switched[name]["lower"]]
    notable = switched.keys() | unseen
    context = {
        "house": directory.houses[house],
        "plans": _plans(waiting),
        "expectations": expectations(groups),
        "options": _joined(group["option"] for group in groups.values()),
        "unseen": _joined(group["tile"] for name, group in groups.items() if name in unseen),
        "in_doubt": [(groups[name], None if name in unseen else switched[name]) for name in in_doubt],
        "switched": [
            (groups[name], switched[name])
            for name in groups
            if name in switched and name not in unseen and name not in in_doubt
        ],
        "normal": _joined(group["tile"] for name, group in groups.items() if name not in notable),
    }
    return render_for_device(request, "field/house.html", context)


@require_safe
def group(request: Request, group: str) -> HttpResponse:
    """Where a label's QR code leads: how the group, or its replacement, must stand (Note 11.3-1)."""
    directory = directory_for(request)
    house = directory.house_of(group)
    entry = directory.groups_in(house)[group]
    recorded = (
        RecordedPosition.objects.filter(relay_group=group).select_related("plan", "reported_by").first()
    )
    waiting = [row for row in _waiting() if row["relay_group"] == group]
    known, plan = expectations([group]), Plan.objects.claiming(group).last()
    context = {
        "house": directory.houses[house],
        "group": entry,
        "to_call": whom_to_call(plan),
        "exchange": _exchange_state(entry, recorded, plan, known["asOf"]),
        "recorded": recorded,
        "expectations": known,
        "position": recorded.position if recorded else Position.N_H.value,
        "plans": _plans(waiting),
        "unseen": group in hidden_from(request.user),
        "deviation": Deviation.objects.filter(relay_group=group, is_open=True).last(),
    }
    return render_for_device(request, "field/group.html", context)


def _exchange_state(
    entry: dict[str, str], recorded: RecordedPosition | None, plan: Plan | None, as_of: float
) -> dict[str, object]:
    """All that exchange.js needs to go on without a connection."""
    return {
        "group": entry["id"],
        "place": entry["place"],
        "asOf": as_of,
        "due": position_due(entry["id"]),
        "came": recorded.position if recorded and recorded.due else None,
        "number": f" · {plan.number}" if plan else "",
        "sends": {each: f"≤ La{nominal(each)}" for each in Position if each.is_la},
        "lowest": {one: {other: lowest(one, other) for other in Position} for one in Position},
    }


@require_safe
def logbook(request: Request, house: str) -> HttpResponse:
    directory = directory_for(request)
    groups = directory.groups_in(house)
    hidden = hidden_from(request.user) & groups.keys()
    events = (
        Event.objects.filter(action__in=LOGGED, subject__in=groups.keys() - hidden)
        .exclude(action=POSITION, plan=None)  # Its report has a line already.
        .exclude(action=POSITION, after__has_key="withdraws")  # And so has its correction.
        .order_by("-number")
        .values("at", "action", "subject", "before", "after", "name", "plan__number")
        .annotate(
            made_at=F("field_reports__made_at"),
            by_phone=F("field_reports__confirmed_by_phone"),
            corrects=F("field_reports__correction"),
        )
    )
    page = paginate(request, events, per_page=20)
    entries = [_entry(event, groups[event["subject"]]) for event in page]
    context = {"house": directory.houses[house], "page": page, "entries": entries, "hidden": len(hidden)}
    return render_for_device(request, "field/logbook.html", context)


def _entry(event: Mapping[str, Any], group: dict[str, str]) -> tuple[object, ...]:
    """Time, place, before, after, La speed, plan, note and name. A withdrawal has no position after."""
    position = "" if event["action"] == WITHDRAWAL else event["after"]["position"]
    return (
        event["made_at"] or event["at"],
        group["words"],
        event["before"]["position"],
        position,
        f"≤ La{nominal(Position(position))}" if position and Position(position).is_la else "",
        event["plan__number"] or "",
        ": ".join(filter(None, [*_notes(event), action_label(PHONE_EVENT) if event["by_phone"] else ""])),
        event["name"],
    )


def _notes(event: Mapping[str, Any]) -> list[str]:
    if event["action"] == WITHDRAWAL:
        return [_("Entered wrongly, and withdrawn")]
    if event["action"] == POSITION:
        return [] if event["after"]["set"] else [_("Found so")]
    return [_("Correction") if event["corrects"] else action_label(event["action"]), event["after"]["remark"]]
