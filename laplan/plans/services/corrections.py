"""A technician withdraws a finding that was entered wrongly."""

from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext_noop

from laplan.accounts.models import User
from laplan.hkt.model import Position
from laplan.plans import notices
from laplan.plans.models import Deviation, Event, Notification, NotificationKind, Plan, PlanGroup, State
from laplan.plans.onsite.positions import plan_that_set, record_position
from laplan.plans.record import event_names, ledger
from laplan.plans.services.findings import last_displacement, news_key, sent_back
from laplan.plans.services.steps import reopen
from laplan.plans.texts import text
from laplan.plans.versions.editions import refresh_digest

WITHDRAWN = gettext_noop(
    "%(name)s entered relay group %(group)s as %(found)s by mistake, and has corrected it."
)


def withdraw_finding(*, actor: User, group: str) -> None:
    """The technician's last finding was a slip. Once the group is switched, only the cause goes."""
    waiting = PlanGroup.objects.filter(relay_group=group, plan__state=State.SWITCHING, switched_at=None)
    row = waiting.filter(found_by=actor).select_related("plan").first()
    deviation = Deviation.objects.filter(relay_group=group).last()
    if deviation and (deviation.reported_by != actor or deviation.withdrawn_at):
        deviation = None
    if row and not (deviation and deviation.note_on == row.plan and deviation.found == row.found):
        with sent_back(group, actor):
            _log(actor, group, row.found, row.plan)
    elif deviation and deviation.found == deviation.recorded:
        if row:
            with sent_back(group, actor):
                _withdraw(deviation, actor)
    elif deviation:
        _withdraw_surprise(deviation, actor)


def _withdraw_surprise(deviation: Deviation, actor: User) -> None:
    group, plan, recorded = deviation.relay_group, deviation.plan, Position(deviation.recorded)
    last = Event.objects.filter(action=event_names.POSITION, subject=group).last()
    if last and "lower" not in last.after and last_displacement(group) == deviation:
        cause = plan_that_set(group, recorded)
        with sent_back(group, actor):
            _withdraw(deviation, actor)
            record_position(
                actor=actor,
                group=group,
                position=recorded,
                plan=cause,
                set_by_plan=bool(cause),
                withdraws=last,
            )
    elif deviation.is_open and plan and last and last.plan == plan and last.after["set"]:
        noted_on = deviation.note_on
        _withdraw(deviation, actor)
        held_down = plan.groups.filter(relay_group=group).exclude(target=F("planned"))
        if plan.is_lifting and plan.is_under_way and held_down.exists():
            reopen(plan, [group], actor)
        for each in filter(None, (noted_on, plan)):
            refresh_digest(each)


def _withdraw(deviation: Deviation, actor: User) -> None:
    """Those who were told of it are told that it was a slip."""
    group, plan, now = deviation.relay_group, deviation.note_on, timezone.now()
    _log(actor, group, deviation.found, plan)
    deviation.is_open = deviation.holds = False
    deviation.note_on, deviation.withdrawn_at = None, now
    deviation.save()
    news = Notification.objects.filter(key=news_key(deviation))
    told = [each.recipient for each in news.select_related("recipient")]
    news.update(outdated_at=now)
    words = text(WITHDRAWN, name=actor.name, group=group, found=deviation.found)
    notices.notify(told, NotificationKind.DEVIATION, words, plan=plan)


def _log(actor: User, group: str, found: str, plan: Plan | None) -> None:
    ledger.record(actor=actor, action="correction", plan=plan, subject=group, before={"position": found})
