"""Logging in and out, and getting back in without the password."""

from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import Any, cast

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import AnonymousUser
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from laplan.accounts import assertions, callers, passwords, policy, sessions
from laplan.accounts.models import User
from laplan.pages.accounts.forms import ConfirmationForm, LoginForm, NewPasswordForm, ResetForm
from laplan.pages.common import View, errors_on, posted, render_form

LEFT_COOKIE = "laplan_left"
LEFT_AGE = timedelta(days=30)


def only_if(is_on: Callable[[], bool]) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
            if not is_on():
                raise Http404
            return view(request, *args, **kwargs)

        return cast(View, guarded)

    return decorate


@login_not_required
@never_cache
@sensitive_post_parameters()
def log_in(request: HttpRequest) -> HttpResponse:
    by_passkey = "by_passkey" in request.POST
    form = LoginForm(None if by_passkey else posted(request))
    touch = ConfirmationForm(request.POST if by_passkey else None)
    if form.is_valid():
        with errors_on(form):
            return let_in(request, passwords.check_credentials(**form.cleaned_data))
    if touch.is_valid():
        with errors_on(touch):
            response = let_in(request, assertions.log_in(proof=touch.cleaned_data["password"]))
            sessions.note_passkey(request)
            return response
    context = {"form": form, "touch": touch, "demo": settings.DEMO}
    return render_at_the_door(request, "accounts/login.html", context)


def render_at_the_door(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    """Until a required passkey has been shown, the page's frame is a stranger's."""
    stranger = {"user": AnonymousUser()} if sessions.lacks_passkey(request) else {}
    return render_form(request, template, context | stranger)


def next_path(request: HttpRequest, otherwise: str = "/") -> str:
    target = request.GET.get("next", "")
    is_ours = target.startswith("/") and url_has_allowed_host_and_scheme(target, allowed_hosts=None)
    return target if is_ours else otherwise


def let_in(request: HttpRequest, user: User, target: str = "") -> HttpResponse:
    auth.login(request, user)
    request.session.clear_expired()
    response = HttpResponseRedirect(target or next_path(request))
    callers.remember_device(request, response, user)
    return response


@login_not_required
@require_POST
def log_out(request: HttpRequest) -> HttpResponse:
    """Storage is left to the tablet app's script, which keeps unsent reports for their makers."""
    auth.logout(request)
    response = redirect("accounts:login")
    response["Clear-Site-Data"] = '"cache"'
    if policy.sso_on():
        secure = settings.SESSION_COOKIE_SECURE
        response.set_cookie(LEFT_COOKIE, "1", LEFT_AGE, secure=secure, httponly=True, samesite="Lax")
    return response


@login_not_required
def ask_for_reset(request: HttpRequest) -> HttpResponse:
    form = ResetForm(posted(request))
    if settings.EMAIL_ENABLED and form.is_valid():
        passwords.request_reset(**form.cleaned_data)
        messages.success(
            request,
            _(
                "If the account has an e-mail address, a link is on its way."
                " If none comes within a few minutes, ask again or ask an administrator."
            ),
        )
        return redirect("accounts:login")
    return render_form(request, "accounts/reset.html", {"form": form, "has_mail": settings.EMAIL_ENABLED})


@login_not_required
@never_cache
@sensitive_post_parameters()
def choose_password(request: HttpRequest, user_id: int, token: str) -> HttpResponse:
    person = passwords.user_for_reset(user_id=user_id, token=token)
    if person is None:
        return render(request, "accounts/choose_password.html", status=410)
    form = NewPasswordForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            new_password = form.cleaned_data["new_password"]
            person = passwords.reset_password(user_id=user_id, token=token, new_password=new_password)
            messages.success(request, _("Your new password is saved."))
            return let_in(request, person)
    return render_form(request, "accounts/choose_password.html", {"form": form, "person": person})
