from laplan.plans.models.attachments import Attachment, AttachmentRemoval
from laplan.plans.models.conditions import Condition, ConditionState, PointLock
from laplan.plans.models.field import (
    Deviation,
    Method,
    Outcome,
    PlanGroup,
    RecordedPosition,
    Resolution,
    RouteTest,
)
from laplan.plans.models.notices import Alert, AlertKind, Notification, NotificationKind
from laplan.plans.models.plans import Claim, Part, Plan, PlanCondition, PlanType, State
from laplan.plans.models.queued import QueuedReadings
from laplan.plans.models.record import Edition, Event, PlanVersion, Signature, SignatureKind
from laplan.plans.models.reports import FieldReport, ReportKind, ReportOutcome, Sighting
from laplan.plans.models.series import Series

__all__ = [
    "Alert",
    "AlertKind",
    "Attachment",
    "AttachmentRemoval",
    "Claim",
    "Condition",
    "ConditionState",
    "Deviation",
    "Edition",
    "Event",
    "FieldReport",
    "Method",
    "Notification",
    "NotificationKind",
    "Outcome",
    "Part",
    "Plan",
    "PlanCondition",
    "PlanGroup",
    "PlanType",
    "PlanVersion",
    "PointLock",
    "QueuedReadings",
    "RecordedPosition",
    "ReportKind",
    "ReportOutcome",
    "Resolution",
    "RouteTest",
    "Series",
    "Sighting",
    "Signature",
    "SignatureKind",
    "State",
]
