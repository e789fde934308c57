"""Take in a technician's report exactly once, however late it comes and whatever became of its plan."""

from datetime import datetime, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.models import Role, User
from laplan.errors import Conflict, Invalid, ServiceError
from laplan.hkt.model import Position
from laplan.hkt.switches import no_higher
from laplan.plans import notices
from laplan.plans.inputs import clean_position, clean_text
from laplan.plans.models import (
    Alert,
    AlertKind,
    Event,
    FieldReport,
    Plan,
    PlanGroup,
    ReportKind,
    ReportOutcome,
)
from laplan.plans.network.current import current_railway
from laplan.plans.onsite.positions import groups_in_doubt, recorded_position
from laplan.plans.onsite.sightings import Origin, take_in
from laplan.plans.record import event_names, ledger
from laplan.plans.services import exchange
from laplan.plans.services.corrections import withdraw_finding
from laplan.plans.services.findings import record_doubt, record_finding, sent_back
from laplan.plans.services.switching import find, switch
from laplan.plans.texts import text
from laplan.plans.workflow import Action, require_role

LONGEST_KEY = 100
SIGHTINGS = (Action.FOUND, event_names.POSITION, "report", event_names.EXCHANGE, event_names.EXCHANGE_SET)
"""The events that tell how a group stood."""
ON_A_PLAN = (ReportKind.FOUND, ReportKind.SWITCH)
EXCHANGES = (ReportKind.EXCHANGE, ReportKind.EXCHANGE_SET)
PHONE_EVENT = "confirmed_by_phone"
ONE_BATCH = timedelta(minutes=10)
"""For so long, an open alert covers the same technician's further reports that do not fit the same plan."""
IN_DOUBT = gettext_noop(
    "%(name)s reports %(group)s in %(position)s. Another report disagrees, and their order is unknown. "
    "It counts as %(recorded)s until a technician has looked again."
)
DOES_NOT_FIT = gettext_noop(
    "What %(name)s reports does not fit plan %(number)s, beginning with %(group)s. "
    "Every position is recorded as a field report, and each one that changed is an open deviation."
)
WAS_REPLACED = gettext_noop(
    "%(name)s has worked on plan %(number)s after it was replaced, beginning with %(group)s. "
    "Every position is recorded as a field report. See that they go on with the new plan."
)
SET_WRONGLY = gettext_noop(
    "%(name)s has exchanged %(group)s and reports it in %(position)s, but the exchange is not finished. "
    "Have the group set as its page shows."
)


def deliver(
    *,
    actor: User,
    key: str,
    kind: str,
    relay_group: str,
    position: str,
    plan: Plan | None = None,
    labelled: bool = False,
    logged: bool = False,
    remark: str = "",
    confirmed_by_phone: bool = False,
    made_at: datetime | None = None,
    device: str = "",
    sequence: int | None = None,
    seen_event: int | None = None,
    correction: bool = False,
) -> FieldReport:
    """The switch stands as the technician left it, so a report is never refused for not fitting the plan.

    It is then kept as a position reported outside any plan, and the coordinator is alerted.
    `made_at`, `device`, `sequence` and `seen_event` place it among the other reports: see `assurance.order`.
    """
    require_role(actor, Role.TECHNICIAN)
    now = timezone.now()
    report = FieldReport(
        reported_by=actor,
        key=_clean_key(key),
        kind=_clean_kind(kind, plan),
        plan=plan,
        relay_group=clean_text(relay_group, "relay_group", missing=_("Name the relay group.")),
        position=clean_position(position, "position"),
        remark=clean_text(remark, "remark"),
        confirmed_by_phone=confirmed_by_phone,
        correction=correction,
        made_at=min(made_at or now, now),
        received_at=now,
        outcome=ReportOutcome.APPLIED,
    )
    origin = Origin(
        device=clean_text(device, "device"),
        sequence=_clean_number(sequence, "sequence"),
        seen_event=_clean_number(seen_event, "seen_event"),
        made_at=made_at,
    )
    with ledger.writing():
        if earlier := FieldReport.objects.filter(reported_by=actor, key=report.key).first():
            if _substance(earlier) != _substance(report):
                raise Conflict("key_reused", _("This key was used for another report."), field="key")
            return earlier
        sightings = Event.objects.filter(action__in=SIGHTINGS, subject=report.relay_group)
        last = sightings.values_list("number", flat=True).last() or 0
        if confirmed_by_phone:
            _log_phone_call(report)
        if report.relay_group in current_railway().relay_groups:
            _take_in(report, origin, labelled=labelled, logged=logged)
        else:
            _keep_unknown(report)
        report.save()
        report.events.add(*sightings.filter(number__gt=last))
    return report


