"""The board. Everyone may read it; the coordinator closes its alerts."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from laplan.accounts.models import Role, User
from laplan.errors import Busy
from laplan.operations.alarms import raising
from laplan.operations.alarms.receivers import receivers
from laplan.operations.handover.services import waiting_handovers
from laplan.operations.locks.inspections import inspections_due
from laplan.operations.overview import board
from laplan.operations.scheduler import scheduler_at
from laplan.pages.board.alarms import alarms_on_board
from laplan.pages.board.forms import ClosingForm
from laplan.pages.board.picture import counts_of, figures_of
from laplan.pages.board.rows import AlertRow, alert_rows, la_rows, switched_rows
from laplan.pages.common import Request, current_revision, errors_on, posted, render_form, role_required
from laplan.pages.missing import Reader
from laplan.plans.models import Alert, NotificationKind
from laplan.plans.services.alerts import close_alert
from laplan.plans.turns import assess_announced, turns_of
from laplan.plans.workflow import PLANNERS

NEWS_SHOWN = 4
"""Besides every notification of an alert."""


@require_safe
@never_cache
def page(request: Request) -> HttpResponse:
    return render(request, "board/board.html", _live(request))


@require_safe
@never_cache
def refresh(request: Request) -> HttpResponse:
    return render(request, "board/live.html", _live(request))


def _live(request: Request) -> dict[str, Any]:
    """While the scheduler is stopped, an open board raises the alarms that time brings in its place."""
    user, now, reader = request.user, timezone.now(), Reader(request.user)
    assessed = assess_announced(now)
    turns = turns_of({la.holder for la in assessed}, now, assessed)
    all_la, switched = board.all_la(now, assessed), board.switched_groups(reader.hidden)
    may_close, scheduler = user.has_role(Role.COORDINATOR), scheduler_at(now)
    if scheduler.stopped:
        with suppress(Busy):
            raising.keep_time(now, assessed)
    return {
        **alarms_on_board(),
        **_to_acknowledge(user),
        "scheduler": scheduler,
        "sends_alarms": bool(receivers()),
        "handovers": waiting_handovers() if may_close else (),
        "now": now,
        "may_close": may_close,
        "may_plan": user.has_role(*PLANNERS),
        "all_la": la_rows(all_la, reader, turns),
        "counts": counts_of(all_la),
        "figures": figures_of(current_revision(request), all_la),
        "alerts": alert_rows(board.open_alerts(), all_la),
        "deviations": [each for each in board.open_deviations() if each.relay_group not in reader.hidden],
        "inspections": inspections_due(now, within=timedelta()),
        "switched": switched_rows(switched, all_la),
        "switched_count": sum(len(each.groups) for each in switched),
        "hidden": reader.hidden,
        "not_reached": board.not_reached().exclude(recipient=user).count() if may_close else 0,
    }


def _to_acknowledge(user: User) -> dict[str, Any]:
    waiting = board.to_acknowledge(user).values("pk", "text", "created_at")
    news = waiting.exclude(kind=NotificationKind.ALERT)
    return {
        "notifications": [*waiting.filter(kind=NotificationKind.ALERT), *news[:NEWS_SHOWN]],
        "not_shown": max(news.count() - NEWS_SHOWN, 0),
    }


@require_http_methods(["GET", "POST"])
@role_required(Role.COORDINATOR)
def close(request: Request, pk: int) -> HttpResponse:
    """The board posts here. A refusal is shown on a page of its own, with the note."""
    alert, form = get_object_or_404(Alert, pk=pk), ClosingForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            close_alert(actor=request.user, alert=alert, **form.cleaned_data)
            messages.success(request, _("The alert is closed."))
            return redirect("board:board")
    return render_form(request, "board/close.html", {"alert": alert, "row": AlertRow(alert), "form": form})
