"""The start page: what waits for this person."""

from datetime import datetime

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from laplan.accounts.models import Role, User
from laplan.operations.overview import board, inbox
from laplan.pages.board.picture import counts_of
from laplan.pages.board.rows import la_rows
from laplan.pages.common import Request, current_revision
from laplan.pages.home.items import line_for
from laplan.pages.home.series import with_nights_folded, with_series_folded
from laplan.pages.missing import Reader
from laplan.plans.models import Plan
from laplan.plans.turns import assess_announced, turns_of
from laplan.plans.workflow import PLANNERS
from laplan.register.models import Draft
from laplan.register.roles import APPROVERS


@require_safe
def home(request: Request) -> HttpResponse:
    user, now, reader = request.user, timezone.now(), Reader(request.user)
    has_network = current_revision(request) is not None
    may_plan = user.has_role(*PLANNERS) and has_network
    assessed = assess_announced(now)
    turns = turns_of(Plan.objects.unfinished(), now, assessed)
    items = [*inbox.waiting_for(user, now, assessed, turns), *_register_drafts(user, now)]
    all_la = board.all_la(now, assessed) if may_plan else []
    context = {
        "lines": with_series_folded([line_for(item, reader.actions) for item in items]),
        "roles": user.roles,
        "may_plan": may_plan,
        "has_network": has_network,
        "all_la": with_nights_folded(la_rows(all_la, reader, turns)),
        "la_count": len(all_la),
        "counts": counts_of(all_la),
    }
    return render(request, "home/home.html", context)


def _register_drafts(user: User, now: datetime) -> list[inbox.Item]:
    """Administrators see them all, planners their own, and approvers those that they had no part in."""
    drafts = Draft.objects.filter(revision__number=None).values_list("pk", "revision__note")
    found: dict[int, str] = {}
    if user.has_role(Role.ADMIN):
        found.update(drafts)
    if user.has_role(Role.PLANNER):
        found.update(drafts.filter(makers=user))
    if user.has_role(*APPROVERS):
        found.update(drafts.filter(unfinished={}).exclude(makers=user))
    return [
        inbox.Item(
            inbox.Kind.REGISTER, inbox.Urgency.LATER, pk, now, detail=f"{Draft(pk=pk)} · {note}".strip(" ·")
        )
        for pk, note in sorted(found.items())
    ]
