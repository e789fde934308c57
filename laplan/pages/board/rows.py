"""The board's rows. An event changes few of them, so each is kept under all that it shows."""

from collections import defaultdict
from collections.abc import Sequence

from django.utils.safestring import SafeString

from laplan.operations.follow_ups import needs_of
from laplan.operations.overview.board import La, Switched, open_alerts
from laplan.pages.fragments import fragment
from laplan.plans.status import Status
from laplan.plans.texts import say

SHOWN = ("id", "type", "line", "track", "from_m", "to_m", "speed", "starts", "ends", "cause", "holder_id")


def la_rows(all_la: Sequence[La], *, may_plan: bool) -> list[SafeString]:
    exposed = may_plan and any(la.status == Status.UNPROTECTED for la in all_la)
    needs = needs_of(open_alerts()) if exposed else []
    mends = {need.plan.pk: (need.mended_by.pk, need.mended_by.number) for need in needs if need.mended_by}
    return [
        fragment(
            "board/la_row.html",
            **{name: getattr(la.condition, name) for name in SHOWN},
            place=say(la.condition.place),
            number=la.condition.holder.number,
            status=la.status,
            overdue=la.overdue,
            late=la.late,
            can_be_lifted=la.can_be_lifted,
            mended_by=mends.get(la.condition.holder_id),
            may_plan=may_plan,
        )
        for la in all_la
    ]


def switched_rows(switched: Sequence[Switched], all_la: Sequence[La]) -> list[SafeString]:
    held = defaultdict(list)
    for la in all_la:
        held[la.condition.holder_id].append(str(la.condition))
    return [
        fragment(
            "board/switched_row.html",
            why=each.why,
            groups=tuple(each.groups.items()),
            cause=each.deviation.cause if each.deviation else "",
            plan=each.plan.pk if each.plan else None,
            number=each.plan.number if each.plan else "",
            held=", ".join(held[each.plan.pk]) if each.plan else "",
        )
        for each in switched
    ]
