"""The calculation, step by step, and the validator's decision on it (§12.1, 13.1)."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django_htmx.http import trigger_client_event

from laplan.accounts.models import Role
from laplan.errors import Forbidden, Invalid
from laplan.pages.common import (
    Request,
    SignatureForm,
    errors_on,
    plan_or_404,
    posted,
    render_form,
    role_required,
)
from laplan.pages.plans.detail import signature_form, staleness
from laplan.pages.plans.overview import Overview
from laplan.pages.plans.path_cards import Cards
from laplan.pages.plans.rejection_form import RejectionForm
from laplan.pages.plans.series import STEPS, nights_to_validate
from laplan.pages.plans.wording import dated
from laplan.plans.models import Plan
from laplan.plans.services import approval, checking, series
from laplan.plans.versions.content import Content
from laplan.plans.versions.differences import differences
from laplan.plans.versions.line_remarks import open_rejection
from laplan.plans.workflow import Action, require_validator


def review(request: Request, pk: int, form: forms.Form | None = None) -> HttpResponse:
    """Anyone may read it. `form` is that of a decision that was refused."""
    page = Overview(request.user, pk)
    plan, obstacle = page.plan, ""
    if Action.VALIDATE in page.may:
        try:
            require_validator(request.user, plan)
        except Forbidden as refusal:
            obstacle = refusal.message
    rejection = form if isinstance(form, RejectionForm) else RejectionForm(None, plan)
    context = {
        "page": page,
        "plan": plan,
        "form": form,
        "obstacle": obstacle,
        "stale": staleness(plan),
        "decides": Action.VALIDATE in page.may and not obstacle,
        "signature": signature_form(plan, form),
        "rejection": rejection,
        "nights": nights_to_validate(request.user, plan) if Action.VALIDATE in page.may else None,
        "sent_back": open_rejection(plan),
        "by_hand": [entry for entry in page.content["groups"] if entry["by_hand"]],
        "comparisons": [] if page.blind else list(_comparisons(page)),
        "cards": None if page.gives_away else Cards(request.user, plan, rejection.typed),
    }
    return render_form(request, "plans/review.html", context)


def _comparisons(page: Overview) -> Iterator[dict[str, Any]]:
    """With the version before, with the one last signed if that is older, and with each plan replaced."""
    number = page.plan.version.number
    signed = [each.version.number for each, _stands in page.signatures if each.version.number < number]
    for version in page.plan.versions.filter(number__in=[number - 1, *signed[-1:]]).order_by("-number"):
        title = _("Since version %(number)s") % {"number": version.number}
        yield _comparison(title, version.content, page.content)
    for old in page.replaces:
        title = _("Against plan %(number)s, which it replaces") % {"number": old.number}
        # What lies outside the old plan's reach, it left as it stands.
        standing = {**old.content, "current": page.content["current"] | old.content["current"]}
        yield _comparison(title, standing, page.content)  # type: ignore[arg-type]


def _comparison(title: str, old: Content, new: Content) -> dict[str, Any]:
    found, revision = differences(old, new), old["revision"]["number"]
    return {
        "title": title,
        "differences": found,
        "old_revision": revision,
        "gone": [{**dated(entry), "revision": revision} for entry in found.conditions_gone],
        "new": [dated(entry) for entry in found.conditions_new],
    }


class TickForm(forms.Form):
    path = forms.IntegerField()
    shown = forms.CharField()
    checked = forms.BooleanField(required=False)


@role_required(Role.VALIDATOR)
def check_path(request: Request, pk: int) -> HttpResponse:
    """With script only the marks are replaced, so the remarks that are typed stay."""
    form = TickForm(posted(request))
    if not form.is_bound:
        return redirect("plans:review", pk)
    if not form.is_valid():
        raise Invalid("bad_request", _("The form is incomplete. Reload the page."))
    key, digest, checked = (form.cleaned_data[name] for name in ("path", "shown", "checked"))
    plan = checking.check_path(
        actor=request.user, plan=plan_or_404(pk), digest=digest, path=key, checked=checked
    )
    if not request.htmx:
        return redirect(reverse("plans:review", args=[pk]) + "#workings")
    cards = Cards(request.user, plan)
    card = next(each for each in cards.all if each.path.key == key)
    answer = render(request, "plans/review/ticked.html", {"plan": plan, "cards": cards, "card": card})
    return trigger_client_event(answer, "pathChecked", after="settle") if checked else answer


@role_required(Role.VALIDATOR)
def validate(request: Request, pk: int) -> HttpResponse:
    form = SignatureForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            plan = approval.validate(actor=request.user, plan=plan_or_404(pk), **form.cleaned_data)
            messages.success(request, _("You have validated plan %(number)s.") % {"number": plan.number})
            return redirect("plans:detail", pk)
    return review(request, pk, form) if form.is_bound else redirect("plans:review", pk)


@role_required(Role.VALIDATOR)
def reject(request: Request, pk: int) -> HttpResponse:
    plan = plan_or_404(pk)
    form = RejectionForm(posted(request), plan)
    if form.is_valid():
        with errors_on(form):
            return _send_back(request, plan, **form.cleaned_data)
    return review(request, pk, form) if form.is_bound else redirect("plans:review", pk)


def _send_back(
    request: Request, plan: Plan, reason: str, remarks: list[tuple[int, str]], other_nights: list[int]
) -> HttpResponse:
    given: dict[str, Any] = {"actor": request.user, "reason": reason, "seen_event": request.seen_event}
    if other_nights and (found := plan.series.first()):
        plans = [plan.pk, *other_nights]
        series.reject(series=found, plans=plans, remarks={plan.pk: remarks}, **given)
        numbers = ", ".join(each.number for each in found.plans.filter(pk__in=plans).order_by("pk"))
        messages.success(request, STEPS[Action.REJECT].done % {"plans": numbers})
        return redirect("plans:series", found.pk)
    approval.reject(plan=plan, remarks=remarks, **given)
    messages.success(request, _("You have sent plan %(number)s back.") % {"number": plan.number})
    return redirect("plans:detail", plan.pk)
