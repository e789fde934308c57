"""Single sign-on: to the provider and back, to log in, to connect an account or to confirm a form."""

import time
from contextlib import suppress
from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_POST

from laplan.accounts import afresh, confirming, identities, policy, proofs, provider
from laplan.accounts.models import Role, User
from laplan.errors import Forbidden, ServiceError
from laplan.pages.accounts.access import LEFT_COOKIE, let_in, next_path, only_if, render_at_the_door
from laplan.pages.accounts.forms import ConfirmationForm, NewcomerForm, SubjectForm, proof_order
from laplan.pages.accounts.people import person_page
from laplan.pages.common import Request, errors_on, posted, render_form, role_required
from laplan.pages.once import sets_password

VISITS, NEWCOMER = "sso_visits", "sso_newcomer"
MOST_VISITS = 5
sso_only = only_if(policy.sso_on)


@login_not_required
@sso_only
@never_cache
@require_GET
def log_in(request: HttpRequest) -> HttpResponse:
    """After a logout the provider is to ask again, since the next person at a shared tablet is another."""
    try:
        address, visit = provider.begin(ask=bool(request.COOKIES.get(LEFT_COOKIE)))
    except ServiceError as error:
        return _turn_back(request, error, next_path(request))
    _remember(request, visit, next=next_path(request))
    return HttpResponseRedirect(address)


@sso_only
@require_POST
def ask(request: Request) -> HttpResponse:
    secret, address, visit = afresh.ask(user=request.user, **proof_order(request.POST))
    _remember(request, visit, proof=secret)
    return JsonResponse({"proof": secret, "address": address})


@sso_only
@never_cache
@sets_password
def connect(request: Request) -> HttpResponse:
    """It ends in a link, because the content security policy lets no form lead elsewhere."""
    form, address = ConfirmationForm(posted(request)), ""
    if form.is_valid():
        with errors_on(form):
            confirming.confirm_owner(user=request.user, **form.cleaned_data)
            address, visit = provider.begin(afresh=True)
            _remember(request, visit, connect=request.user.pk)
    is_tied = policy.usable_identities().filter(user=request.user).exists()
    return render_form(
        request, "accounts/connect.html", {"form": form, "address": address, "is_tied": is_tied}
    )


@login_not_required
@sso_only
@never_cache
@require_GET
def come_back(request: HttpRequest) -> HttpResponse:
    """It always redirects, so that no page has the code in its address."""
    visits, code = request.session.get(VISITS, []), request.GET.get("code", "")
    visit = next((each for each in visits if each["state"] == request.GET.get("state")), None)
    if visits and not code and "state" not in request.GET:
        visit = visits[-1]  # Some providers leave the state out of a refusal.
    if visit:
        request.session[VISITS] = [each for each in visits if each is not visit]
    if visit and "proof" in visit:
        with suppress(Forbidden):  # The form tells of a proof that has expired.
            afresh.answer(proof=visit["proof"], visit=visit, code=code)
        return redirect("accounts:sso_send")
    try:
        if not (visit and _is_recent(visit)) or ("connect" in visit and visit["connect"] != request.user.pk):
            message = _("This login was not begun in this browser, or took too long. Try again.")
            raise provider.refused("unknown state", message)
        return _arrive(request, visit, provider.finish(visit, code))
    except ServiceError as error:
        if visit and "connect" in visit:
            messages.warning(request, error.message)
            return redirect("accounts:sso_connect")
        return _turn_back(request, error, visit["next"] if visit else "/")


def _arrive(request: HttpRequest, visit: dict[str, Any], claims: dict[str, Any]) -> HttpResponse:
    if "connect" in visit and isinstance(request.user, User):
        identities.tie_own(user=request.user, claims=claims)
        return redirect("accounts:sso_connect")
    if user := identities.person_for(claims):
        return _let_in(request, user, visit["next"])
    new, phone = identities.newcomer(claims), identities.text_in(claims, "phone_number")
    request.session.cycle_key()
    request.session[NEWCOMER] = {"new": new, "phone": phone, "next": visit["next"], "began": time.time()}
    return redirect("accounts:sso_welcome")


@login_not_required
@sso_only
@never_cache
def welcome(request: HttpRequest) -> HttpResponse:
    """Every signature needs initials and a phone number, which a provider seldom has."""
    held = request.session.get(NEWCOMER)
    if not (held and _is_recent(held)):
        return redirect("accounts:login")
    form = NewcomerForm(posted(request), initial={"phone": held["phone"]})
    if form.is_valid():
        with errors_on(form):
            user = identities.admit(new=held["new"], **form.cleaned_data)
            del request.session[NEWCOMER]
            return _let_in(request, user, held["next"])
    return render_at_the_door(request, "accounts/welcome.html", {"form": form, "new": held["new"]})


@login_not_required
@sso_only
@never_cache
@require_GET
def send(request: HttpRequest) -> HttpResponse:
    """confirm.js sends the form that it put aside."""
    return render_at_the_door(request, "accounts/send.html", {})


@sso_only
@require_POST
@role_required(Role.ADMIN)
def tie(request: Request, pk: int) -> HttpResponse:
    user, form = get_object_or_404(User, pk=pk), SubjectForm(request.POST)
    if form.is_valid():
        with errors_on(form):
            identities.tie(actor=request.user, user=user, **form.cleaned_data)
            return redirect("accounts:person", pk)
    return person_page(request, user, subject_form=form)


@sso_only
@require_POST
@role_required(Role.ADMIN)
def untie(request: Request, pk: int, identity_id: int) -> HttpResponse:
    identities.untie(actor=request.user, user=get_object_or_404(User, pk=pk), identity_id=identity_id)
    return redirect("accounts:person", pk)


def _remember(request: HttpRequest, visit: provider.Visit, **purpose: object) -> None:
    request.session[VISITS] = [*request.session.get(VISITS, []), {**visit, **purpose}][-MOST_VISITS:]


def _is_recent(held: dict[str, Any]) -> bool:
    return time.time() - held["began"] < proofs.LASTS.total_seconds()


def _let_in(request: HttpRequest, user: User, target: str) -> HttpResponse:
    """The session is short, because only a login shows that the provider still lets the person in."""
    response = let_in(request, user, target)
    request.session.set_expiry(timedelta(hours=settings.OIDC_SESSION_HOURS))
    response.delete_cookie(LEFT_COOKIE)
    return response


def _turn_back(request: HttpRequest, error: ServiceError, target: str) -> HttpResponse:
    messages.warning(request, error.message)
    return redirect(f"{reverse('accounts:login')}?{urlencode({'next': target})}")
