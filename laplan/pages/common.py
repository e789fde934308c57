"""What the views of every role share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, TypeVar, cast

from django.core.exceptions import ValidationError
from django.core.paginator import Page, Paginator
from django.db.models import Q
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django_htmx.middleware import HtmxDetails

from laplan.accounts.models import Role, User
from laplan.errors import Changed, Forbidden, ServiceError
from laplan.pages.fields import SignatureForm
from laplan.plans import unseen
from laplan.plans.models import Plan
from laplan.plans.network.route_wording import prefer_revision
from laplan.plans.record import ledger
from stations import revisions
from stations.models import Revision

__all__ = [
    "Request",
    "SignatureForm",
    "current_revision",
    "errors_on",
    "paginate",
    "posted",
    "render_form",
    "role_required",
]

View = TypeVar("View", bound=Callable[..., Any])
OUT_OF_DATE = ("old_digest", "wrong_state")


class Request(HttpRequest):
    """A request from someone who is logged in. For type annotations only."""

    user: User
    htmx: HtmxDetails
    seen_event: int | None
    """For a post, what its form was opened on. Give it to the service."""
    shown_event: int
    """What the forms on the answer are opened on."""


def role_required(*roles: str) -> Callable[[View], View]:
    """Let in those who hold any of these roles."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: Request, *args: Any, **kwargs: Any) -> HttpResponse:
            if not request.user.has_role(*roles):
                names = ", ".join(str(Role(role).label) for role in roles)
                raise Forbidden(
                    "wrong_role",
                    _("This page is for: %(roles)s. An administrator can give you the role.")
                    % {"roles": names},
                )
            return view(request, *args, **kwargs)

        return cast(View, guarded)

    return decorate


def posted(request: HttpRequest) -> QueryDict | None:
    """A form's data. Unlike `request.POST or None`, an empty post binds the form."""
    return request.POST if request.method == "POST" else None


@contextmanager
def errors_on(form: BaseForm, only: type[ServiceError] = ServiceError) -> Iterator[None]:
    """Put a service's refusal on the form, so that `render_form` shows it with all that was typed."""
    try:
        yield
    except only as error:
        field = error.field if error.field in form.fields and not form[error.field].is_hidden else None
        lines = error.lines if isinstance(error, Changed) else [error.message]
        form.add_error(field, ValidationError([ValidationError(line, code=error.code) for line in lines]))
        form.refusal = error  # type: ignore[attr-defined]


def render_form(
    request: HttpRequest, template: str, context: dict[str, Any], concerning: Q | None = None
) -> HttpResponse:
    """Render with the status that the errors of the context's forms call for.

    `concerning` picks the events that explain an old digest or a wrong state: by default, those of `plan`.
    """
    failed = [form for form in context.values() if isinstance(form, BaseForm) and form.errors]
    if concerning is None and isinstance(plan := context.get("plan"), Plan):
        concerning = Q(plan=plan)
    for form in {id(each): each for each in failed}.values():
        _show_difference(cast(Request, request), form, concerning)
    statuses = [form.refusal.status if hasattr(form, "refusal") else 400 for form in failed]
    response = render(request, template, context, status=max(statuses, default=200))
    if failed:
        response["X-Form-Errors"] = "1"  # Tells laplan.js to let htmx show it.
    return response


def _show_difference(request: Request, form: BaseForm, concerning: Q | None) -> None:
    """Only a page that tells the difference moves its forms on to the present state."""
    refusal = getattr(form, "refusal", None)
    if isinstance(refusal, Changed):
        request.shown_event = refusal.newest
    elif refusal and refusal.code in OUT_OF_DATE and concerning and request.seen_event is not None:
        request.shown_event = ledger.last_link()[0]
        for line in unseen.told(unseen.since(request.seen_event, concerning)):
            form.add_error(None, line)


def paginate(request: HttpRequest, rows: Any, per_page: int = 50) -> Page:
    """The page that `?page=` names, or the nearest one."""
    return Paginator(rows, per_page).get_page(request.GET.get("page"))


def current_revision(request: HttpRequest) -> Revision | None:
    """The network in use, read once for each request."""
    if not hasattr(request, "_revision"):
        request._revision = revisions.current()  # type: ignore[attr-defined]
    return request._revision  # type: ignore[attr-defined]


def plan_or_404(pk: int) -> Plan:
    """The page that is about it names routes as the plan's own revision does."""
    plan = get_object_or_404(Plan.objects.select_related("latest"), pk=pk)
    prefer_revision(plan.content["revision"]["number"])
    return plan
