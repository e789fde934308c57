"""Handing a shift over, and taking it over. Each is an event with all that was shown, so neither changes."""

from datetime import datetime

from django.db.models import OuterRef, QuerySet, Subquery, TextField
from django.db.models.functions import Cast
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.models import Role, User
from laplan.documents.parts.wording import when
from laplan.errors import Conflict, Forbidden
from laplan.operations.handover.changes import Change, changes_between, require_shown
from laplan.operations.handover.rows import Row, alert_row, rows_at
from laplan.plans.inputs import clean_text
from laplan.plans.models import Alert, Event
from laplan.plans.record import ledger
from laplan.plans.texts import text
from laplan.plans.workflow import require_role

HANDED_OVER = "hand_over_shift"
TAKEN_OVER = "take_over_shift"


def hand_over(*, actor: User, note: str = "", shown: str | None = None) -> Event:
    require_role(actor, Role.COORDINATOR)
    note = clean_text(note.replace("\r\n", "\n"), "note")
    with ledger.writing():
        rows = rows_at(timezone.now())
        require_shown(shown, rows)
        return ledger.record(actor=actor, action=HANDED_OVER, after={"note": note, "rows": rows})


def take_over(*, actor: User, handover: Event, shown: str | None = None) -> Event:
    """The receipt keeps what had changed since the handover, as its receiver was shown it."""
    require_role(actor, Role.COORDINATOR)
    if actor.username == handover.username:
        raise Forbidden("wrong_person", _("Another coordinator must acknowledge your handover."))
    with ledger.writing():
        if receipt := receipt_of(handover):
            message = _("%(name)s has already acknowledged this handover.") % {"name": receipt.name}
            raise Conflict("already_acknowledged", message)
        rows = rows_since(handover, timezone.now())
        require_shown(shown, rows)
        after = {"from": handover.username, "changes": changes_of(handover, rows)}
        return ledger.record(actor=actor, action=TAKEN_OVER, subject=str(handover.number), after=after)


def rows_since(handover: Event, now: datetime) -> list[Row]:
    """How things stand now, and the alerts that have come and gone since the handover."""
    raised = Event.objects.filter(action="alert", number__gt=handover.number).values_list(
        "subject", flat=True
    )
    passed = Alert.objects.filter(pk__in=list(raised)).order_by("pk")
    closed = gettext_noop("Closed %(when)s. %(note)s")
    return rows_at(now) + [
        alert_row(each, text(closed, when=when(each.closed_at), note=each.closing_note))
        for each in passed
        if each.closed_at
    ]


def changes_of(handover: Event, rows: list[Row]) -> list[Change]:
    return changes_between(handover.after["rows"], rows)


def receipt_of(handover: Event) -> Event | None:
    return Event.objects.filter(action=TAKEN_OVER, subject=str(handover.number)).first()


def handovers() -> QuerySet[Event]:
    """The newest first, each with `received_by` and `received_at`."""
    receipt = Event.objects.filter(action=TAKEN_OVER, subject=Cast(OuterRef("number"), TextField()))
    return (
        Event.objects.filter(action=HANDED_OVER)
        .annotate(received_by=Subquery(receipt.values("name")), received_at=Subquery(receipt.values("at")))
        .order_by("-number")
    )


def waiting_handovers() -> QuerySet[Event]:
    """A later one does not take an earlier one's place, since its note would then go unread."""
    return handovers().filter(received_at=None).defer("after")  # type: ignore[misc]
