"""A signed plan that goes stale is taken from those whose turn it was, and its planner is told."""

from collections import defaultdict
from datetime import datetime

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_noop

from laplan.accounts.models import Role, User
from laplan.plans import notices
from laplan.plans.freshness import Freshness, freshness_of
from laplan.plans.models import Notification, NotificationKind, Plan, State
from laplan.plans.models.plans import OPEN_STATES
from laplan.plans.record import ledger
from laplan.plans.texts import text
from laplan.plans.workflow import planners_of

GONE_STALE = gettext_noop("Plan %(number)s is out of date, and must be recalculated or cancelled. %(why)s")


class StaleNotices:
    """What is owed at one moment. Making one stores nothing."""

    def __init__(self, now: datetime) -> None:
        signed = Plan.objects.filter(state__in=OPEN_STATES, begun_at=None).exclude(state=State.DRAFT)
        plans = list(signed)
        self.freshness = freshness_of(plans, now)
        told = defaultdict(set)
        for plan_id, recipient in _standing(plans).values_list("plan", "recipient"):
            told[plan_id].add(recipient)
        stale = [plan for plan in plans if self.freshness[plan.pk].stale]
        planners = planners_of(stale)
        coordinators = notices.people_in(Role.COORDINATOR) if stale else []
        self.to_tell: dict[Plan, list[User]] = {}
        for plan in stale:
            own = planners[plan.pk]
            due = own if own and self.freshness[plan.pk].can_wait else [*own, *coordinators]
            if untold := [user for user in due if user.pk not in told[plan.pk]]:
                self.to_tell[plan] = untold
        self.fresh_again = [plan for plan in plans if told[plan.pk] and not self.freshness[plan.pk].stale]

    @property
    def owes_anything(self) -> bool:
        return bool(self.to_tell or self.fresh_again)

    def store(self) -> None:
        for plan in self.fresh_again:
            notices.announce_state(plan)
        for plan, recipients in self.to_tell.items():
            _tell(plan, self.freshness[plan.pk], recipients)


def _standing(plans: list[Plan]) -> QuerySet[Notification]:
    return Notification.objects.filter(plan__in=plans, key__startswith=notices.STALE, outdated_at=None)


def _tell(plan: Plan, freshness: Freshness, recipients: list[User]) -> None:
    """The key differs each time that the plan goes stale, since an event lies between."""
    assert freshness.stale
    waiting = plan.notifications.filter(kind=NotificationKind.WAITING, key="", outdated_at=None)
    waiting.update(outdated_at=timezone.now())
    words = text(GONE_STALE, number=plan.number, why=freshness.stale)
    key = f"{notices.STALE}{plan.pk}:{ledger.last_link()[0]}"
    notices.notify(recipients, NotificationKind.WAITING, words, plan=plan, key=key)