def explain(report: FieldReport) -> str:
    """What the technician is told."""
    values = {"group": report.relay_group, "position": report.position, "reason": report.reason}
    if report.outcome == ReportOutcome.APPLIED:
        return _explain_applied(report) % {**values, "target": report.target}
    if report.outcome == ReportOutcome.OVERTAKEN:
        message = _(
            "Your report of %(group)s in %(position)s came after a newer one that says otherwise. "
            "It is kept, but the recorded position is unchanged. Call the fault coordinator, who is alerted."
        )
    elif report.outcome == ReportOutcome.IN_DOUBT:
        message = _(
            "Your report of %(group)s in %(position)s disagrees with another, and Laplan cannot tell which "
            "is newer. Look at the group again and report how it stands. The fault coordinator is alerted."
        )
    else:
        message = _(
            "Your report of %(group)s in %(position)s no longer fits. %(reason)s "
            "It is kept as a field report. Call the fault coordinator, who is alerted."
        )
    return message % values


def is_higher(report: FieldReport) -> bool:
    """It was taken as a finding above the recorded position, so the coordinator is alerted."""
    event = report.events.filter(action="report").first() if report.outcome == ReportOutcome.APPLIED else None
    return event is not None and not no_higher(Position(report.position), Position(event.before["position"]))


def _explain_applied(report: FieldReport) -> str:
    if report.kind == ReportKind.EXCHANGE:
        return _("%(group)s is recorded as exchanged. Set the new group to %(target)s.")
    if report.kind == ReportKind.EXCHANGE_SET:
        recorded = _("The new %(group)s is recorded in %(position)s.")
        return f"{recorded} {exchange.what_follows(report.relay_group)}".strip()
    if report.correction and _withdrew(report):
        sentences = [_("%(group)s is corrected to %(position)s.")]
    else:
        sentences = [_("%(group)s is reported in %(position)s.")]
        if report.correction:
            sentences.append(_("No earlier report is withdrawn."))
    if is_higher(report):
        sentences.append(
            _("That is higher than recorded, so a La may be unprotected. The fault coordinator is alerted.")
        )
    return " ".join(sentences)


def _withdrew(report: FieldReport) -> bool:
    """A withdrawal is logged just before the report that brought it."""
    own = report.events.filter(action="report").values_list("number", flat=True).first() or 0
    earlier = Event.objects.filter(
        action__in=("report", "correction"), subject=report.relay_group, number__lt=own
    )
    return earlier.values_list("action", flat=True).last() == "correction"


def _clean_key(key: str) -> str:
    message = _("A report needs a key of 1 to %(count)s characters.") % {"count": LONGEST_KEY}
    if len(key) > LONGEST_KEY:
        raise Invalid("invalid_request", message, field="key")
    return clean_text(key, "key", missing=message)


def _clean_kind(kind: str, plan: Plan | None) -> str:
    if kind not in ReportKind.values:
        message = _("A report is one of these kinds: %(kinds)s.") % {"kinds": ", ".join(ReportKind.values)}
        raise Invalid("invalid_request", message, field="kind")
    if plan is None and kind in ON_A_PLAN:
        raise Invalid("invalid_request", _("Name the plan that the report belongs to."), field="plan")
    return kind


def _clean_number(number: int | None, field: str) -> int | None:
    if number is not None and not 0 <= number < 2**63:
        raise Invalid("invalid_request", _("Give a whole number that is not negative."), field=field)
    return number


def _substance(report: FieldReport) -> tuple[object, ...]:
    return (
        report.kind,
        report.plan_id,
        report.relay_group,
        report.position,
        report.remark,
        report.confirmed_by_phone,
        report.correction,
    )


def _take_in(report: FieldReport, origin: Origin, *, labelled: bool, logged: bool) -> None:
    actor, group, position = report.reported_by, report.relay_group, Position(report.position)
    plan = report.plan if report.kind in ON_A_PLAN else None
    placing = take_in(
        actor=actor,
        group=group,
        position=position,
        origin=origin,
        plan=plan,
        answers_order=report.kind == ReportKind.SWITCH,
    )
    in_doubt = placing.is_newest and placing.lower != placing.higher
    overtaken = not placing.is_newest and {position, placing.lower, placing.higher} != {
        recorded_position(group)
    }
    if (in_doubt or overtaken) and report.kind in EXCHANGES:
        with sent_back(group, actor):
            exchange.log_exchange(actor, group, position, report.remark)
    if in_doubt:
        report.outcome = ReportOutcome.IN_DOUBT
        record_doubt(
            actor=actor, group=group, found=position, placing=placing, remark=report.remark, made_on=plan
        )
        _alert(report, IN_DOUBT)
    elif overtaken:
        _set_aside(report)
    elif plan:
        _apply_to_plan(report, plan, labelled=labelled, logged=logged)
    elif report.kind == ReportKind.EXCHANGE:
        report.target = exchange.exchange(actor, group, position, report.remark)
    elif report.kind == ReportKind.EXCHANGE_SET:
        try:
            exchange.finish(actor, group, position, labelled=labelled, logged=logged)
        except Invalid as refusal:
            _mark_stray(report, refusal)
            _alert(report, SET_WRONGLY)
    else:
        if report.correction:
            withdraw_finding(actor=actor, group=group)
        record_finding(actor=actor, group=group, found=position, remark=report.remark)


