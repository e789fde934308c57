"""Hold people's roles, details and approvals against the events about their accounts."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from laplan.accounts.models import Approval, User
from laplan.accounts.services import ACCESS, APPROVALS, CREATED, DETAILS, RECORDED, describe_approval
from laplan.plans.models import Event
from laplan.plans.record.table_audit import differences


def faults() -> Iterator[str]:
    told: dict[str, dict[str, Any]] = defaultdict(dict)
    events = Event.objects.filter(action__in=(CREATED, *DETAILS, *ACCESS, *APPROVALS))
    for username, action, before, after in events.values_list("subject", "action", "before", "after"):
        person = told[username]
        if action == CREATED:
            person["approvals"] = []
        if action not in APPROVALS:
            person |= after
        elif "approvals" in person:
            if before in person["approvals"]:
                person["approvals"].remove(before)
            person["approvals"] = _in_order([*person["approvals"], *filter(None, [after])])
    approvals = defaultdict(list)
    for approval in Approval.objects.all():
        approvals[approval.user_id].append(describe_approval(approval))
    stored = {
        row["username"]: row | {"approvals": _in_order(approvals[row["id"]])}
        for row in User.objects.filter(username__in=told).values("id", *RECORDED)
    }
    return differences(told, stored, lambda name: _("The account %(name)s") % {"name": name})


def unrecorded() -> QuerySet[User]:
    """Accounts that were made past the services, by a script or with SQL. No event says what they may do."""
    made = Event.objects.filter(action=CREATED).values("subject")
    return User.objects.exclude(username__in=made).order_by("pk")


def _in_order(approvals: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return sorted(approvals, key=lambda each: sorted(each.items()))
