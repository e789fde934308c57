"""Everyone's own notifications, and for the coordinator those that have not reached others."""

from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from laplan.accounts.models import Role
from laplan.operations.overview import board
from laplan.pages.board.forms import listed_ids
from laplan.pages.common import Request, paginate, role_required
from laplan.plans.models import Notification
from laplan.plans.services import alerts


@require_safe
def own(request: Request) -> HttpResponse:
    everything = "all" in request.GET
    rows = request.user.notifications.all() if everything else board.to_acknowledge(request.user)
    context = {"page": paginate(request, rows), "tab": "all" if everything else "new"}
    return render(request, "board/notifications.html", {**context, "mails": settings.EMAIL_ENABLED})


@require_safe
@role_required(Role.COORDINATOR)
def not_reached(request: Request) -> HttpResponse:
    context = {
        "page": paginate(request, board.not_reached().exclude(recipient=request.user)),
        "tab": "others",
    }
    return render(request, "board/notifications.html", {**context, "mails": settings.EMAIL_ENABLED})


@require_POST
def acknowledge(request: Request) -> HttpResponse:
    """Only those that were shown: one that has come since stays unacknowledged."""
    ids = listed_ids(request.POST)
    alerts.acknowledge(actor=request.user, notifications=Notification.objects.filter(pk__in=ids))
    return redirect("board:board" if "board" in request.POST else "board:notifications")
