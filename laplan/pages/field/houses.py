"""Relay houses as the technician meets them: the list, a house's sheet and logbook, a group's live page."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from django.db.models import F
from django.http import HttpResponse
from django.utils.html import format_html_join
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from laplan.accounts.models import Role
from laplan.hkt.model import Position
from laplan.hkt.switches import nominal
from laplan.pages.common import Request, current_revision, paginate
from laplan.pages.field.device import render_for_device
from laplan.pages.field.directory import directory_for
from laplan.pages.field.news import expectations, with_last_event
from laplan.pages.field.state import WORKABLE
from laplan.plans.models import Deviation, Event, Plan, PlanGroup, RecordedPosition
from laplan.plans.record import event_names
from laplan.plans.record.event_names import action_label
from laplan.plans.services.reports import PHONE_EVENT, UNRECORDED_EVENT

LOGGED = (event_names.POSITION, "report", UNRECORDED_EVENT)


def _switched(groups: list[str]) -> dict[str, dict[str, Any]]:
    rows = RecordedPosition.objects.filter(relay_group__in=groups).exclude(position=Position.N_H)
    values = rows.values("relay_group", "position", "reported_at", "plan", number=F("plan__number"))
    return {row["relay_group"]: dict(row) for row in values}


def _waiting() -> list[dict[str, Any]]:
    """The groups that signed plans still want switched. Going by plan spares reading a house's whole past."""
    rows = PlanGroup.objects.filter(plan__in=Plan.objects.filter(state__in=WORKABLE), switched_at=None)
    return [
        dict(row)
        for row in rows.values("relay_group", "relay_house", "found", "plan", number=F("plan__number"))
    ]


def _unseen(request: Request, waiting: list[dict[str, Any]]) -> set[str]:
    """A technician first enters what they find, so these pages do not give it away either."""
    if not request.user.has_role(Role.TECHNICIAN):
        return set()
    return {row["relay_group"] for row in waiting if not row["found"]}


def _joined(markup: Iterable[str]) -> str:
    return format_html_join("", "{}", zip(markup))


def _plans(waiting: list[dict[str, Any]]) -> list[tuple[tuple[int, str], int]]:
    return list(Counter((row["plan"], row["number"]) for row in waiting).items())


@require_safe
@with_last_event
def houses(request: Request) -> HttpResponse:
    context: dict[str, object] = {}
    if current_revision(request):
        directory = directory_for(request)
        groups = RecordedPosition.objects.exclude(position=Position.N_H).values_list("relay_group", flat=True)
        switched = Counter(map(directory.house_of, groups))
        by_plan = defaultdict(list)
        for row in _waiting():
            by_plan[row["plan"]].append(row)
        context["houses"] = [(house, switched[name]) for name, house in directory.houses.items()]
        context["work"] = [
            (_plans(rows), directory.names(row["relay_house"] for row in rows)) for rows in by_plan.values()
        ]
    return render_for_device(request, "field/houses.html", context)


@require_safe
@with_last_event
def house(request: Request, house: str) -> HttpResponse:
    directory = directory_for(request)
    groups = directory.groups_in(house)
    switched = _switched(list(groups))
    waiting = [row for row in _waiting() if row["relay_group"] in groups]
    unseen = _unseen(request, waiting)
    notable = switched.keys() | unseen
    context = {
        "house": directory.houses[house],
        "plans": _plans(waiting),
        "expectations": expectations(groups),
        "options": _joined(group["option"] for group in groups.values()),
        "unseen": _joined(group["tile"] for name, group in groups.items() if name in unseen),
        "switched": [
            (groups[name], switched[name]) for name in groups if name in switched and name not in unseen
        ],
        "normal": _joined(group["tile"] for name, group in groups.items() if name not in notable),
    }
    return render_for_device(request, "field/house.html", context)


@require_safe
@with_last_event
def group(request: Request, group: str) -> HttpResponse:
    """Where a label's QR code leads: how the group, or its replacement, must stand (Note 11.3-1)."""
    directory = directory_for(request)
    house = directory.house_of(group)
    entry = directory.groups_in(house)[group]
    recorded = (
        RecordedPosition.objects.filter(relay_group=group).select_related("plan", "reported_by").first()
    )
    waiting = [row for row in _waiting() if row["relay_group"] == group]
    context = {
        "house": directory.houses[house],
        "group": entry,
        "recorded": recorded,
        "expectations": expectations([group]),
        "position": recorded.position if recorded else Position.N_H.value,
        "plans": _plans(waiting),
        "unseen": bool(_unseen(request, waiting)),
        "deviation": Deviation.objects.filter(relay_group=group, is_open=True).last(),
    }
    return render_for_device(request, "field/group.html", context)


@require_safe
@with_last_event
def logbook(request: Request, house: str) -> HttpResponse:
    directory = directory_for(request)
    groups = directory.groups_in(house)
    events = Event.objects.filter(action__in=LOGGED, subject__in=list(groups)).order_by("-number")
    columns = ("at", "field_reports__made_at", "action", "subject", "before", "after", "name", "plan__number")
    events = events.exclude(action=event_names.POSITION, plan=None)  # Its report has a line already.
    page = paginate(
        request, events.values(*columns, by_phone=F("field_reports__confirmed_by_phone")), per_page=20
    )
    entries = [_entry(event, groups[event["subject"]]) for event in page]
    context = {"house": directory.houses[house], "page": page, "entries": entries}
    return render_for_device(request, "field/logbook.html", context)


def _entry(event: dict[str, Any], group: dict[str, str]) -> tuple[object, ...]:
    """Time, place, before, after, La speed, plan, note and name."""
    after = event["after"]
    position = Position(after["position"])
    if event["action"] != event_names.POSITION:
        notes = [action_label(event["action"]), after["remark"]]
    else:
        notes = [] if after["set"] else [_("Found so")]
    if event["by_phone"]:
        notes.append(action_label(PHONE_EVENT))
    return (
        event["field_reports__made_at"] or event["at"],
        group["words"],
        event["before"]["position"],
        position.value,
        f"≤ La{nominal(position)}" if position.is_la else "",
        event["plan__number"] or "",
        ": ".join(filter(None, notes)),
        event["name"],
    )
