"""Revisions of the `straight` network, and short ways to act on it."""

from dataclasses import replace
from decimal import Decimal
from itertools import count

from django.utils import timezone

from laplan.operations.overview.inbox import waiting_for
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.record.ledger import last_link
from laplan.plans.services import deviations, reports, testing
from tests.database import case_dataset
from tests.register.support import draft_of, for_training

keys = count()


def revise(people, dataset):
    return for_training(people.admin, draft_of(people.admin, dataset))


def with_new_route():
    old = case_dataset("straight")
    route = next(replace(row, route="U-4b") for row in old.routes if row.route == "U-4")
    steps = [replace(row, route="U-4b") for row in old.route_intervals if row.route == "U-4"]
    return replace(old, routes=(*old.routes, route), route_intervals=(*old.route_intervals, *steps))


def with_groups_swapped():
    old, swap = case_dataset("straight"), {"U118": "U120", "U120": "U118"}
    fed = (replace(row, relay_group=swap.get(row.relay_group, row.relay_group)) for row in old.intervals)
    return replace(old, intervals=tuple(fed))


def with_fall(permille, low, high):
    """Track 1 falls so much between these metres, which lie before km 12.400. None leaves a gap."""
    old = case_dataset("straight")
    level = next(row for row in old.gradients if (row.track, row.from_m) == ("1", 8000))
    pieces = [replace(level, to_m=low), replace(level, from_m=high)]
    if permille is not None:
        pieces.append(replace(level, from_m=low, to_m=high, permille=Decimal(-permille)))
    return replace(old, gradients=(*(row for row in old.gradients if row != level), *pieces))


def report(crew, group, position, **more):
    return deviations.report_position(actor=crew.technician, relay_group=group, position=position, **more)


def deliver(actor, position, group="U120", **more):
    asked = {"key": f"key-{next(keys)}", "kind": "position", "relay_group": group, **more}
    return reports.deliver(actor=actor, position=position, **asked)


def last_event():
    return last_link()[0]


def read(crew, plan, route="U-4", **otherwise):
    plan.refresh_from_db()
    lines = next(each.lines for each in current_sheet(plan) if each.name == route)
    readings = {line.step["interval"]: line.expected for line in lines} | otherwise
    return testing.record_readings(
        actor=crew.stationmaster, plan=plan, route=route, train="1", readings=readings
    )


def tasks(user):
    return [item.kind for item in waiting_for(user, timezone.now())]
