"""Programs are answered in English unless they ask for Danish. For the pages it is the other way round."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.translation.trans_real import parse_accept_lang_header

from laplan.plans.falls import falls_said

DOCS_PAGE = "/api/v1/docs/"


def choose_language(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware, so that it also holds for requests that reach no view.

    The API's sentences give falls with the sign of its fields.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith("/api/") and request.path_info != DOCS_PAGE:
            asked = parse_accept_lang_header(request.headers.get("Accept-Language", ""))
            languages = (tag.partition("-")[0] for tag, weight in asked if weight)
            translation.activate(next((each for each in languages if each in dict(settings.LANGUAGES)), "en"))
            with falls_said(as_stored=True):
                return get_response(request)
        return get_response(request)

    return middleware
