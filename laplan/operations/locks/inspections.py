"""The weekly inspection of points without drive or rods, and its report (SSB 2022-132, point 3)."""

import logging
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.core.mail import send_mail
from django.db.models import Max, Q, QuerySet
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.models import Role, User
from laplan.documents.parts.wording import side, when
from laplan.errors import Conflict, Invalid
from laplan.operations.locks.services import KEEPERS, clean_address, require_keeper, unreleased
from laplan.operations.locks.table import Case, checklist
from laplan.operations.models import Inspection, MissingDrive
from laplan.operations.notifications.mail import is_final
from laplan.plans import notices
from laplan.plans.inputs import clean_text
from laplan.plans.models import NotificationKind, PointLock
from laplan.plans.network.current import current_railway, current_revision
from laplan.plans.record import event_names, ledger
from laplan.plans.texts import Text, text
from laplan.plans.unseen import inspections_of, require_seen
from laplan.training import is_training

logger = logging.getLogger(__name__)

WEEK = timedelta(days=7)
NOTICE = timedelta(days=1)
RETRY_AFTER = timedelta(minutes=2)
"""Also how long one process has a report to itself."""


@dataclass(frozen=True)
class Due:
    lock: PointLock
    due_at: datetime
    overdue: bool

    @property
    def key(self) -> str:
        return f"inspection:{self.lock.pk}:{ledger.stamp(self.due_at)}:{'late' if self.overdue else 'soon'}"

    @property
    def text(self) -> Text:
        late = gettext_noop("The weekly inspection of points %(points)s was due %(when)s.")
        soon = gettext_noop("The weekly inspection of points %(points)s is due by %(when)s.")
        return text(late if self.overdue else soon, points=self.lock.points, when=when(self.due_at))


def schedule(now: datetime) -> list[Due]:
    """Each lock is due a week after its last inspection, or after it was locked. The most urgent first."""
    locks = PointLock.objects.filter(case=Case.NO_DRIVE, released_at=None)
    inspected = locks.annotate(last=Max("inspections__inspected_at"))
    times = [(lock, (lock.last or lock.locked_at) + WEEK) for lock in inspected]
    return sorted((Due(lock, at, at < now) for lock, at in times), key=lambda due: due.due_at)


def inspections_due(now: datetime, within: timedelta = NOTICE) -> list[Due]:
    return [due for due in schedule(now) if due.due_at <= now + within]


def inspectors_of(lock: PointLock) -> list[User]:
    row = current_railway().points.get(lock.points)
    return [
        user
        for user in notices.people_in(*KEEPERS)
        if user.has_role(Role.TECHNICIAN, Role.COORDINATOR) or user.serves([row.station] if row else [])
    ]


def record_inspection(
    *,
    actor: User,
    lock: PointLock,
    inspected_by: str,
    in_order: bool,
    remark: str = "",
    inspected_at: datetime | None = None,
    recipient: str | None = None,
    seen_event: int | None = None,
) -> Inspection:
    """A `recipient` becomes the lock's address for later reports. A fault is told to the lock's keepers."""
    require_keeper(actor, lock.points)
    inspected_by = clean_text(inspected_by, "inspected_by", missing=_("Name who inspected the bolts."))
    remark = clean_text(remark, "remark", missing=None if in_order else _("Say what was wrong."))
    with ledger.writing():
        lock, now = unreleased(lock), timezone.now()
        missing = MissingDrive.objects.filter(lock=lock).first()
        if missing is None:
            raise Conflict("no_inspection", _("Only points without drive or rods are inspected weekly."))
        if inspected_at and not lock.locked_at.replace(second=0, microsecond=0) <= inspected_at <= now:
            message = _("The time must lie between when the points were locked and now.")
            raise Invalid("invalid_request", message, field="inspected_at")
        require_seen(seen_event, inspections_of(lock))
        before = {"recipient": missing.owner_email}
        if recipient is not None:
            missing.owner_email = clean_address(recipient, "recipient")
            missing.save(update_fields=["owner_email"])
        told = {
            "inspected_by": inspected_by,
            "in_order": in_order,
            "remark": remark,
            "recipient": missing.owner_email,
        }
        inspection = Inspection.objects.create(
            lock=lock,
            inspected_at=inspected_at or now,
            recorded_by=actor,
            training=is_training(approved=current_revision().operational),
            **told,
        )
        after = {"lock": lock.pk, "inspected_at": ledger.stamp(inspection.inspected_at), **told}
        ledger.record(
            actor=actor, action=event_names.INSPECTION, subject=lock.points, before=before, after=after
        )
        if not in_order:
            words = gettext_noop("The bolts in points %(points)s were not in order: %(remark)s")
            fault = text(words, points=lock.points, remark=remark)
            notices.notify(inspectors_of(lock), NotificationKind.INSPECTION, fault)
    return inspection


def report_title(inspection: Inspection) -> str:
    title = f"Ugentlig kontrol af aflåst sporskifte {' '.join(inspection.lock.points.split())}"
    return f"ØVELSE: {title}" if inspection.training else title


def report_lines(inspection: Inspection) -> list[tuple[str, str]]:
    """The documentation for the technical system owner, in Danish whoever asks."""
    lock = inspection.lock
    with translation.override("da"):
        bolts = [
            (f"{item.blade.label}, ved drev {item.drive}s position", item.words)
            for item in checklist(lock.case, lock.drives)
        ]
    return [
        ("Sporskifte", f"{lock.points}, aflåst til {side(lock.position)} siden {when(lock.locked_at)}"),
        ("Kontrolleret", f"{when(inspection.inspected_at)} af {inspection.inspected_by}"),
        ("Låseboltenes placering og funktion", "I orden" if inspection.in_order else "IKKE I ORDEN"),
        ("Bemærkning", inspection.remark or "Ingen"),
        *bolts,
        ("Registreret af", inspection.recorded_by.name),
        ("Grundlag", "SSB 2022-132, punkt 3"),
    ]


def unsent_reports() -> QuerySet[Inspection]:
    unsent = Inspection.objects.filter(sent_at=None, refused_at=None).exclude(recipient="")
    return unsent if settings.EMAIL_ENABLED else unsent.none()


def send_owed_inspection_reports() -> int:
    """Give the number sent. Several processes may run it. A report is owed until sent or refused for good."""
    now = timezone.now()
    free = Q(attempted_at=None) | Q(attempted_at__lt=now - RETRY_AFTER)
    owed = unsent_reports().filter(free)
    sent = 0
    for inspection in owed.select_related("lock", "recorded_by").order_by("pk"):
        if owed.filter(pk=inspection.pk).update(attempted_at=timezone.now()):
            sent += _send(inspection)
    return sent


def _send(inspection: Inspection) -> bool:
    lines = [f"{label}: {value}" for label, value in report_lines(inspection)]
    body = "\n".join([*lines, "", settings.BASE_URL + reverse("locks:report", args=[inspection.pk])])
    try:
        send_mail(report_title(inspection), body, None, [inspection.recipient])
    except (OSError, ValueError) as error:
        if is_final(error):
            Inspection.objects.filter(pk=inspection.pk).update(refused_at=timezone.now())
        outcome = "is not tried again" if is_final(error) else "stays owed"
        logger.warning("Inspection report %s was not sent, and %s: %s", inspection.pk, outcome, error)
        return False
    with ledger.writing():
        Inspection.objects.filter(pk=inspection.pk).update(sent_at=timezone.now())
        after = {"inspection": inspection.pk, "recipient": inspection.recipient}
        ledger.record(actor=None, action="send_inspection", subject=inspection.lock.points, after=after)
    return True
