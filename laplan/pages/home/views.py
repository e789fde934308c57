"""The start page: what waits for this person."""

from datetime import datetime
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from laplan.accounts.models import Role, User
from laplan.operations.overview import board, inbox
from laplan.pages.board.keeping import kept
from laplan.pages.board.picture import counts_of
from laplan.pages.board.rows import la_rows
from laplan.pages.common import Request, current_revision
from laplan.pages.home.items import line_for
from laplan.plans.workflow import PLANNERS
from laplan.register.models import Draft
from laplan.register.roles import APPROVERS


@require_safe
def home(request: Request) -> HttpResponse:
    user = request.user
    may_plan, has_network = user.has_role(*PLANNERS), current_revision(request) is not None

    def context(now: datetime) -> dict[str, Any]:
        la = board.all_la(now) if may_plan else []
        return {
            "lines": [
                line_for(item) for item in (*inbox.waiting_for(user, now), *_register_drafts(user, now))
            ],
            "roles": user.roles,
            "may_plan": may_plan and has_network,
            "all_la": la_rows(la, may_plan=True),
            "counts": counts_of(la),
        }

    waiting = kept(request, "home/waiting.html", [user.pk, user.roles, user.stations], context)
    return render(
        request, "home/home.html", {"waiting": waiting, "may_plan": may_plan, "has_network": has_network}
    )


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
