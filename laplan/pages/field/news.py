"""What a device learns from the server: how far the record has come, and what is expected of a group."""

from collections.abc import Collection
from typing import Any

from django.http import HttpResponse, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from laplan.accounts.models import Role
from laplan.hkt.model import Position
from laplan.pages.common import Request, role_required
from laplan.plans.inputs import UNPRINTABLE
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.record import ledger


def expectations(groups: Collection[str]) -> dict[str, Any]:
    """For each group, the finding that needs no second look, as the marks of switch 25 and switch 26."""
    as_of = timezone.now().timestamp()
    return {
        "asOf": as_of,
        "expected": {group: position.split("-") for group, position in recorded_positions(groups).items()},
        "otherwise": Position.N_H.split("-"),
    }


def news_of(group: str) -> dict[str, Any]:
    """The last event is read before the data, so that it never claims more than they hold."""
    number, known = ledger.last_link()[0], expectations([group])
    word = {"asOf": known["asOf"], "expected": known["expected"].get(group, known["otherwise"])}
    return {"lastEvent": number, "recorded": {group: word} if group else {}}


@require_safe
@never_cache
@role_required(Role.TECHNICIAN)
def news(request: Request) -> HttpResponse:
    """Asked while the technician taps, so that the report is known to be newer than all that is recorded."""
    return JsonResponse(news_of(UNPRINTABLE.sub("", request.GET.get("group", ""))))
