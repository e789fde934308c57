"""The station master's acceptance, and a lifting's hand-over to the coordinator (§11.4, §14)."""

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.models import User
from laplan.errors import Conflict
from laplan.hkt.calculator import reach
from laplan.plans import notices, protection
from laplan.plans.calculation.proposal import require_known_causes
from laplan.plans.models import (
    AlertKind,
    ConditionState,
    Method,
    NotificationKind,
    Outcome,
    Part,
    Plan,
    SignatureKind,
    State,
)
from laplan.plans.models.notices import CASTING_DOUBT
from laplan.plans.network.current import current_railway
from laplan.plans.record import ledger
from laplan.plans.services.steps import acting, add_signature, begin, move, signing
from laplan.plans.texts import say, text
from laplan.plans.versions.editions import current_sheet
from laplan.plans.workflow import Action

MENDED_BY_ACCEPTANCE = (AlertKind.UNPROTECTED, AlertKind.FOLLOW_UP, *CASTING_DOUBT)


def accept(*, actor: User, plan: Plan, digest: str, password: str) -> Plan:
    """Only now is a La secured, or lifted."""
    with signing(actor, plan, Action.ACCEPT, digest=digest, password=password) as plan:
        if plan.begun_at is None:
            begin(plan, actor)
        require_acceptable(plan)
        now = timezone.now()
        lifted = plan.parts.filter(part=Part.LIFTED).values("condition")
        plan.held.filter(pk__in=lifted).update(state=ConditionState.LIFTED, lifted_at=now)
        plan.held.filter(state=ConditionState.IN_FORCE, accepted_at=None).update(accepted_at=now)
        if plan.is_lifting:
            _release_claims(plan)
        notices.close_alerts(plan.alerts.filter(closed_at=None, kind__in=MENDED_BY_ACCEPTANCE), actor=actor)
        if plan.content["revision"]["operational"]:
            notices.close_alerts(plan.alerts.filter(closed_at=None, kind=AlertKind.TRAINING), actor=actor)
        runs = plan.route_tests.filter(void=False, outcome=Outcome.PASSED)
        move(
            plan,
            State.ACCEPTED,
            actor,
            Action.ACCEPT,
            trains=sorted({run.train for run in runs if run.method == Method.TRAIN}),
            technicians=sorted({run.tested_by.name for run in runs if run.method == Method.INDICATOR}),
            **add_signature(plan, actor, SignatureKind.ACCEPTANCE),
        )
        _lead_on_to_lifting(plan)
    return plan


def require_acceptable(plan: Plan) -> None:
    """Every route passed, every deviation noted, and the check passes on the positions actually set."""
    if findings := protection.outcome_findings(plan):
        message = _(
            "The positions set do not pass the independent check, so a follow-up plan is needed. %(finding)s"
        )
        raise Conflict("follow_up_needed", message % {"finding": say(findings[0].message)})
    if unlisted := protection.routes_added_since(plan):
        message = _(
            "The register now has routes that the test sheet lacks: %(routes)s. Make a follow-up plan."
        )
        raise Conflict("follow_up_needed", message % {"routes": ", ".join(unlisted)})
    if plan.is_lifting:
        require_known_causes(plan.claims.values_list("relay_group", flat=True))
    if left := [route.name for route in current_sheet(plan) if not route.passed]:
        message = _("These routes have not passed the test: %(routes)s.") % {"routes": ", ".join(left)}
        raise Conflict("routes_left", message)
    if plan.deviations.filter(noted_at=None).exists():
        raise Conflict("deviations_unnoted", _("Note the deviations on the plan first."))


def receive_lifting(*, actor: User, plan: Plan) -> Plan:
    """The coordinator confirms having been handed the accepted lifting."""
    with acting(actor, plan, Action.RECEIVE) as plan:
        if not plan.is_lifting or plan.received_at:
            raise Conflict("nothing_to_receive", _("This plan is not a lifting that waits to be received."))
        plan.received_at = timezone.now()
        plan.save(update_fields=["received_at"])
        plan.notifications.filter(kind=NotificationKind.WAITING, outdated_at=None).update(
            outdated_at=plan.received_at
        )
        ledger.record(
            actor=actor,
            action=Action.RECEIVE,
            plan=plan,
            before={"received": False},
            after={"received": True},
        )
    return plan


def _release_claims(plan: Plan) -> None:
    """Only the reach of the continuing conditions is still connected to the plan."""
    network = current_railway().network
    reached = {
        group for each in protection.protected_by(plan) for group in reach(network, each.for_rules()).groups
    }
    plan.claims.exclude(relay_group__in=reached).delete()


def _lead_on_to_lifting(plan: Plan) -> None:
    """A changed La is established first; then the old one is to be lifted."""
    changes = plan.held.filter(accepted_at__gte=plan.begun_at, supersedes__state=ConditionState.IN_FORCE)
    for condition in changes:
        template = gettext_noop(
            "La no. %(new)s is secured. Now lift La no. %(old)s, which it takes the place of."
        )
        words = text(template, new=condition.pk, old=str(condition.supersedes_id))
        notices.notify([plan.created_by], NotificationKind.WAITING, words, plan=plan)
