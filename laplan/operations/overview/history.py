"""How the railway stood at a past moment, from the events and the times that they set."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import Q
from django.utils import formats, timezone
from django.utils.translation import gettext as _

from laplan.hkt.model import Position
from laplan.operations.overview.board import La
from laplan.plans.evidence import assessments
from laplan.plans.models import (
    Alert,
    Condition,
    ConditionState,
    Event,
    Part,
    Plan,
    PlanCondition,
    RecordedPosition,
    State,
)
from laplan.plans.record import event_names
from laplan.training import is_training
from stations.models import Revision


@dataclass(frozen=True)
class LastReport:
    """A group's last report before the moment."""

    relay_group: str
    position: Position
    since: datetime
    reported_by: str
    plan: Plan | None
    """None if it was found so, rather than set."""
    lower: Position | None = None
    """If it was in doubt, the other position that it may have stood in."""


@dataclass(frozen=True)
class Past:
    at: datetime
    revision: Revision | None
    la: list[La]
    """Their conditions and plans are as they were then. Never save them."""
    groups: list[LastReport]
    alerts: list[Alert]
    records_begin: datetime | None = None
    """The first event. Of any time before it, Laplan knows nothing."""

    @property
    def is_recorded(self) -> bool:
        return self.records_begin is not None and self.records_begin <= self.at

    @property
    def no_records(self) -> str:
        """What is said in place of the board, unless it `is_recorded`. With no event at all, it names now."""
        begin = formats.date_format(timezone.localtime(self.records_begin), "DATETIME_FORMAT")
        return _("There are no records before %(time)s.") % {"time": begin}

    @property
    def training(self) -> bool:
        return self.revision is None or is_training(approved=self.revision.operational)


def state_at(moment: datetime, hidden: frozenset[str] = frozenset()) -> Past:
    standing = Q(closed_at=None) | Q(closed_at__gt=moment)
    alerts = list(
        Alert.objects.filter(standing, raised_at__lte=moment).select_related("closed_by", "lock", "plan")
    )
    conditions = [*_in_force(moment), *_planned(moment)]
    _rewind(conditions, moment)
    revision = Revision.objects.filter(published_at__lte=moment).order_by("-number").first()
    assessed = assessments(conditions, moment, revision=revision, past=True)
    return Past(
        moment,
        revision,
        sorted((La.of(each, moment, assessed[each.pk]) for each in conditions), key=lambda la: la.order),
        [each for each in _positions(moment) if each.relay_group not in hidden],
        alerts,
        Event.objects.values_list("at", flat=True).first(),
    )


def _states(plans: list[int], moment: datetime) -> dict[int | None, str]:
    moves = Event.objects.filter(plan__in=plans, at__lte=moment, after__has_key="state")
    return dict(moves.values_list("plan", "after__state"))


def _in_force(moment: datetime) -> list[Condition]:
    """Each was held by the plan that had last begun with it."""
    conditions = list(Condition.objects.in_force_then(moment).values_list("pk", flat=True))
    parts = PlanCondition.objects.filter(condition__in=conditions, plan__begun_at__lte=moment)
    found = list(parts.select_related("plan", "condition").order_by("plan__begun_at"))
    states = _states([part.plan_id for part in found], moment)
    holding = {part.condition_id: part for part in found if states.get(part.plan_id) != State.REPLACED}
    for part in holding.values():
        condition = part.condition
        part.plan.state = states.get(part.plan_id, part.plan.state)
        condition.state, condition.holder, condition.lifted_at = ConditionState.IN_FORCE, part.plan, None
        if condition.accepted_at and condition.accepted_at > moment:
            condition.accepted_at = None
    return [part.condition for part in holding.values()]


def _planned(moment: datetime) -> list[Condition]:
    """Each was held by the plan that added it."""
    conditions = list(Condition.objects.planned_then(moment))
    adding = dict(
        PlanCondition.objects.filter(condition__in=conditions, part=Part.ADDED).values_list(
            "condition", "plan"
        )
    )
    plans = Plan.objects.in_bulk([adding.get(each.pk, each.holder_id) for each in conditions])
    states = _states(list(plans), moment)
    for condition in conditions:
        condition.state, condition.holder = (
            ConditionState.PLANNED,
            plans[adding.get(condition.pk, condition.holder_id)],
        )
        condition.holder.state = states.get(condition.holder_id, State.DRAFT)
        condition.in_force_at = condition.accepted_at = condition.lifted_at = None
    return conditions


def _rewind(conditions: list[Condition], moment: datetime) -> None:
    """The first change after the moment says what the period was, or all that was signed."""
    by_subject = {str(condition.pk): condition for condition in conditions}
    changes = Event.objects.filter(
        action__in=("change_period", event_names.LA_CORRECTED), subject__in=by_subject, at__gt=moment
    )
    for subject, before in changes.order_by("-number").values_list("subject", "before"):
        by_subject[subject].take(before)


def _positions(moment: datetime) -> list[LastReport]:
    events = Event.objects.until(moment).last_for(
        event_names.POSITION, RecordedPosition.objects.all(), "relay_group"
    )
    return [
        LastReport(
            event.subject,
            Position(event.after["position"]),
            event.at,
            event.name,
            event.plan if event.after["set"] else None,
            Position(event.after["lower"]) if event.after.get("lower") else None,
        )
        for event in events.select_related("plan").order_by("subject")
        if event.after["position"] != Position.N_H or event.after.get("lower")
    ]
