"""Store notifications and alerts, inside the transaction of their cause."""

from collections.abc import Iterable

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_noop

from laplan.accounts.models import Role, User
from laplan.hkt.km import format_km
from laplan.plans.models import (
    Alert,
    AlertKind,
    Condition,
    Notification,
    NotificationKind,
    Plan,
    PointLock,
)
from laplan.plans.record import ledger
from laplan.plans.signals import notified
from laplan.plans.texts import Text, text
from laplan.plans.turns import Task, Turn, turns_of

ALERT = "alert:"
STALE = "stale:"
WAITS = {
    Task.VALIDATE: gettext_noop("Plan %(number)s waits for validation."),
    Task.LOCKS: gettext_noop("Plan %(number)s counts on locked points. Confirm that they are locked."),
    Task.SWITCH: gettext_noop("Plan %(number)s is ready to be switched."),
    Task.GO_ON_SWITCHING: gettext_noop("Groups on plan %(number)s must be checked and switched again."),
    Task.TEST: gettext_noop("Plan %(number)s waits for test and acceptance."),
    Task.INDICATOR: gettext_noop("Plan %(number)s waits for its test with the indicator."),
    Task.RECEIVE: gettext_noop("The lifting in plan %(number)s is accepted and handed over to you."),
}


def people_in(*roles: Role) -> list[User]:
    return [user for user in User.objects.filter(is_active=True).order_by("pk") if user.has_role(*roles)]


def station_masters_of(plan: Plan) -> list[User]:
    return [user for user in people_in(Role.STATION_MASTER) if user.serves(plan.stations)]


def holders_of(plan: Plan) -> list[User]:
    """All who may have the plan in hand: who worked on it or was told of it, and its station masters."""
    worked = User.objects.filter(username__in=plan.events.values("username"))
    told = User.objects.filter(pk__in=plan.notifications.values("recipient"))
    return [*(worked | told).filter(is_active=True), *station_masters_of(plan)]


def describe(condition: Condition) -> Text:
    return text(
        gettext_noop("La no. %(id)s (%(speed)s km/h %(place)s, track %(track)s, km %(from_km)s–%(to_km)s)"),
        id=condition.pk,
        speed=condition.speed,
        place=condition.place,
        track=condition.track,
        from_km=format_km(condition.from_m),
        to_km=format_km(condition.to_m),
    )


def notify(
    recipients: Iterable[User],
    kind: NotificationKind,
    words: Text,
    *,
    plan: Plan | None = None,
    key: str = "",
) -> None:
    """With a `key`, nobody gets the same notification twice."""
    now = timezone.now()
    rows = [
        Notification(recipient=user, kind=kind, text=words, plan=plan, key=key, created_at=now)
        for user in dict.fromkeys(recipients)
    ]
    if rows:
        Notification.objects.bulk_create(rows, ignore_conflicts=bool(key))
        notified.send(Notification)


def announce_state(plan: Plan) -> None:
    """Tell those whose turn it now is. Those whose turn it was are waited for no longer."""
    now = timezone.now()
    waiting = plan.notifications.filter(kind=NotificationKind.WAITING, outdated_at=None)
    waiting.filter(Q(key="") | Q(key__startswith=STALE)).update(outdated_at=now)
    for turn in turns_of([plan], now, {}, freshness={})[plan.pk]:
        first_round = turn.task == Task.GO_ON_SWITCHING and plan.switching_round == 1
        if turn.task in WAITS and not first_round:
            words = text(WAITS[turn.task], number=plan.number)
            notify(turn.people(), NotificationKind.WAITING, words, plan=plan)


def steps_on(plan: Plan) -> list[Turn]:
    """The plan's own next steps, whatever else its La may need."""
    return turns_of([plan], timezone.now(), {})[plan.pk]


def raise_alert(
    kind: AlertKind,
    words: Text,
    *,
    actor: User | None,
    plan: Plan | None = None,
    condition: Condition | None = None,
    relay_group: str = "",
    lock: PointLock | None = None,
) -> Alert:
    alert = Alert.objects.create(
        kind=kind,
        text=words,
        plan=plan,
        condition=condition,
        relay_group=relay_group,
        lock=lock,
        raised_at=timezone.now(),
    )
    ledger.record(
        actor=actor, action="alert", plan=plan, subject=str(alert.pk), after={"kind": kind, "text": words}
    )
    notify(people_in(Role.COORDINATOR), NotificationKind.ALERT, words, plan=plan, key=f"{ALERT}{alert.pk}")
    return alert


def notifications_of(alerts: Iterable[int]) -> QuerySet[Notification]:
    return Notification.objects.exclude(key="").filter(key__in=[f"{ALERT}{pk}" for pk in alerts])


def close_alerts(alerts: Iterable[Alert], *, actor: User | None, note: str = "") -> None:
    for alert in alerts:
        alert.closed_at, alert.closed_by, alert.closing_note = timezone.now(), actor, note
        alert.save()
        ledger.record(
            actor=actor,
            action="close_alert",
            plan=alert.plan,
            subject=str(alert.pk),
            before={"open": True},
            after={"open": False, "note": note},
        )
