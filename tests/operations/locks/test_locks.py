"""The table of SSB 2022-132, the register of locks and the weekly inspection."""

import socket
from datetime import timedelta
from email import message_from_bytes, policy
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone

from laplan.operations.locks import inspections, table
from laplan.operations.locks.restriction import restriction_for
from laplan.operations.locks.services import confirm_plan_locks, release_lock
from laplan.operations.models import Inspection
from laplan.plans.models import Event, Notification, PointLock, State
from laplan.plans.network.current import current_railway
from laplan.plans.services import planning
from stations.dataset import PointsRow
from tests.operations.la_list.support import HOSTILE, KEYS, THURSDAY, at, locked, signed, without_drive
from tests.plans.support import added, la, lift, refused

pytestmark = pytest.mark.usefixtures("clock")

STAFF, BOTH = ("technician",), ("stationmaster", "technician")


def counting_plan(crew):
    return signed(crew, la(km=("1.450", "1.580"), locked_points={"01": "left", "02": "right"}))


def inspect(crew, lock, **more):
    fields = {"inspected_by": "Sikringstekniker", "in_order": True, **more}
    return inspections.record_inspection(actor=crew.technician, lock=lock, **fields)


@pytest.mark.parametrize(
    ("case", "first"),
    [
        ("artificial_detection", (1, 1, STAFF)),
        ("not_thrown", (1, 2, BOTH)),
        ("removed_later", (1, 2, BOTH)),
        ("no_drive", (2, 4, BOTH)),
    ],
)
def test_the_checklist_for_both_blades(case, first):
    def rows(drives):
        return [(i.blade, i.drive, i.bolts, i.padlocks, i.holders) for i in table.checklist(case, drives)]

    assert rows(1) == [("closed", 1, *first), ("open", 1, *first)]
    assert rows(3) == [
        ("closed", 1, *first),
        ("closed", 2, 1, 1, STAFF),
        ("closed", 3, 1, 1, STAFF),
        ("open", 1, *first),
        ("open", 2, 1, 1, STAFF),
    ]


def test_points_to_be_thrown_get_one_bolt_and_only_shunting():
    assert [(i.blade, i.bolts, i.holders) for i in table.checklist("to_be_thrown", 2)] == [("closed", 1, ())]
    assert table.running("to_be_thrown")[0].startswith("Shunting only")
    assert table.running("artificial_detection") == ["Normal signalling in the chosen position."]
    assert (
        table.running("no_drive")[1]
        == "At most 80 km/h in the straight branch and 40 km/h in the curved one."
    )


def test_drives_are_stored_or_proposed_but_never_interpolated():
    def drives(ratio, stored=None):
        return table.known_drives(PointsRow("01", "BI", "81", "1", 0, ratio, stored))

    ratios = ("1:7.5", "1:9", "1:12", "1:14", "1:19.0", "1:26.5", "1:11", "")
    assert [drives(ratio) for ratio in ratios] == [1, 1, 2, 2, 2, 3, None, None]
    assert drives("1:9", stored=2) == 2


def test_a_lock_is_registered_and_released_as_events(crew, bilag1):
    lock = locked(crew)
    assert (lock.drives, lock.key_holders) == (1, KEYS)
    with refused("already_locked"):
        locked(crew, position="right")
    release_lock(actor=crew.technician, lock=lock)
    with refused("released"):
        release_lock(actor=crew.technician, lock=lock)
    assert locked(crew, case="artificial_detection").key_holders == {"technician": "Sikringstekniker"}
    actions = Event.objects.filter(subject="01").values_list("action", flat=True)
    assert list(actions) == ["register_lock", "release_lock", "register_lock"]


BAD_LOCKS = [
    ("points", {"points": "99"}),
    ("position", {"position": "up"}),
    ("case", {"case": "glued"}),
    ("drives", {"drives": 4}),
    ("locked_by", {"locked_by": " "}),
    ("locked_at", {"locked_at": at(THURSDAY, 10)}),
    ("stationmaster", {"key_holders": {"technician": "Sikringstekniker"}}),
    ("branch", {"branch": ""}),
    ("owner_email", {"owner_email": "a@example.org\nBcc: b@example.org"}),
]


def test_a_bad_lock_is_refused_by_field(crew, bilag1):
    for field, wrong in BAD_LOCKS:
        with refused("invalid_request") as caught:
            without_drive(crew, **wrong)
        assert (caught.value.field, PointLock.objects.count()) == (field, 0)


def test_who_keeps_locks(crew, bilag1):
    with refused("wrong_role"):
        locked(crew, actor=crew.planner)
    crew.stationmaster.stations = ["XX"]
    with refused("wrong_station"):
        locked(crew)


def test_a_lock_stays_while_a_la_counts_on_it(crew, bilag1):
    plan, first = counting_plan(crew), locked(crew)
    new = {"points": "02", "position": "right", "case": "not_thrown", "locked_by": "TEK", "key_holders": KEYS}
    confirm_plan_locks(actor=crew.stationmaster, plan=plan, digest=plan.digest, new=[new])
    for state in (State.READY, State.ACCEPTED):
        crew.carry(plan, state)
        with refused("lock_in_use") as caught:
            release_lock(actor=crew.stationmaster, lock=first)
    assert plan.number in caught.value.message
    lift(crew, added(plan))
    assert release_lock(actor=crew.stationmaster, lock=first).released_by == crew.stationmaster


