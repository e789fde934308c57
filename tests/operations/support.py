import re
from datetime import timedelta

from django.utils import timezone

from laplan.accounts.models import User
from laplan.operations.locks.services import register_lock
from laplan.plans.models import PointLock
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.services import testing
from tests.plans.support import la

HOSTILE = '=1+1 <b>x</b> "Ændret"\r\nBcc: other@example.org'


def hours(count):
    return timezone.now() + timedelta(hours=count)


def row(page, condition):
    """The La's row on the board."""
    return re.search(f'<tr id="la-{condition.pk}".*?</tr>', page, re.DOTALL)[0]


def overdue_la(**more):
    return la(starts=hours(-48), ends=hours(-1), **more)


def person(name, *roles, **more):
    return User.objects.create(username=name, name=name, initials=name[:3], roles=list(roles), **more)


def fail_test(crew, plan):
    route = current_sheet(plan)[0]
    readings = {line.step["interval"]: "120" for line in route.lines}
    testing.record_readings(
        actor=crew.stationmaster, plan=plan, route=route.name, train="1", readings=readings
    )


def uninspected_lock(crew, points, days):
    lock = register_lock(
        actor=crew.stationmaster,
        points=points,
        position="left",
        case="no_drive",
        drives=1,
        branch="straight",
        locked_by="Sikringstekniker",
        key_holders={"technician": "Sikringstekniker", "stationmaster": "Stationsbestyrer"},
    )
    PointLock.objects.filter(pk=lock.pk).update(locked_at=hours(-24 * days))
    return lock
