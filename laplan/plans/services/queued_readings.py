"""Take in a route's indicator readings exactly once, however late they come (§13.4).

Readings from before something cast doubt on the route are no test. One that is too high alerts all the same.
"""

from collections.abc import Mapping
from datetime import datetime

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.models import Role, User
from laplan.errors import Conflict, Invalid, ServiceError
from laplan.plans import notices
from laplan.plans.inputs import clean_text
from laplan.plans.models import AlertKind, Event, Outcome, Plan, QueuedReadings
from laplan.plans.onsite.sheet import clean_reading
from laplan.plans.record import event_names, ledger
from laplan.plans.services.driver_reports import keep_too_high
from laplan.plans.services.late_readings import require_no_doubt_since
from laplan.plans.services.reports import LONGEST_KEY
from laplan.plans.services.testing import RouteReadings, record_runs
from laplan.plans.texts import route_in_sentence, text
from laplan.plans.workflow import require_role


def deliver(
    *,
    actor: User,
    key: str,
    plan: Plan,
    route: str,
    readings: Mapping[str, str],
    round: int,
    seen_event: int,
    too_high: bool = False,
    made_at: datetime | None = None,
) -> QueuedReadings:
    """They are never refused for not fitting the plan: they are then kept, with the reason.

    `round` and `seen_event` are from the first reading. `too_high` is the verdict of the device's sheet.
    """
    require_role(actor, Role.TECHNICIAN)
    if not 0 < len(key) <= LONGEST_KEY:
        message = _("A report needs a key of 1 to %(count)s characters.") % {"count": LONGEST_KEY}
        raise Invalid("invalid_request", message, field="key")
    now = timezone.now()
    queued = QueuedReadings(
        reported_by=actor,
        key=clean_text(key, "key"),
        plan=plan,
        route=clean_text(route, "route"),
        readings={
            clean_text(interval, "readings"): clean_reading(interval, read, "readings")
            for interval, read in readings.items()
        },
        round=round,
        made_at=min(made_at or now, now),
        received_at=now,
    )
    with ledger.writing():
        if earlier := QueuedReadings.objects.filter(reported_by=actor, key=queued.key).first():
            if _substance(earlier) != _substance(queued):
                raise Conflict("key_reused", _("This key was used for another report."), field="key")
            return earlier
        _take_in(queued, seen_event)
        if too_high and not queued.alerted:
            _alert(queued)
        queued.save()
    return queued


def explain(queued: QueuedReadings) -> str:
    """What the technician is told."""
    if queued.outcome == Outcome.PASSED:
        sentences = [_("Route %(route)s passed.")]
    elif queued.outcome == Outcome.FAILED:
        sentences = [_("Route %(route)s failed.")]
    elif queued.outcome == Outcome.INCONCLUSIVE:
        sentences = [_("Route %(route)s must be tested again: a lower reading proves nothing.")]
    else:
        sentences = [_("Your readings on route %(route)s do not count as a test. %(reason)s")]
    if queued.alerted:
        sentences.append(_("A reading was too high. Call the fault coordinator, who is alerted."))
    return " ".join(sentences) % {"route": route_in_sentence(queued.route), "reason": queued.reason}


def _substance(queued: QueuedReadings) -> tuple[object, ...]:
    return queued.plan_id, queued.route, queued.readings, queued.round


def _take_in(queued: QueuedReadings, seen_event: int) -> None:
    actor, run = queued.reported_by, RouteReadings(queued.route, queued.readings)
    kept = Event.objects.filter(number__gt=ledger.last_link()[0], action=event_names.DRIVER_REPORT)
    try:
        require_no_doubt_since(seen_event, queued.plan, queued.route)
        [test] = record_runs(actor=actor, plan=queued.plan, runs=[run], round=queued.round)
    except ServiceError as refusal:
        if not kept.exists():
            keep_too_high(actor, run.route, run.readings)
        queued.reason, queued.alerted = refusal.message, kept.exists()
    else:
        queued.outcome, queued.alerted = test.outcome, test.outcome == Outcome.FAILED


def _alert(queued: QueuedReadings) -> None:
    """It was too high when it was read, though it is not by the positions that are recorded now."""
    words = text(
        gettext_noop(
            "%(name)s read too high on route %(route)s of plan %(number)s: %(readings)s. "
            "The readings came late, and no longer fit. Have the route checked."
        ),
        name=queued.reported_by.name,
        route=queued.route,
        number=queued.plan.number,
        readings=", ".join(f"{interval} {read}" for interval, read in queued.readings.items()),
    )
    notices.raise_alert(AlertKind.STRAY_REPORT, words, actor=queued.reported_by, plan=queued.plan)
    queued.alerted = True
