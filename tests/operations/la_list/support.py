from datetime import date, datetime
from zoneinfo import ZoneInfo

from laplan.operations.la_list.selectors import day_list
from laplan.operations.la_list.services import add_entry, issue_list
from laplan.operations.locks.services import register_lock
from laplan.operations.models import Correction
from laplan.plans.models import State
from laplan.plans.services.conditions import change_period
from tests.plans.support import added, la, make

THURSDAY, FRIDAY, SATURDAY, SUNDAY = (date(2027, 1, day) for day in (14, 15, 16, 17))
HOSTILE = '=1+1 <b>"fed"</b> & æøå'
KEYS = {"technician": "Sikringstekniker", "stationmaster": "Stationsbestyrer"}


def at(day, hour=0, minute=0, fold=0):
    local = datetime(
        day.year, day.month, day.day, hour, minute, fold=fold, tzinfo=ZoneInfo("Europe/Copenhagen")
    )
    return local.astimezone(ZoneInfo("UTC"))


def on_friday(**more):
    return la(**{"starts": at(FRIDAY, 12), "ends": at(FRIDAY, 22), **more})


def signed(crew, *conditions):
    return make(crew, *conditions or [on_friday()], to=State.READY)


def listed(day, *keys):
    return [tuple(row[key] for key in keys) for row in day_list(day).as_dicts()]


def issue(crew, day=FRIDAY, **more):
    return issue_list(actor=crew.coordinator, day=day, **more)


def stored_corrections():
    """Read past `day_list`, which would make up for any that an action had left unmade."""
    rows = Correction.objects.values_list("row", flat=True)
    return [(row["number"], row["change"], row["corrects"]) for row in rows]


def move_period(crew, plan, starts, ends):
    change_period(actor=crew.planner, condition=added(plan), starts=starts, ends=ends, reason="Ny tid")


def entry(crew, **more):
    fields = {
        "text": "Begge spor spærret",
        "line": "81",
        "direction": "ascending",
        "from_m": 9000,
        "to_m": 10000,
        "starts": at(FRIDAY, 1),
        "ends": at(FRIDAY, 4, 30),
        "cause": "Sporspærring 12",
    }
    return add_entry(actor=crew.coordinator, **fields | more)


def locked(crew, points="01", **more):
    fields = {"position": "left", "case": "not_thrown", "locked_by": "Sikringstekniker", "key_holders": KEYS}
    return register_lock(points=points, **{"actor": crew.stationmaster, **fields, **more})


def without_drive(crew, **more):
    return locked(
        crew, **{"case": "no_drive", "branch": "straight", "owner_email": "tsa@example.org", **more}
    )
