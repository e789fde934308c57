"""The station master's acceptance, and a lifting's hand-over to the coordinator (§11.4, §14)."""

from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import User
from laplan.assurance.missing import Code, Mend
from laplan.errors import Conflict, Invalid
from laplan.plans import notices
from laplan.plans.calculation.claims import reach_of
from laplan.plans.calculation.proposal import require_known_causes
from laplan.plans.calculation.routes_to_test import missing_from_sheet
from laplan.plans.evidence import assessments
from laplan.plans.evidence.gathering import ON_EVIDENCE
from laplan.plans.models import (
    AlertKind,
    Condition,
    ConditionState,
    Method,
    NotificationKind,
    Outcome,
    Part,
    Plan,
    SignatureKind,
    State,
)
from laplan.plans.network.current import current_revision, railway_of
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.record import ledger
from laplan.plans.services.steps import acting, add_signature, begin, move, signing
from laplan.plans.services.succession import end_predecessors
from laplan.plans.texts import route_in_sentence, say
from laplan.plans.versions.content import warns_of
from laplan.plans.workflow import Action


def accept(*, actor: User, plan: Plan, digest: str, password: str, other_means: bool | None = None) -> Plan:
    """Only now is a La secured, or lifted.

    `other_means` confirms them where HKT cannot enforce a La. Where it is left out, the signature attests it.
    """
    with signing(actor, plan, Action.ACCEPT, digest=digest, password=password) as plan:
        if other_means is False and warns_of(plan.content, "no_hkt"):
            message = _("HKT cannot enforce all of the La. Confirm the other means before you accept.")
            raise Invalid("other_means_unconfirmed", message, field="other_means")
        if plan.begun_at is None:
            begin(plan, actor)
        require_acceptable(plan)
        now = timezone.now()
        lifted = plan.parts.filter(part=Part.LIFTED).values("condition")
        plan.held.filter(pk__in=lifted).update(state=ConditionState.LIFTED, lifted_at=now)
        unaccepted = plan.held.filter(state=ConditionState.IN_FORCE, accepted_at=None)
        end_predecessors(plan, list(unaccepted), actor, now)
        unaccepted.update(accepted_at=now)
        if plan.is_lifting:
            plan.claims.exclude(relay_group__in=reach_of(plan)).delete()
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
            **{ON_EVIDENCE: True, **add_signature(plan, actor, SignatureKind.ACCEPTANCE)},
        )
    return plan


def require_acceptable(plan: Plan) -> None:
    """Every route passed, every deviation noted, and the check passes on the positions actually set."""
    assessed = assessments(Condition.objects.in_force().filter(holder=plan), timezone.now()).values()
    if findings := [finding for each in assessed for finding in each.outlook]:
        message = _(
            "The positions set do not pass the independent check, so a follow-up plan is needed. %(finding)s"
        )
        raise Conflict("follow_up_needed", message % {"finding": say(findings[0].message)})
    untested = (missing for each in assessed for missing in each.missing if missing.code == Code.UNTESTED)
    unlisted = {route for each in untested if each.mend == Mend.FOLLOW_UP for route in each.names}
    unlisted.update(routes_added_since(plan))
    if unlisted:
        message = _(
            "The register now has routes that the test sheet lacks: %(routes)s. Make a follow-up plan."
        )
        raise Conflict(
            "follow_up_needed", message % {"routes": ", ".join(map(route_in_sentence, sorted(unlisted)))}
        )
    if plan.is_lifting:
        require_known_causes(plan.claims.values_list("relay_group", flat=True))
    if left := [route.name for route in current_sheet(plan) if not route.passed]:
        message = _("These routes have not passed the test: %(routes)s.") % {
            "routes": ", ".join(map(route_in_sentence, left))
        }
        raise Conflict("routes_left", message)
    if plan.deviations.filter(noted_at=None).exists():
        raise Conflict("deviations_unnoted", _("Note the deviations on the plan first."))


def routes_added_since(plan: Plan) -> list[str]:
    """Routes through the groups of a plan under way that a later revision has brought."""
    revision = current_revision()
    if revision.pk == plan.version.revision_id:
        return []
    return [route.id for route in missing_from_sheet(plan, railway_of(revision).network)]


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
