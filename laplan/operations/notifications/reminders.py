"""What the clock calls for. Each reminder has a key, and nobody gets the same key twice."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.conf import settings
from django.db.models import Max, Q
from django.utils import timezone
from django.utils.translation import gettext_noop

from laplan.accounts.models import Approval, Role, User
from laplan.documents.parts.wording import when
from laplan.operations.locks.inspections import inspections_due, inspectors_of
from laplan.plans import notices
from laplan.plans.evidence.successors import successors_among
from laplan.plans.models import Condition, ConditionState, Event, Notification, NotificationKind, Plan, State
from laplan.plans.record import ledger
from laplan.plans.texts import Text, text
from laplan.plans.turns import Task

SOON = timedelta(hours=2)
UNTESTED_AFTER = timedelta(hours=1)
DRAFT_LEFT_AFTER = timedelta(minutes=15)
LAPSES_WITHIN = timedelta(days=30)
KINDS = (
    NotificationKind.BEGINS_SOON,
    NotificationKind.UNTESTED,
    NotificationKind.OVERDUE,
    NotificationKind.INSPECTION,
    NotificationKind.APPROVAL,
    NotificationKind.DAILY_HASH,
)


@dataclass(frozen=True)
class Reminder:
    key: str
    kind: NotificationKind
    words: Text
    recipients: list[User]
    plan: Plan | None = None


def remind(now: datetime) -> None:
    """Give the reminders that are due, and outdate those whose cause is gone.

    The writers' lock is taken only if there is something to store.
    """
    if not any(_changes(now)):
        return
    with ledger.writing():
        new, gone = _changes(now)
        Notification.objects.filter(pk__in=gone).update(outdated_at=timezone.now())
        for each in new:
            Notification.objects.exclude(key="").filter(key=each.key).update(outdated_at=None)
            notices.notify(each.recipients, each.kind, each.words, plan=each.plan, key=each.key)


def _changes(now: datetime) -> tuple[list[Reminder], list[int]]:
    reminders = due(now)
    keys = [each.key for each in reminders]
    keyed = Notification.objects.filter(outdated_at=None).exclude(key="").order_by()
    given = set(keyed.filter(key__in=keys).values_list("key", "recipient"))
    new = [each for each in reminders if any((each.key, user.pk) not in given for user in each.recipients)]
    gone = keyed.filter(kind__in=KINDS, acknowledged_at=None).exclude(key__in=keys)
    return new, list(gone.values_list("pk", flat=True))


def due(now: datetime) -> list[Reminder]:
    coordinators = notices.people_in(Role.COORDINATOR)
    return [
        *_unswitched(now, coordinators),
        *_untested(now, coordinators),
        *_overdue(now, coordinators),
        *_daily_hash(now),
        *(
            Reminder(each.key, NotificationKind.INSPECTION, each.text, inspectors_of(each.lock))
            for each in inspections_due(now)
        ),
        *_lapsing(now),
    ]


def _unswitched(now: datetime, coordinators: list[User]) -> Iterator[Reminder]:
    """Once when the start is near, and once more when it has passed. At its end, the planner is asked."""
    half_done = Q(state=ConditionState.IN_FORCE, accepted_at=None, holder__state=State.SWITCHING)
    conditions = (
        Condition.objects.filter(Q(state=ConditionState.PLANNED) | half_done, starts__lte=now + SOON)
        .exclude(holder__state=State.DRAFT, holder__created_at__gt=now - DRAFT_LEFT_AFTER)
        .exclude(holder__purpose="lift")
    )
    for condition in conditions.select_related("holder__created_by"):
        plan, late = condition.holder, condition.starts <= now
        if condition.state == ConditionState.PLANNED and condition.ends and condition.ends <= now:
            template = gettext_noop(
                "%(condition)s has ended without being switched. Cancel or edit plan %(number)s."
            )
            words = text(template, condition=notices.describe(condition), number=plan.number)
            recipients = _author(plan) or coordinators
            key = f"lapsed:{condition.pk}:{ledger.stamp(condition.ends)}"
            yield Reminder(key, NotificationKind.OVERDUE, words, recipients, plan)
            continue
        template = (
            gettext_noop("%(condition)s began %(when)s, but plan %(number)s is not carried out.")
            if late
            else gettext_noop("%(condition)s begins %(when)s, and plan %(number)s is not carried out yet.")
        )
        yield Reminder(
            f"{'late' if late else 'soon'}:{condition.pk}:{ledger.stamp(condition.starts)}",
            NotificationKind.BEGINS_SOON,
            text(
                template,
                condition=notices.describe(condition),
                when=when(condition.starts),
                number=plan.number,
            ),
            [*coordinators, *_author(plan), *_next_in_turn(plan)],
            plan,
        )


def _author(plan: Plan) -> list[User]:
    return [plan.created_by] if plan.created_by.is_active else []


def _next_in_turn(plan: Plan) -> list[User]:
    """Those who can take the plan its next step."""
    return [user for turn in notices.steps_on(plan) if turn.task != Task.NOTE for user in turn.people()]


def _untested(now: datetime, coordinators: list[User]) -> Iterator[Reminder]:
    plans = Plan.objects.filter(state=State.AWAITING_TEST, state_since__lte=now - UNTESTED_AFTER)
    for plan in plans.exclude(begun_at=None):
        template = gettext_noop("Plan %(number)s was switched %(when)s, and is not yet tested and accepted.")
        yield Reminder(
            f"untested:{plan.pk}:{plan.switching_round}",
            NotificationKind.UNTESTED,
            text(template, number=plan.number, when=when(plan.state_since)),
            [*coordinators, *_next_in_turn(plan)],
            plan,
        )


def _overdue(now: datetime, coordinators: list[User]) -> Iterator[Reminder]:
    """Each change of the period starts afresh, even one back to an earlier end.

    Nobody is asked to lift a La that has a successor: `watch` does that once the successor has taken over.
    """
    succeeded = successors_among(Condition.objects.announced().exclude(supersedes=None))
    overdue = Condition.objects.in_force().filter(ends__lte=now).exclude(pk__in=succeeded)
    conditions = list(overdue.select_related("holder__created_by"))
    changes = Event.objects.filter(action="change_period", subject__in=[str(each.pk) for each in conditions])
    last_change = dict(changes.order_by().values_list("subject").annotate(Max("number")))
    for condition in conditions:
        assert condition.ends is not None
        template = gettext_noop("%(condition)s ended %(when)s, and is still in force. Lift it or extend it.")
        yield Reminder(
            f"overdue:{condition.pk}:{last_change.get(str(condition.pk), 0)}",
            NotificationKind.OVERDUE,
            text(template, condition=notices.describe(condition), when=when(condition.ends)),
            [*coordinators, *_author(condition.holder)],
            condition.holder,
        )


def lapsing_approvals(today: date) -> list[Approval]:
    """Validators' approvals that end soon, with none for the same or a higher type to follow at once."""
    current = Approval.objects.filter(valid_to__gte=today).select_related("user")
    approvals = [each for each in current.order_by("valid_to", "pk") if each.user.has_role(Role.VALIDATOR)]
    return [
        approval
        for approval in approvals
        if approval.valid_to <= today + LAPSES_WITHIN
        and not any(_follows(each, approval) for each in approvals)
    ]


