"""Owning up to a restored backup: the record has lost all that happened after it was made."""

from django.db import connection
from django.db.models import Model
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.models import User
from laplan.accounts.services import end_every_access
from laplan.errors import Conflict
from laplan.plans import notices
from laplan.plans.models import Alert, AlertKind, Condition, Event, Plan
from laplan.plans.record import event_names, ledger, lost
from laplan.plans.texts import text

WORK_IS_MISSING = gettext_noop(
    "A backup has been restored. Plans, switchings, La lists and changes to accounts from after it was made "
    "are missing from the record, so a La may be in force that Laplan does not show."
)


def record_restore() -> None:
    """No La is secured until its groups are sighted, and everybody must log in again."""
    with ledger.writing():
        event = ledger.record(actor=None, action=event_names.RESTORED)
        # Tablets and printed links name lost plans by id. None of them may come to mean another plan.
        _number_past(Plan, event.number)
        end_every_access()
        _keep_alert_open(None)


def take_in_later_pdf(*, actor: User | None, pdf: lost.LaterPdf) -> None:
    """No number that it shows is used again, and its groups are to be looked at."""
    with ledger.writing():
        if not Event.objects.filter(action=event_names.RESTORED).exists():
            raise Conflict("not_restored", _("No backup has been restored here."))
        if lost.is_taken_in(pdf["sha256"]):
            return
        ledger.record(actor=actor, action=event_names.LATER_PDF, subject=pdf["number"], after=pdf)
        _number_past(Condition, max((each["id"] for each in pdf.get("conditions", ())), default=0))
        _keep_alert_open(actor)


def _keep_alert_open(actor: User | None) -> None:
    if not Alert.objects.open().filter(kind=AlertKind.RECORD_GAP).exists():
        notices.raise_alert(AlertKind.RECORD_GAP, text(WORK_IS_MISSING), actor=actor)


def _number_past(model: type[Model], last: int) -> None:
    """The model's next id comes after `last`. The ORM cannot move a sequence."""
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            sequence = "pg_get_serial_sequence(%s, 'id')"
            cursor.execute(
                f"SELECT setval({sequence}, greatest(nextval({sequence}), %s))", [table, table, last]
            )
        else:
            cursor.execute("UPDATE sqlite_sequence SET seq = max(seq, %s) WHERE name = %s", [last, table])
            if not cursor.rowcount:
                cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])
