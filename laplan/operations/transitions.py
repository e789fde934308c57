"""The agreement and notifications that a La in a transition area needs (SIN-G instruks 1, point 3)."""

from dataclasses import dataclass, replace
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import Role, User
from laplan.errors import Conflict, Invalid
from laplan.hkt.area import span
from laplan.hkt.km import format_km
from laplan.hkt.results import Remark
from laplan.hkt.transitions import extend_across_boundaries
from laplan.operations.models import Step, TransitionRecord
from laplan.plans.inputs import clean_text
from laplan.plans.models import Condition, Plan
from laplan.plans.network.current import railway_of
from laplan.plans.record import ledger
from laplan.plans.workflow import require_role, require_station
from stations import revisions


@dataclass(frozen=True)
class Handover:
    """One La in a transition area, and what has been recorded about it."""

    condition: Condition
    from_m: int
    to_m: int
    """With `from_m`, the least that an agreement covers: the La, and 50 m on each side of the boundary."""
    reasons: tuple[Remark, ...]
    records: dict[str, TransitionRecord]
    signed: bool = True
    """Nothing is recorded for a La that is neither in force nor on a signed plan."""

    @property
    def plan(self) -> Plan:
        return self.condition.holder

    @property
    def missing(self) -> list[Step]:
        return [step for step in Step if step not in self.records]

    @property
    def next_steps(self) -> list[Step]:
        """What can be recorded now: the agreement, and then the two notifications in either order."""
        if not self.signed:
            return []
        return [Step.AGREEMENT] if Step.AGREEMENT in self.missing else self.missing

    def steps_for(self, user: User) -> list[Step]:
        records = user.has_role(Role.STATION_MASTER) and user.serves(self.plan.stations)
        return self.next_steps if records else []

    @property
    def holds_trains(self) -> bool:
        """No train is sent towards level 2 until the station master is told that the La is handled there."""
        return Step.LEVEL_2 in self.missing


def outstanding() -> list[Handover]:
    """Of signed plans, the earliest start first."""
    return [
        each for each in _handovers(Condition.objects.announced().order_by("starts", "pk")) if each.missing
    ]


def handovers_of(plan: Plan) -> list[Handover]:
    signed = set(Condition.objects.announced().filter(plans=plan))
    return [replace(each, signed=each.condition in signed) for each in _handovers(plan.conditions.all())]


def lowest_speed(handover: Handover) -> int:
    """The speed that applies across the boundary, among the La of signed plans that share its period."""
    own = handover.condition
    others = Condition.objects.announced().filter(
        line=own.line, track=own.track, from_m__lt=handover.to_m, to_m__gt=handover.from_m
    )
    now, areas = timezone.now(), {each.message.values["transition"] for each in handover.reasons}

    def ends_before(one: Condition, other: Condition) -> bool:
        return one.ends is not None and one.ends <= other.starts and not one.is_overdue(now)

    speeds = [
        each.condition.speed
        for each in _handovers(others)
        if areas & {reason.message.values["transition"] for reason in each.reasons}
        and not (ends_before(own, each.condition) or ends_before(each.condition, own))
    ]
    return min([own.speed, *speeds])


def _handovers(conditions: QuerySet[Condition]) -> list[Handover]:
    revision = revisions.current()
    network = railway_of(revision).network if revision else None
    if network is None or not network.transitions:
        return []
    nearby = conditions.filter(line__in={each.line for each in network.transitions})
    found = []
    for condition in nearby.select_related("holder").prefetch_related("transition_records"):
        extended, reasons = extend_across_boundaries(network, condition.for_rules())
        if reasons:
            records = {each.step: each for each in condition.transition_records.all()}
            found.append(Handover(condition, *span(extended), reasons, records))
    return found


def record_agreement(
    *, actor: User, condition: Condition, place: str, speed: int, from_m: int, to_m: int, controller: str
) -> TransitionRecord:
    """`place` is the line or station. The terms may be stricter than the La, but never milder."""
    with ledger.writing():
        handover = _awaiting(actor, condition, Step.AGREEMENT)
        place = clean_text(place, "place", missing=_("Name the line or station."))
        if not 0 < speed <= condition.speed:
            message = _("The agreed speed must be from 1 to the La's %(speed)s km/h.")
            raise Invalid("invalid_request", message % {"speed": condition.speed}, field="speed")
        low, high = sorted((from_m, to_m))
        if low > handover.from_m or high < handover.to_m:
            message = _("The agreement must cover at least km %(first)s to %(last)s.")
            limits = {"first": format_km(handover.from_m), "last": format_km(handover.to_m)}
            field = "from_m" if low > handover.from_m else "to_m"
            raise Invalid("invalid_request", message % limits, field=field)
        terms = {"place": place, "speed": speed, "from_m": low, "to_m": high}
        return _record(actor, handover, Step.AGREEMENT, controller, terms)


def record_notification(*, actor: User, condition: Condition, step: str, controller: str) -> TransitionRecord:
    if step not in (Step.LEVEL_2, Step.ANNOUNCED):
        raise Invalid("invalid_request", _("Choose one of the two notifications."), field="step")
    with ledger.writing():
        handover = _awaiting(actor, condition, Step(step))
        return _record(actor, handover, Step(step), controller, {})


def _awaiting(actor: User, condition: Condition, step: Step) -> Handover:
    require_role(actor, Role.STATION_MASTER)
    signed = Condition.objects.announced().filter(pk=condition.pk)
    if not signed.exists():
        message = _("%(condition)s is neither in force nor on a signed plan.")
        raise Conflict("wrong_state", message % {"condition": condition})
    found = _handovers(signed)
    if not found:
        message = _("%(condition)s does not lie in a transition area.")
        raise Conflict("no_transition", message % {"condition": condition})
    require_station(actor, found[0].plan)
    if step not in found[0].missing:
        raise Conflict("already_recorded", _("This has already been recorded."))
    if step not in found[0].next_steps:
        raise Conflict("no_agreement", _("Record the agreement first."))
    return found[0]


def _record(
    actor: User, handover: Handover, step: Step, controller: str, terms: dict[str, Any]
) -> TransitionRecord:
    controller = clean_text(controller, "controller", missing=_("Name the traffic controller."))
    condition = handover.condition
    after = {"controller": controller, "note": f"La nr. {condition.pk}, trafikleder {controller}", **terms}
    ledger.record(
        actor=actor, action=f"transition_{step}", plan=handover.plan, subject=str(condition.pk), after=after
    )
    return TransitionRecord.objects.create(
        condition=condition,
        step=step,
        controller=controller,
        terms=terms,
        recorded_by=actor.name,
        recorded_at=timezone.now(),
    )