def _apply_to_plan(report: FieldReport, plan: Plan, *, labelled: bool, logged: bool) -> None:
    actor, group, position = report.reported_by, report.relay_group, Position(report.position)
    turned = report.kind == ReportKind.SWITCH
    try:
        if turned:
            switch(actor, plan, group, position, labelled=labelled, logged=logged)
        else:
            report.target = find(actor, plan, group, position).target
    except ServiceError as refusal:
        if row := _agreeing(report, plan, refusal):
            report.target = "" if turned else row.target
            record_finding(actor=actor, group=group, found=position, remark=report.remark)
            return
        _mark_stray(report, refusal)
        remark, turned_on = report.remark or refusal.message, plan if turned else None
        record_finding(actor=actor, group=group, found=position, remark=remark, turned_on=turned_on)
        if not _batch_is_alerted(report):
            _alert(report, WAS_REPLACED if refusal.code == "replaced" else DOES_NOT_FIT)


def _agreeing(report: FieldReport, plan: Plan, refusal: ServiceError) -> PlanGroup | None:
    """Two who find the same agree, and either may switch it. So does one who sees what a colleague set."""
    group, position = report.relay_group, report.position
    rows = plan.groups.filter(relay_group=group)
    if refusal.code == "already_found":
        return rows.filter(found=position).first()
    if position != recorded_position(group) or groups_in_doubt([group]):
        return None
    return (
        rows.filter(target=position, switched_by__isnull=False)
        .exclude(switched_by=report.reported_by)
        .first()
    )


def _mark_stray(report: FieldReport, refusal: ServiceError) -> None:
    report.outcome, report.code, report.reason = ReportOutcome.STRAY, refusal.code, refusal.message


def _keep_unknown(report: FieldReport) -> None:
    report.outcome, report.code = ReportOutcome.STRAY, "invalid_request"
    report.reason = _("There is no relay group %(group)s.") % {"group": report.relay_group}
    _log_unrecorded(report)
    _alert(
        report, gettext_noop("%(name)s reported %(group)s in %(position)s, but it is not in the register.")
    )


def _batch_is_alerted(report: FieldReport) -> bool:
    """A group that stands higher than recorded has an alert of its own all the same."""
    recent = Alert.objects.filter(
        kind=AlertKind.STRAY_REPORT,
        plan=report.plan,
        closed_at=None,
        raised_at__gte=report.received_at - ONE_BATCH,
    )
    return any(
        words["text"] in (DOES_NOT_FIT, WAS_REPLACED) and words["values"]["name"] == report.reported_by.name
        for words in recent.values_list("text", flat=True)
    )


def _set_aside(report: FieldReport) -> None:
    """The newer report stands. But the group stood otherwise at some time, so its routes are tested again."""
    report.outcome = ReportOutcome.OVERTAKEN
    _log_unrecorded(report)
    template = gettext_noop(
        "A late report from %(name)s has %(group)s in %(position)s, but a newer one has it in %(recorded)s, "
        "which stands. Have the group checked on site."
    )
    _alert(report, template)


def _log_phone_call(report: FieldReport) -> None:
    """Laplan could not check the plan, so the record must say on whose word the group was raised."""
    ledger.record(
        actor=report.reported_by,
        action=PHONE_EVENT,
        plan=report.plan,
        subject=report.relay_group,
        after={"position": report.position, "made_at": ledger.stamp(report.made_at)},
    )


def _log_unrecorded(report: FieldReport) -> None:
    ledger.record(
        actor=report.reported_by,
        action=event_names.UNRECORDED_REPORT,
        subject=report.relay_group,
        before={"position": recorded_position(report.relay_group)},
        after={"position": report.position, "remark": report.remark, "made_at": ledger.stamp(report.made_at)},
    )


def _alert(report: FieldReport, template: str) -> None:
    words = text(
        template,
        name=report.reported_by.name,
        group=report.relay_group,
        position=report.position,
        recorded=recorded_position(report.relay_group),
        number=report.plan.number if report.plan else "",
    )
    notices.raise_alert(
        AlertKind.STRAY_REPORT,
        words,
        actor=report.reported_by,
        plan=report.plan,
        relay_group=report.relay_group,
    )
