"""Error pages. Each says what happened and what to do next; the API gets the same as JSON."""

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from laplan.errors import Busy, ServiceError
from laplan.transactions import is_timeout

TITLES = {
    400: gettext_lazy("That could not be done"),
    403: gettext_lazy("You cannot do that"),
    404: gettext_lazy("Nothing here"),
    409: gettext_lazy("Things have changed"),
    413: gettext_lazy("Too large"),
    414: gettext_lazy("Too large"),
    429: gettext_lazy("Wait a little"),
    500: gettext_lazy("Something went wrong in Laplan"),
    503: gettext_lazy("Wait a little"),
}


def is_api(request: HttpRequest) -> bool:
    return request.path_info.startswith("/api/")


def wants_json(request: HttpRequest) -> bool:
    return is_api(request) or request.headers.get("Accept", "").startswith("application/json")


def error_response(request: HttpRequest, status: int, code: str, message: str) -> HttpResponse:
    if wants_json(request):
        return JsonResponse({"code": code, "message": message}, status=status)
    if "HX-Request" in request.headers:
        return HttpResponse(message, content_type="text/plain; charset=utf-8", status=status)
    context = {"title": TITLES.get(status, TITLES[400]), "message": message, "status": status}
    if status in (414, 500) or not hasattr(request, "user"):
        # The frame repeats the address, and needs the database, which may be the very thing that failed.
        return HttpResponse(render_to_string("errors/bare.html", context), status=status)
    return render(request, "errors/page.html", context, status=status)


def answer_to(request: HttpRequest, error: Exception) -> HttpResponse | None:
    """None for an error that nobody foresaw."""
    if is_timeout(error):
        error = Busy()
    if isinstance(error, ServiceError):
        return error_response(request, error.status, error.code, error.message)
    return None


def bad_request(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    message = _("The request could not be read. Check the address, or go back and send less at a time.")
    if isinstance(exception, TooManyFilesSent):
        message = _("At most %(count)d files can be sent at a time. Go back and choose fewer.")
        message %= {"count": settings.DATA_UPLOAD_MAX_NUMBER_FILES}
    elif isinstance(exception, TooManyFieldsSent):
        message = _("At most %(count)d values can be sent at a time. Go back and choose fewer.")
        message %= {"count": settings.DATA_UPLOAD_MAX_NUMBER_FIELDS}
    elif isinstance(exception, RequestDataTooBig):
        message = _("The text is too long. Go back and shorten it.")
    return error_response(request, 400, "bad_request", message)


def forbidden(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    message = _("Your roles do not allow this. Ask an administrator if they should.")
    return error_response(request, 403, "forbidden", message)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = _(
        "The form was out of date, so nothing was saved. Go back, reload the page and send it again. "
        "Laplan needs cookies to be allowed."
    )
    return error_response(request, 403, "csrf", message)


def not_found(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    message = _("There is nothing at this address. Check it for a typing error, or start from your inbox.")
    return error_response(request, 404, "not_found", message)


def server_error(request: HttpRequest) -> HttpResponse:
    message = _(
        "Look at the plan to see whether your last step was saved, and try again. "
        "If it goes on, give this reference to whoever runs Laplan: %(reference)s"
    )
    return error_response(request, 500, "server_error", message % {"reference": getattr(request, "id", "–")})