def test_cancelling_the_plan_frees_its_locks(crew, bilag1):
    plan, first = counting_plan(crew), locked(crew)
    locked(crew, "02", position="right")
    confirm_plan_locks(actor=crew.stationmaster, plan=plan)
    planning.cancel(actor=crew.planner, plan=plan, reason="Udsat")
    assert release_lock(actor=crew.stationmaster, lock=first).released_at


@pytest.mark.parametrize("first", [{"case": "to_be_thrown"}, {"position": "right"}])
def test_a_plan_cannot_count_on_a_lock_that_does_not_hold_its_position(crew, bilag1, first):
    plan = counting_plan(crew)
    locked(crew, **first)
    new = {"points": "02", "position": "right", "case": "not_thrown", "locked_by": "TEK", "key_holders": KEYS}
    with refused("not_locked"):
        confirm_plan_locks(actor=crew.stationmaster, plan=plan, new=[new])
    assert PointLock.objects.count() == 1


@pytest.mark.parametrize(("branch", "speed"), [("straight", 80), ("curved", 40)])
def test_points_without_drive_call_for_a_la(crew, bilag1, branch, speed):
    missing = without_drive(crew, branch=branch).missing_drive
    signed(crew, la(km=("1.3", "1.4"), speed=speed + 1))
    wanted = restriction_for(missing, current_railway())
    assert (wanted.speed, wanted.track, wanted.from_m, wanted.to_m, wanted.met_by) == (
        speed,
        "1",
        1300,
        1400,
        None,
    )
    plan = signed(crew, la(km=("1.3", "1.4"), speed=speed))
    assert restriction_for(missing, current_railway()).met_by == added(plan)


def test_an_inspection_is_due_each_week(crew, bilag1, clock):
    lock = without_drive(crew, locked_at=at(THURSDAY, 8))
    other, week = locked(crew, "02"), at(THURSDAY, 8) + timedelta(days=7)
    assert inspections.inspections_due(week - timedelta(hours=25)) == []
    (soon,) = inspections.inspections_due(week - timedelta(hours=1))
    (late,) = inspections.inspections_due(week + timedelta(minutes=1))
    assert (soon.lock, soon.due_at, soon.overdue, late.overdue) == (lock, week, False, True)
    assert soon.key != late.key

    clock(week + timedelta(days=1))
    inspect(crew, lock, inspected_at=week + timedelta(hours=2))
    assert inspections.schedule(timezone.now())[0].due_at == week + timedelta(days=7, hours=2)
    for moment in (at(THURSDAY, 7), week + timedelta(days=2)):
        with refused("invalid_request"):
            inspect(crew, lock, inspected_at=moment)
    with refused("no_inspection"):
        inspect(crew, other)
    release_lock(actor=crew.technician, lock=lock)
    assert inspections.schedule(timezone.now()) == []


def test_a_fault_needs_a_remark_and_is_told_at_once(crew, bilag1):
    lock = without_drive(crew)
    with refused("invalid_request"):
        inspect(crew, lock, in_order=False)
    inspect(crew, lock, in_order=False, remark="Løs bolt")
    told = Notification.objects.filter(kind="inspection").values_list("recipient__username", flat=True)
    assert sorted(told) == ["coordinator", "stationmaster", "technician"]


def test_the_report_is_owed_until_a_real_mail_server_has_taken_it(crew, bilag1, settings, clock):
    inspection = inspect(crew, without_drive(crew), remark=HOSTILE)
    inspect(crew, without_drive(crew, points="02", owner_email=""))
    settings.EMAIL_ENABLED = False
    assert inspections.send_owed_inspection_reports() == 0

    settings.EMAIL_ENABLED, settings.EMAIL_BACKEND = True, "django.core.mail.backends.smtp.EmailBackend"
    with socket.socket() as down:
        down.bind(("127.0.0.1", 0))
        settings.EMAIL_HOST, settings.EMAIL_PORT = down.getsockname()
        assert inspections.send_owed_inspection_reports() == 0

    received = []

    async def keep(_server, _session, envelope):
        received.append(envelope)
        return "250 OK"

    server = Controller(SimpleNamespace(handle_DATA=keep), hostname="127.0.0.1", port=settings.EMAIL_PORT)
    server.start()
    try:
        clock(at(THURSDAY, 9, 5))
        assert inspections.send_owed_inspection_reports() == 1
        clock(at(THURSDAY, 10))
        assert inspections.send_owed_inspection_reports() == 0
    finally:
        server.stop()
    (envelope,) = received
    mail = message_from_bytes(envelope.content, policy=policy.default)
    assert envelope.rcpt_tos == ["tsa@example.org"]
    assert mail["Subject"].strip() == "ØVELSE: Ugentlig kontrol af aflåst sporskifte 01"
    assert mail.get_content_type() == "text/plain"
    assert f"Bemærkning: {HOSTILE}" in mail.get_content()
    assert list(Inspection.objects.exclude(sent_at=None)) == [inspection]
