"""What the views of every role share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, TypeVar, cast

from django.core.exceptions import ValidationError
from django.core.paginator import Page, Paginator
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django_htmx.middleware import HtmxDetails

from laplan.accounts.models import Role, User
from laplan.errors import Forbidden, ServiceError
from laplan.pages.fields import SignatureForm
from laplan.plans.models import Plan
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


class Request(HttpRequest):
    """A request from someone who is logged in. For type annotations only."""

    user: User
    htmx: HtmxDetails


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
def errors_on(form: BaseForm) -> Iterator[None]:
    """Put a service's refusal on the form, so that `render_form` shows it with all that was typed."""
    try:
        yield
    except ServiceError as error:
        field = error.field if error.field in form.fields and not form[error.field].is_hidden else None
        form.add_error(field, ValidationError(error.message, code=error.code))
        form.refusal = error  # type: ignore[attr-defined]


def render_form(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    """Render with the status that the errors of the context's forms call for."""
    failed = [form for form in context.values() if isinstance(form, BaseForm) and form.errors]
    statuses = [form.refusal.status if hasattr(form, "refusal") else 400 for form in failed]
    response = render(request, template, context, status=max(statuses, default=200))
    if failed:
        response["X-Form-Errors"] = "1"  # Tells laplan.js to let htmx show it.
    return response


def paginate(request: HttpRequest, rows: Any, per_page: int = 50) -> Page:
    """The page that `?page=` names, or the nearest one."""
    return Paginator(rows, per_page).get_page(request.GET.get("page"))


def current_revision(request: HttpRequest) -> Revision | None:
    """The network in use, read once for each request."""
    if not hasattr(request, "_revision"):
        request._revision = revisions.current()  # type: ignore[attr-defined]
    return request._revision  # type: ignore[attr-defined]


def plan_or_404(pk: int) -> Plan:
    return get_object_or_404(Plan.objects.select_related("latest"), pk=pk)