def _follows(later: Approval, approval: Approval) -> bool:
    return (
        later.user_id == approval.user_id
        and later.type in (approval.type, "C")
        and later.valid_from <= approval.valid_to + timedelta(days=1) <= later.valid_to
    )


def lapse_text(approval: Approval) -> Text:
    template = gettext_noop("The approval of %(name)s for type %(type)s is valid until %(day)s.")
    return text(template, name=approval.user.name, type=approval.type, day=f"{approval.valid_to:%d.%m.%Y}")


def _lapsing(now: datetime) -> Iterator[Reminder]:
    for approval in lapsing_approvals(timezone.localdate(now)):
        yield Reminder(
            f"approval:{approval.pk}:{approval.valid_to}",
            NotificationKind.APPROVAL,
            lapse_text(approval),
            [approval.user, *notices.people_in(Role.ADMIN)],
        )


def _daily_hash(now: datetime) -> Iterator[Reminder]:
    if settings.DAILY_HASH and (last := Event.objects.last()):
        template = gettext_noop(
            "Keep this message outside Laplan. It shows later that nothing up to event %(number)s has been "
            "rewritten: laplan check_record --hash %(hash)s"
        )
        words, key = text(template, number=last.number, hash=last.hash), f"hash:{timezone.localdate(now)}"
        yield Reminder(key, NotificationKind.DAILY_HASH, words, notices.people_in(Role.ADMIN))
