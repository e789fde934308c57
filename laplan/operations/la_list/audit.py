"""Hold the La list's entries against their events."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from laplan.operations.models import ListEntry
from laplan.plans.models import Event
from laplan.plans.record.ledger import optional_stamp
from laplan.plans.record.table_audit import differences


def faults() -> Iterator[str]:
    told: dict[int, dict[str, Any]] = {}
    events = Event.objects.filter(action__in=("add_entry", "withdraw_entry"))
    for id, action, after in events.values_list("subject", "action", "after"):
        told.setdefault(int(id), {}).update(after if action == "add_entry" else {})
        told[int(id)]["withdrawn"] = action == "withdraw_entry"
    stored = {
        row["id"]: row
        | {name: optional_stamp(row[name]) for name in ("starts", "ends")}
        | {"withdrawn": row["withdrawn_at"] is not None}
        for row in ListEntry.objects.values()
    }
    return differences(told, stored, lambda id: _("Entry no. %(id)s of the La list") % {"id": id})
