import io

import pytest
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection, transaction

from laplan.accounts.signals import account_changed
from laplan.plans.models import Edition, Event, PlanVersion, RecordedPosition, Signature
from laplan.plans.record import ledger
from tests.database import thawed
from tests.plans.support import secure


@pytest.fixture
def plan(crew, straight):
    return secure(crew)


def test_the_database_refuses_to_change_or_delete_the_record(plan):
    for model in (Event, Signature, PlanVersion, Edition):
        table, count = model._meta.db_table, model.objects.count()
        wipe = (
            "TRUNCATE {0} CASCADE"
            if connection.vendor == "postgresql"
            else "REPLACE INTO {0} SELECT * FROM {0}"
        )
        for statement in ("UPDATE {0} SET plan_id = plan_id", "DELETE FROM {0}", wipe):
            with pytest.raises(DatabaseError, match="never changes"), transaction.atomic():
                connection.check_constraints()
                connection.cursor().execute(statement.format(table))
        assert model.objects.count() == count > 0


def test_the_command_passes_a_whole_record_and_prints_its_last_hash(plan):
    output = io.StringIO()
    call_command("check_record", stdout=output)
    assert Event.objects.last().hash in output.getvalue()


def rewrite_event_with_its_hash():
    event = Event.objects.get(number=3)
    event.name = "Someone else"
    Event.objects.filter(number=3).update(name=event.name, hash=ledger.hash_of(event))


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (lambda: Event.objects.filter(number=3).update(name="Someone else"), "Event 3 has been changed"),
        (rewrite_event_with_its_hash, "broken just before event 4"),
        (lambda: Event.objects.filter(number=3).delete(), "broken just before event 4"),
        (lambda: Event.objects.last().delete(), "A signature on plan"),
        (
            lambda: RecordedPosition.objects.filter(relay_group="U120").update(position="N-H"),
            "U120 is recorded in N-H",
        ),
        (lambda: Signature.objects.update(initials="XXX"), "A signature on plan"),
        (lambda: Signature.objects.last().delete(), "is missing"),
        (lambda: PlanVersion.objects.update(content={}), "Version 1 of plan"),
    ],
)
def test_the_command_finds_tampering(plan, tamper, fault):
    with thawed():
        tamper()
    with pytest.raises(CommandError, match=fault):
        call_command("check_record")


def test_a_change_to_an_account_is_an_event(people):
    account_changed.send(
        None, actor=people.admin, action="edit_user", subject=people.planner, before={"a": 1}, after={"a": 2}
    )
    event = Event.objects.get()
    assert (event.username, event.subject, event.before, event.after) == (
        "admin",
        "planner",
        {"a": 1},
        {"a": 2},
    )
