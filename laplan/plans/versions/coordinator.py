"""Whether a fault coordinator is known to be told of a signed plan: "FKO underrettet" (§11.1, 12.1)."""

from datetime import datetime
from typing import TypedDict

from django.db import models
from django.utils.translation import pgettext_lazy

from laplan.plans.models import Notification, NotificationKind, Plan, Signature, SignatureKind
from laplan.plans.record.event_names import COORDINATOR_TOLD
from laplan.plans.record.ledger import stamp


class Way(models.TextChoices):
    SIGNED = "signed", pgettext_lazy("coordinator told", "signed the plan")
    VALIDATED = "validated", pgettext_lazy("coordinator told", "validated the plan")
    ACKNOWLEDGED = "acknowledged", pgettext_lazy("coordinator told", "acknowledged the notification")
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
    """The first. Only each coordinator's newest notification is about the signature that stands."""
    if (signature := planners_signature(plan)) is None:
        return None
    sent = plan.notifications.filter(kind=NotificationKind.SIGNED, created_at__gte=signature.signed_at)
    newest: dict[int, Notification] = {
        each.recipient_id: each for each in sent.select_related("recipient").order_by("pk")
    }
    read = [(each.acknowledged_at, each.recipient.name) for each in newest.values() if each.acknowledged_at]
    if not read:
        return None
    at, name = min(read)
    return telling(Way.ACKNOWLEDGED, name, at)
