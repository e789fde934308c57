"""The board's rows. An event changes few of them, so each is kept under all that it shows."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import lru_cache

from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import get_language

from laplan.operations.board import La, Switched
from laplan.plans.texts import say

SHOWN = ("id", "type", "line", "track", "from_m", "to_m", "speed", "starts", "ends", "cause", "holder_id")


@lru_cache(maxsize=2048)
def _row(template: str, _language: str, **context: Hashable) -> SafeString:
    return render_to_string(template, context)


def la_rows(all_la: Sequence[La], *, may_plan: bool) -> list[SafeString]:
    language = get_language()
    return [
        _row(
            "board/la_row.html",
            language,
            **{name: getattr(la.condition, name) for name in SHOWN},
            place=say(la.condition.place),
            number=la.condition.holder.number,
            status=la.status,
            overdue=la.overdue,
            late=la.late,
            can_be_lifted=la.can_be_lifted,
            may_plan=may_plan,
        )
        for la in all_la
    ]


def switched_rows(switched: Sequence[Switched], all_la: Sequence[La]) -> list[SafeString]:
    language, held = get_language(), defaultdict(list)
    for la in all_la:
        held[la.condition.holder_id].append(str(la.condition))
    return [
        _row(
            "board/switched_row.html",
            language,
            why=each.why,
            groups=tuple(each.groups.items()),
            cause=each.deviation.cause if each.deviation else "",
            plan=each.plan.pk if each.plan else None,
            number=each.plan.number if each.plan else "",
            held=", ".join(held[each.plan.pk]) if each.plan else "",
        )
        for each in switched
    ]
