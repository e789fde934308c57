"""Adding and removing passkeys, the second factor, and the calls that confirm.js makes."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from laplan.accounts import assertions, confirming, passkeys, policy, proofs, sessions
from laplan.accounts.models import Role, User
from laplan.errors import Forbidden
from laplan.pages.accounts.access import next_path, only_if, render_at_the_door
from laplan.pages.accounts.forms import ConfirmationForm, EnrolmentForm, RemovalForm, proof_order
from laplan.pages.common import Request, errors_on, posted, render_form, role_required
from laplan.pages.errors import error_response
from laplan.pages.once import sets_password


@login_not_required
@only_if(policy.passkeys_on)
@require_POST
def ask(request: HttpRequest) -> HttpResponse:
    order = proof_order(request.POST)
    if order["kind"] == proofs.LOGIN:
        return JsonResponse(assertions.ask(user=None, kind=proofs.LOGIN))
    if not isinstance(request.user, User):
        return error_response(request, 401, "not_authenticated", _("Log in first."))
    return JsonResponse(assertions.ask(user=request.user, **order))


@login_not_required
@only_if(policy.passkeys_on)
@require_POST
def answer(request: HttpRequest) -> HttpResponse:
    assertions.answer(proof=request.POST.get("proof", ""), credential=request.POST.get("credential", ""))
    return JsonResponse({})


@only_if(policy.passkey_required)
@never_cache
@sets_password
def second_factor(request: Request) -> HttpResponse:
    if not sessions.lacks_passkey(request):
        return redirect(next_path(request))
    if not policy.usable_passkeys().filter(user=request.user).exists():
        return redirect(f"{reverse('accounts:add_passkey')}?{request.GET.urlencode()}")
    form = ConfirmationForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            if confirming.confirm_owner(user=request.user, **form.cleaned_data):
                sessions.note_passkey(request)
            return redirect(next_path(request))
    return render_at_the_door(request, "accounts/second_factor.html", {"form": form})


@only_if(policy.passkeys_on)
def own(request: Request) -> HttpResponse:
    keys = request.user.passkeys.order_by("pk")
    form = RemovalForm(posted(request), keys)
    if form.is_valid():
        with errors_on(form):
            passkeys.remove_own(
                user=request.user, keep_session=request.session.session_key, **form.cleaned_data
            )
            messages.success(request, _("The passkey no longer works."))
            return redirect("accounts:passkeys")
    return render_form(request, "accounts/passkeys.html", {"form": form, "keys": keys, "site": policy.site()})


@only_if(policy.passkeys_on)
@never_cache
@sets_password
def add(request: Request) -> HttpResponse:
    """The person confirms first, so that no device is left with a key that Laplan then refuses."""
    user, enrolment = request.user, request.POST.get("enrolment", "")
    confirmation = ConfirmationForm(None if enrolment else posted(request))
    form = EnrolmentForm(request.POST if enrolment else None)
    if confirmation.is_valid():
        with errors_on(confirmation):
            enrolment = passkeys.begin_enrolment(user=user, **confirmation.cleaned_data)
            form = EnrolmentForm(initial={"enrolment": enrolment})
    elif form.is_valid():
        with errors_on(form):
            passkeys.enrol(user=user, **form.cleaned_data)
            sessions.note_passkey(request)
            messages.success(request, _("The passkey is added."))
            return redirect(next_path(request, reverse("accounts:passkeys")))
    context: dict[str, Any] = {"form": confirmation, "is_demanded": sessions.lacks_passkey(request)}
    if enrolment:
        try:
            context |= {"options": passkeys.enrolment_options(user=user, enrolment=enrolment), "form": form}
        except Forbidden as expired:
            messages.warning(request, expired.message)
    return render_at_the_door(request, "accounts/add_passkey.html", context)


@only_if(policy.passkeys_on)
@require_POST
@role_required(Role.ADMIN)
def remove_lost(request: Request, pk: int, passkey_id: int) -> HttpResponse:
    passkeys.remove_lost(actor=request.user, user=get_object_or_404(User, pk=pk), passkey_id=passkey_id)
    messages.success(request, _("The passkey no longer works."))
    return redirect("accounts:person", pk)
