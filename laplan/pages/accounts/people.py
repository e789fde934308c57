"""The administrator's pages."""

from django.conf import settings
from django.contrib import messages
from django.db.models import Exists, OuterRef, Prefetch, Q
from django.forms import Form
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from laplan.accounts import passwords, policy, services
from laplan.accounts.models import Approval, Role, User
from laplan.errors import Changed
from laplan.letters import in_any_case
from laplan.pages.accounts.forms import ApprovalForm, NewPersonForm, PersonForm, SubjectForm
from laplan.pages.common import (
    Request,
    current_revision,
    errors_on,
    paginate,
    posted,
    render_form,
    role_required,
)
from laplan.pages.once import makes_something

SEARCHED = ("name", "username", "initials", "company")


@role_required(Role.ADMIN)
def everyone(request: Request) -> HttpResponse:
    today, words = timezone.localdate(), request.GET.get("q", "").strip()[:200]
    valid = Approval.objects.filter(valid_from__lte=today, valid_to__gte=today).order_by("type")
    people = User.objects.order_by("-is_active", "name", "pk").prefetch_related(
        Prefetch("approvals", valid, to_attr="valid_approvals")
    )
    if policy.passkeys_on():
        people = people.annotate(lacks_passkey=~Exists(policy.usable_passkeys().filter(user=OuterRef("pk"))))
    if policy.sso_on():
        people = people.annotate(is_tied=Exists(policy.usable_identities().filter(user=OuterRef("pk"))))
    if words:
        searched = {f"{name}__regex": in_any_case(words) for name in SEARCHED}
        people = people.filter(Q(**searched, _connector=Q.OR))
    return render(request, "accounts/people.html", {"page": paginate(request, people), "words": words})


@role_required(Role.ADMIN)
def add(request: Request) -> HttpResponse:
    form = NewPersonForm(posted(request), stations=_stations(request, []))
    if form.is_valid():
        with errors_on(form):
            added = services.create_user(actor=request.user, **form.cleaned_data)
            messages.success(request, _("%(name)s is added.") % {"name": added.name})
            return redirect("accounts:person", added.pk)
    return render_form(request, "accounts/add_person.html", {"form": form})


@role_required(Role.ADMIN)
def person(request: Request, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    form = _person_form(request, user, posted(request))
    if form.is_valid():
        with errors_on(form):
            services.update_user(
                actor=request.user, user=user, seen_event=request.seen_event, **form.cleaned_data
            )
            messages.success(request, _("The changes are saved."))
            return _back_to(request, user)
    return person_page(request, user, form=form)


@require_POST
@role_required(Role.ADMIN)
def set_active(request: Request, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    active, button = request.POST.get("active") == "yes", Form(request.POST)
    with errors_on(button, only=Changed):
        services.set_active(actor=request.user, user=user, active=active, seen_event=request.seen_event)
        return _back_to(request, user)
    return person_page(request, user, button=button)


@require_POST
@never_cache
@role_required(Role.ADMIN)
def reset_link(request: Request, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    link = request.build_absolute_uri(passwords.give_reset_link(actor=request.user, user=user))
    return person_page(request, user, link=link)


@require_POST
@role_required(Role.ADMIN)
@makes_something
def add_approval(request: Request, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    form = ApprovalForm(request.POST)
    if form.is_valid():
        with errors_on(form):
            services.add_approval(
                actor=request.user, user=user, seen_event=request.seen_event, **form.cleaned_data
            )
            messages.success(request, _("The approval is added."))
            return _back_to(request, user)
    return person_page(request, user, approval_form=form)


@require_POST
@role_required(Role.ADMIN)
def end_approval(request: Request, pk: int) -> HttpResponse:
    approval = get_object_or_404(Approval, pk=pk)
    button = Form(request.POST)
    with errors_on(button, only=Changed):
        services.end_approval(actor=request.user, approval=approval, seen_event=request.seen_event)
        messages.success(request, _("The approval is withdrawn."))
        return _back_to(request, approval.user)
    return person_page(request, approval.user, button=button)


def _back_to(request: Request, user: User) -> HttpResponse:
    if user == request.user and not user.has_role(Role.ADMIN):
        return redirect("home")
    return redirect("accounts:person", user.pk)


def _stations(request: Request, served: list[str]) -> dict[str, str]:
    """A served station that has left the register stays on offer: dropping the last would mean "all"."""
    revision = current_revision(request)
    names = dict(revision.stations.order_by("name").values_list("code", "name")) if revision else {}
    return names | {code: code for code in served if code not in names}


def _person_form(request: Request, user: User, data: QueryDict | None = None) -> PersonForm:
    initial = {name: getattr(user, name) for name in PersonForm.base_fields}
    return PersonForm(data, initial=initial, stations=_stations(request, user.stations))


def person_page(request: Request, user: User, **shown: object) -> HttpResponse:
    today = timezone.localdate()
    context = {
        "person": user,
        "today": today,
        "approvals": user.approvals.order_by("-valid_to"),
        "approval_form": ApprovalForm(initial={"valid_from": today}),
        "keys": user.passkeys.order_by("pk"),
        "site": policy.site(),
        "identity": policy.usable_identities().filter(user=user).first(),
        "roles_from_provider": bool(settings.OIDC_ROLES_CLAIM),
        "subject_form": SubjectForm(),
        **shown,
    }
    if "form" not in context:
        context["form"] = _person_form(request, user)
    return render_form(request, "accounts/person.html", context)
