"""La that were established on paper before Laplan was taken into use.

The entry records how the switches stand. It claims no calculation, validation, switching or test.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.confirming import signing_as
from laplan.accounts.models import Role, User
from laplan.errors import Conflict, Invalid
from laplan.hkt.model import Position, Request
from laplan.hkt.results import Decision
from laplan.hkt.switches import no_higher
from laplan.plans.calculation.claims import claim
from laplan.plans.calculation.new_conditions import NewCondition
from laplan.plans.calculation.proposal import Order, Proposal, propose
from laplan.plans.inputs import clean_position, clean_text
from laplan.plans.models import (
    Condition,
    ConditionState,
    Deviation,
    Event,
    Method,
    Plan,
    PointLock,
    RecordedPosition,
    Sighting,
    SignatureKind,
    State,
)
from laplan.plans.onsite.positions import record_position, recorded_positions
from laplan.plans.record import ledger
from laplan.plans.services import planning
from laplan.plans.services.steps import add_signature, move
from laplan.plans.texts import say
from laplan.plans.versions.compose import compose
from laplan.plans.versions.content import Content, calculated
from laplan.plans.versions.editions import issue_edition, refresh_digest
from laplan.plans.workflow import Consequence, require_role

LONGEST_NUMBER = 40


@dataclass(frozen=True)
class PaperPlan:
    paper: str
    named: Mapping[str, Position]
    """The groups that the paper plan switched."""
    proposal: Proposal
    """Its settings are the positions as they stand, so its findings are the check's on those."""

    @property
    def findings(self) -> list[str]:
        """The first for each group."""
        first: dict[object, str] = {}
        for finding in self.proposal.findings:
            first.setdefault(finding.group or finding, say(finding.message))
        return list(first.values())

    def content(self, number: str = "") -> Content:
        content = compose(self.proposal, number=number, version=1)
        for group in content["groups"]:
            group["method"] = Method.TRAIN.value  # So that no relay house is asked for a signed copy.
        content["routes"], content["routes_left_out"], content["paper"] = [], [], self.paper
        return content

    @property
    def digest(self) -> str:
        content = self.content()
        content["warnings"] = calculated(content["warnings"])  # Time passing must not spoil a signature.
        return ledger.digest_of([content, self.named])


def preview_paper_plan(
    *, paper: str, conditions: Sequence[NewCondition], positions: Mapping[str, str]
) -> PaperPlan:
    """What entering would record, and what the independent check says of it. Nothing is stored."""
    paper = clean_text(paper, "paper", missing=_("Give the paper plan's number."))
    if len(paper) > LONGEST_NUMBER or not paper.isprintable():
        message = _("The number may have at most %(count)s characters, on one line.")
        raise Invalid("invalid_request", message % {"count": LONGEST_NUMBER}, field="paper")
    # A La that cannot be calculated would block every later plan that meets it, so it is refused here.
    proposal = planning.preview(conditions=conditions)
    for condition in proposal.order.add:
        _require_enterable(condition, paper)
    standing = {group: clean_position(position, "positions") for group, position in positions.items()}
    if unknown := sorted(standing.keys() - proposal.railway.relay_groups.keys()):
        message = _("There is no relay group %(group)s.") % {"group": ", ".join(unknown)}
        raise Invalid("invalid_request", message, field="positions")
    _require_no_plan_under_way(proposal, standing)
    _require_agreement_with_record(standing, in_operation=proposal.revision.operational)
    named = {group: position for group, position in sorted(standing.items()) if position != Position.N_H}
    return PaperPlan(paper, named, _as_it_stands(proposal, standing))


def enter_paper_plan(
    *,
    actor: User,
    paper: str,
    conditions: Sequence[NewCondition],
    positions: Mapping[str, str],
    digest: str,
    password: str,
) -> Plan:
    """The conditions are in force at once. One that the positions do not protect is entered, and alerted."""
    require_role(actor, Role.COORDINATOR)
    with signing_as(actor, password), ledger.writing():
        shown = preview_paper_plan(paper=paper, conditions=conditions, positions=positions)
        if shown.digest != digest:
            raise Conflict("old_digest", _("The entry is not as it was checked. Read it again, then sign."))
        plan = planning.new_plan(actor, shown.proposal.order.purpose)
        added = planning.add_conditions(plan, conditions)
        proposal = _as_it_stands(propose(Order(add=added)), shown.named)
        planning.store_content(
            plan, proposal, replace(shown, proposal=proposal).content(plan.number), actor, Consequence.CREATE
        )
        now = plan.begun_at = timezone.now()
        plan.held.update(state=ConditionState.IN_FORCE, signed_at=now, in_force_at=now, accepted_at=now)
        for condition in added:
            condition.locks.set(_locks(condition))
        claim(plan, proposal.scope)
        _record(plan, shown.named, actor)
        refresh_digest(plan)
        signed = add_signature(plan, actor, SignatureKind.ENTRY, shown=digest)
        move(plan, State.ACCEPTED, actor, Consequence.PAPER_PLAN, note=shown.paper, **signed)
        issue_edition(plan)
    return plan


