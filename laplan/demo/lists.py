"""The demo's locked points, and an entry in its La list that is no speed restriction."""

from collections.abc import Mapping
from datetime import timedelta

from django.utils import timezone

from laplan.accounts.models import Role, User
from laplan.demo.network import MAIN
from laplan.operations.la_list.days import bounds, today
from laplan.operations.la_list.rows import LEFT_TRACK
from laplan.operations.la_list.services import add_entry
from laplan.operations.locks.inspections import record_inspection
from laplan.operations.locks.services import register_lock
from laplan.operations.locks.table import Case, Holder
from laplan.operations.models import Branch, Direction
from laplan.plans.network.current import current_railway


def make_lists(people: Mapping[str, User]) -> None:
    """The lock's second inspection is two days overdue, and its La is left for the visitor to make."""
    technician, master, now = people[Role.TECHNICIAN], people[Role.STATION_MASTER], timezone.now()
    lock = register_lock(
        actor=master,
        points=next(name for name, row in current_railway().points.items() if row.station == "Gre"),
        position="left",
        case=Case.NO_DRIVE,
        branch=Branch.STRAIGHT,
        locked_by=technician.name,
        locked_at=now - timedelta(days=15),
        key_holders={Holder.TECHNICIAN: technician.name, Holder.STATION_MASTER: master.name},
    )
    record_inspection(
        actor=technician,
        lock=lock,
        inspected_by=technician.name,
        inspected_at=now - timedelta(days=9),
        in_order=True,
    )
    add_entry(
        actor=people[Role.COORDINATOR],
        text=LEFT_TRACK,
        line=MAIN,
        direction=Direction.ASCENDING,
        from_m=12100,
        to_m=18500,
        starts=bounds(today())[1] - timedelta(hours=1),
        ends=bounds(today() + timedelta(days=1))[0] + timedelta(hours=5),
        cause="Sporspærring (øvelse)",
    )
