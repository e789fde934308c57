"""Whether a fault coordinator is known to be told of a signed plan: "FKO underrettet" (§11.1, 12.1)."""

from collections.abc import Collection, Mapping
from datetime import datetime
from typing import TypedDict

from django.db import models
from django.utils.translation import pgettext_lazy

from laplan.plans.models import Event, Notification, NotificationKind, Plan, Signature, SignatureKind
from laplan.plans.record.event_names import COORDINATOR_TOLD
from laplan.plans.record.ledger import stamp


class Way(models.TextChoices):
    SIGNED = "signed", pgettext_lazy("coordinator told", "signed the plan")
    VALIDATED = "validated", pgettext_lazy("coordinator told", "validated the plan")
    ACKNOWLEDGED = "acknowledged", pgettext_lazy("coordinator told", "acknowledged the notification")
    READ = "read", pgettext_lazy("coordinator told", "acknowledged the plan")
    RECORDED = "recorded", pgettext_lazy("coordinator told", "was told")


class Telling(TypedDict):
    way: str
    coordinator: str
    at: str
    recorded_by: str


def telling(way: Way, coordinator: str, at: datetime, recorded_by: str = "") -> Telling:
    return {"way": way.value, "coordinator": coordinator, "at": stamp(at), "recorded_by": recorded_by}


def planners_signature(plan: Plan) -> Signature | None:
    """The one that stands."""
    return plan.signatures.filter(kind=SignatureKind.PLAN, draft_round=plan.draft_round).first()


def coordinator_told(plan: Plan) -> Telling | None:
    """Of the plan as it is now signed. An acknowledgement made with Laplan 0.1 has no event on the plan."""
    return recorded_telling(plan) or acknowledgement(plan)


def recorded_telling(plan: Plan) -> Telling | None:
    events = plan.events.filter(action=COORDINATOR_TOLD, subject=str(plan.draft_round))
    return events.values_list("after", flat=True).first()


def acknowledgement(plan: Plan) -> Telling | None:
    return _acknowledgements([plan], _signed_at([plan])).get(plan.pk)


def untold(plans: Collection[Plan]) -> list[Plan]:
    """Those that a planner has signed, and that `coordinator_told` has nothing on. No query is per plan."""
    events = Event.objects.filter(plan__in=plans, action=COORDINATOR_TOLD)
    recorded = set(events.values_list("plan", "subject"))
    rest = [plan for plan in plans if (plan.pk, str(plan.draft_round)) not in recorded]
    signed = _signed_at(rest)
    read = _acknowledgements(rest, signed)
    return [plan for plan in rest if plan.pk in signed and plan.pk not in read]


def _signed_at(plans: Collection[Plan]) -> dict[int, datetime]:
    rows = Signature.objects.filter(plan__in=plans, kind=SignatureKind.PLAN)
    standing = {(plan.pk, plan.draft_round) for plan in plans}
    found = rows.values_list("plan", "draft_round", "signed_at")
    return {plan: at for plan, draft_round, at in found if (plan, draft_round) in standing}


def _acknowledgements(plans: Collection[Plan], signed: Mapping[int, datetime]) -> dict[int, Telling]:
    """Each plan's first. Only each coordinator's newest notification is about the signature that stands."""
    sent = Notification.objects.filter(plan__in=plans, kind=NotificationKind.SIGNED).order_by("pk")
    rows = sent.values_list("plan", "recipient", "created_at", "acknowledged_at", "recipient__name")
    newest = {
        (plan, recipient): (at, name)
        for plan, recipient, created_at, at, name in rows
        if plan in signed and created_at >= signed[plan]
    }
    read = sorted(((at, name, plan) for (plan, _who), (at, name) in newest.items() if at), reverse=True)
    return {plan: telling(Way.ACKNOWLEDGED, name, at) for at, name, plan in read}
