"""One's own account."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from laplan.accounts import confirming, passwords, services, tokens
from laplan.pages.accounts.forms import ChangePasswordForm, ContactForm, TokenForm
from laplan.pages.common import Request, errors_on, posted, render_form
from laplan.pages.once import sets_password


def profile(request: Request) -> HttpResponse:
    user = request.user
    form = ContactForm(posted(request), initial={"phone": user.phone, "email": user.email})
    if form.is_valid():
        with errors_on(form):
            # A reset link goes to this address, so an unattended screen must not be enough to change it.
            confirming.confirm_owner(user=user, password=form.cleaned_data.pop("password"))
            services.update_contact(user=user, seen_event=request.seen_event, **form.cleaned_data)
            messages.success(request, _("The changes are saved."))
            return redirect("accounts:profile")
    approvals = user.approvals.filter(valid_to__gte=timezone.localdate()).order_by("valid_from")
    return render_form(request, "accounts/profile.html", {"form": form, "approvals": approvals})


@sets_password
def password(request: Request) -> HttpResponse:
    form = ChangePasswordForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            typed = form.cleaned_data
            passwords.change_password(
                user=request.user, password=typed["password"], new_password=typed["new_password"]
            )
            update_session_auth_hash(request, request.user)
            messages.success(request, _("Your new password is saved."))
            return redirect("accounts:profile")
    return render_form(request, "accounts/password.html", {"form": form})


@never_cache
def api_tokens(request: Request) -> HttpResponse:
    form, secret = TokenForm(posted(request)), ""
    if form.is_valid():
        with errors_on(form):
            passkey = confirming.confirm_owner(user=request.user, password=form.cleaned_data.pop("password"))
            _token, secret = tokens.issue_token(user=request.user, passkey=passkey, **form.cleaned_data)
            form = TokenForm()
    context = {"form": form, "secret": secret, "tokens": tokens.tokens_of(request.user)}
    return render_form(request, "accounts/tokens.html", context)


@require_POST
def revoke(request: Request, pk: int) -> HttpResponse:
    tokens.revoke_token(user=request.user, token_id=pk)
    messages.success(request, _("The token no longer works."))
    return redirect("accounts:tokens")