def _as_it_stands(calculated: Proposal, standing: Mapping[str, Position]) -> Proposal:
    """It takes no plan over, since nothing is tested anew. Its claims connect it to those near it."""
    own = {str(condition.pk) for condition in calculated.order.add}
    result, recorded = calculated.result, recorded_positions()
    reached = frozenset().union(*(result.reaches[name].groups for name in own))
    outcome = {group: each for group, each in (recorded | dict(standing)).items() if each != Position.N_H}
    settings = {group: outcome[group] for group in sorted(reached.union(standing)) if group in outcome}
    return replace(
        calculated,
        replaces=(),
        continuing=(),
        scope=reached.union(settings),
        request=Request(
            conditions=tuple(condition.for_rules() for condition in calculated.order.add),
            current={group: recorded[group] for group in settings if group in recorded},
        ),
        result=replace(
            result,
            settings=settings,
            decisions={group: Decision(each, (), frozenset()) for group, each in settings.items()},
            workings=(),
            warnings=tuple(remark for remark in result.warnings if remark.condition in own),
        ),
        settings=settings,
        holds=(),
        recorded=None,
    )


def _require_enterable(condition: Condition, paper: str) -> None:
    if condition.starts > timezone.now():
        message = _("This La has not begun, so it needs an ordinary plan.")
        raise Invalid("invalid_request", message, field="starts")
    if missing := sorted(condition.locked_points.keys() - {lock.points for lock in _locks(condition)}):
        message = _("Points %(points)s are not registered as locked that way. Register the lock first.")
        raise Conflict("not_locked", message % {"points": ", ".join(missing)}, field="lock")
    same = {name: getattr(condition, name) for name in ("line", "track", "from_m", "to_m", "speed")}
    twins = Condition.objects.filter(state=ConditionState.IN_FORCE, **same)
    if twin := twins.filter(plans__latest__content__paper=paper).first():
        message = _("It is already entered from that paper plan, as %(condition)s.") % {"condition": twin}
        raise Conflict("already_entered", message)


def _locks(condition: Condition) -> list[PointLock]:
    standing = PointLock.objects.filter(points__in=condition.locked_points, released_at=None)
    return [lock for lock in standing if lock.holds(condition.locked_points[lock.points])]


def _require_no_plan_under_way(proposal: Proposal, standing: Mapping[str, Position]) -> None:
    """That plan was calculated without this La, and could raise a group that it needs."""
    for plan in (*proposal.replaces, *Plan.objects.filter(claims__relay_group__in=standing).distinct()):
        if plan.is_under_way:
            message = _(
                "Plan %(number)s is under way in the same relay groups. Enter the La when that plan is "
                "accepted, or protect it now with a new type A plan."
            )
            raise Conflict("plan_under_way", message % {"number": plan.number})


def _require_agreement_with_record(standing: Mapping[str, Position], *, in_operation: bool) -> None:
    """Paper never raises a recorded position, and never overrules what a technician has seen.

    What was set on training data, before Laplan was taken into operation, may have been an exercise.
    """
    rows = RecordedPosition.objects.filter(relay_group__in=standing).select_related("plan__latest")
    stored = {row.relay_group: row for row in rows}
    approvals = Event.objects.filter(action="revision_approved").values_list("number", flat=True)
    sightings = Sighting.objects.filter(relay_group__in=standing, received__gt=approvals.first() or 0)
    sighted = set(sightings.values_list("relay_group", flat=True))
    for group, entered in standing.items():
        row = stored.get(group)
        recorded = Position(row.position) if row else Position.N_H
        content = row.plan.content if row and row.plan else None
        exercise = content and in_operation and not content["revision"]["operational"]
        unseen = group not in sighted and (row is None or exercise or (content and "paper" in content))
        if not (row and row.lower) and (entered == recorded or (unseen and no_higher(entered, recorded))):
            continue
        message = _(
            "Relay group %(group)s is recorded in %(recorded)s, not %(entered)s. Enter it as recorded, "
            "or have a technician report how it stands."
        )
        values = {"group": group, "recorded": recorded, "entered": entered}
        raise Conflict("recorded_otherwise", message % values, field="positions")


def _record(plan: Plan, settings: Mapping[str, Position], actor: User) -> None:
    """The plan becomes the cause of each position that had none, and explains the deviations found there."""
    with_cause = RecordedPosition.objects.filter(relay_group__in=settings, plan__isnull=False)
    explained = set(with_cause.values_list("relay_group", "position"))
    for group, position in settings.items():
        if (group, position) in explained:
            continue
        record_position(actor=actor, group=group, position=position, plan=plan, set_by_plan=True)
        for deviation in Deviation.objects.filter(relay_group=group, found=position, is_open=True):
            deviation.is_open, deviation.cause_plan = False, plan
            deviation.save()
            ledger.record(
                actor=actor,
                action="record_cause",
                plan=plan,
                subject=group,
                after={"deviation": deviation.pk, "cause": plan.content["paper"], "resolution": ""},
            )
