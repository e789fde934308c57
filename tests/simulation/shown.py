"""What Laplan tells people. Apart from the answers to the actions, the checks see nothing else of it."""

from functools import cached_property

from django.db.models import Max, Q

from laplan.operations.la_list.selectors import day_list
from laplan.operations.overview.inbox import waiting_for
from laplan.plans.evidence import assessments
from laplan.plans.models import Alert, Condition, Deviation, Event, NotificationKind, Plan, PlanGroup
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.onsite.sheet import current_sheet

ALARMS = ("unprotected", "test_failed")
SECURED = ("secured", "overdue")
UNDER_WAY = ("switching", "awaiting_test")
NOT_BEGUN = ("draft", "awaiting_validation", "ready")


class Shown:
    """Laplan between two steps. Each part is read when it is first asked for."""

    def __init__(self, world):
        self.now = world.now
        self.ids = [la.id for la in world.live()]
        self.sheets = {}

    def read_now(self):
        """The parts that are compared with those after the next step."""
        _ = self.standing, self.alerts, self.positions, self.last_event
        return self

    @cached_property
    def last_event(self):
        return last_event()

    @cached_property
    def conditions(self):
        rows = Condition.objects.filter(pk__in=self.ids).order_by() if self.ids else []
        for row in rows:
            row.holder = self.plans[row.holder_id]
        return rows

    @cached_property
    def standing(self):
        """La id → its `status`, `protected` and `missing`."""
        return assessments(self.conditions, self.now)

    @cached_property
    def positions(self):
        return recorded_positions()

    @cached_property
    def alerts(self):
        """The open ones."""
        return list(Alert.objects.filter(closed_at=None))

    @property
    def alarms(self):
        return [alert for alert in self.alerts if alert.kind in ALARMS]

    @cached_property
    def plans(self):
        return Plan.objects.order_by().in_bulk()

    @cached_property
    def rows(self):
        """The group lines of the plans that are being switched, or are about to be."""
        ids = [id for id, plan in self.plans.items() if plan.state in ("ready", "switching")]
        return list(PlanGroup.objects.filter(plan__in=ids)) if ids else []

    @cached_property
    def deviations(self):
        """Those whose cause is open, or that are to stay."""
        return list(Deviation.objects.filter(Q(is_open=True) | Q(holds=True)))

    def sheet(self, plan):
        if plan.id not in self.sheets:
            self.sheets[plan.id] = current_sheet(self.plans[plan.id])
        return self.sheets[plan.id]

    def state(self, plan):
        return self.plans[plan.id].state

    def is_secured(self, la):
        return self.standing[la.id].status in SECURED

    def unread_alert(self, user):
        return user.notifications.filter(kind=NotificationKind.ALERT, acknowledged_at=None).last()

    def drivers_list(self, day):
        return day_list(day).as_dicts()

    def prompts(self, user):
        announced = Condition.objects.announced().select_related("holder", "supersedes")
        if all(la.pk in self.standing for la in announced):  # They need not be assessed again.
            return waiting_for(user, self.now, {la: self.standing[la.pk] for la in announced})
        return waiting_for(user, self.now)


def is_lifted(la):
    return Condition.objects.get(pk=la.id).state == "lifted"


def last_event():
    return Event.objects.aggregate(last=Max("number"))["last"] or 0
