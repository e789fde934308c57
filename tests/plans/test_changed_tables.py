"""Rows that no trigger guards are changed with SQL, and `check_record` finds it."""

from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from laplan.accounts import services as accounts
from laplan.accounts.models import Approval, User
from laplan.operations.models import ListEntry
from laplan.operations.tasks import tick
from laplan.plans.models import Alert, Condition, Event, Plan, PlanCondition, PlanGroup, PointLock, State
from laplan.plans.services import conditions, deviations, planning
from laplan.plans.texts import say
from tests.database import thawed
from tests.operations.la_list.support import entry
from tests.plans.support import added, la, lift, make, secure

pytestmark = pytest.mark.usefixtures("straight")


def check(**options):
    output = StringIO()
    call_command("check_record", stdout=output, **options)
    return output.getvalue()


def test_a_row_that_is_not_what_the_events_say_is_found(crew, people):
    for person in User.objects.all():
        accounts.record_as_it_stands(person)
    now = timezone.now()
    gone = added(secure(crew, la(km=("9.000", "9.100"))))
    lift(crew, gone)
    standing, signed = added(secure(crew)), added(make(crew, la(track="2"), to=State.READY))
    conditions.change_period(actor=crew.planner, condition=standing, starts=now, ends=None, reason="Senere")
    planning.edit_plan(actor=crew.planner, plan=signed.holder, conditions=[la(track="2", speed=70)])
    planning.cancel(actor=crew.planner, plan=make(crew, la(km=("8.500", "8.600"))), reason="Forkert")
    deviations.report_position(actor=crew.technician, relay_group="U120", position="N-H")
    accounts.end_approval(actor=people.admin, approval=Approval.objects.get())
    entry(crew)
    assert "cannot be vouched for" not in check()

    def set_la(condition, **values):
        return lambda: Condition.objects.filter(pk=condition.pk).update(**values)

    lock = {"position": "left", "drives": 1, "locked_at": now, "registered_by": people.admin}
    changes = [
        (set_la(standing, speed=70), f"La no. {standing.pk} .*: speed"),
        (set_la(standing, ends=now + timedelta(days=1), to_m=12100), "to_m, ends"),
        (set_la(standing, state="lifted"), ": state"),
        (set_la(gone, state="in_force"), ": state"),
        (set_la(signed, speed=70), ": speed"),
        (set_la(signed, signed_at=None), ": signed"),
        (lambda: Plan.objects.filter(state="draft").update(state="ready"), "Plan .*: state"),
        (lambda: PlanGroup.objects.update(planned="La-H"), ": groups"),
        (lambda: PlanCondition.objects.all().delete(), ": conditions"),
        (lambda: User.objects.filter(username="planner").update(roles=["validator"]), "planner .*: roles"),
        (lambda: User.objects.filter(username="planner").update(username="x"), "planner is in the events"),
        (
            lambda: Approval.objects.update(valid_to=F("valid_to") + timedelta(days=9)),
            "validator .*: approvals",
        ),
        (lambda: Alert.objects.update(closed_at=now), "Alert no.*: open"),
        (lambda: PointLock.objects.create(points="01", **lock), "Lock no.* is in no event"),
        (lambda: ListEntry.objects.update(withdrawn_at=now), "La list .*: withdrawn"),
    ]
    for change, fault in changes:
        with transaction.atomic():
            change()
            with pytest.raises(CommandError, match=fault):
                check()
            transaction.set_rollback(True)
    User.objects.create(username="intruder", roles=["admin"])
    assert "cannot be vouched for: intruder" in check()


def test_the_daily_hash_shows_a_chain_that_was_cut_short(people, settings):
    settings.DAILY_HASH = True
    for phone in ("1", "2"):
        accounts.update_contact(user=people.admin, phone=phone, email=people.admin.email)
    last = Event.objects.last()
    tick()
    tick()
    assert f"--hash {last.hash}" in say(people.admin.notifications.get().text)
    assert "whole" in check(hash=[last.hash.upper()])

    with thawed():
        last.delete()
    User.objects.filter(pk=people.admin.pk).update(phone="1")
    assert "whole" in check()
    with pytest.raises(CommandError, match="No event has the saved hash"):
        check(hash=[last.hash])
