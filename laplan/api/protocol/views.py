"""How a service becomes a call."""

from collections.abc import Callable, Collection
from functools import partial, wraps
from typing import Any, cast

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from laplan.accounts.models import Role, User
from laplan.api.protocol.fields import Body
from laplan.api.protocol.once import answer_once
from laplan.api.protocol.reading import AnyOfFilter
from laplan.plans.record import ledger
from laplan.plans.workflow import require_role

PDF = "application/pdf"
WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
ROUTER_ACTIONS = ("list", "create", "retrieve")


class Endpoint(viewsets.GenericViewSet):
    lookup_value_converter = "int"
    filterset_class: Any = None
    answers_with_secret = False

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def initial(self, request: Request, *arguments: Any, **path: Any) -> None:
        """The newest event is noted before anything is read, so that the answer shows all up to it."""
        super().initial(request, *arguments, **path)
        if request.method == "GET":
            self.headers["Last-Event"] = str(ledger.last_link()[0])

    def get_object(self) -> Any:
        return get_object_or_404(self.get_queryset(), **{self.lookup_field: self.kwargs[self.lookup_field]})

    def refuse_other_parameters(self, names: Collection[str] = (), repeatable: Collection[str] = ()) -> None:
        for name, values in self.request.query_params.lists():
            if name not in names:
                message = _("Unknown parameter. The parameters are: %(names)s.")
                raise ValidationError({name: [message % {"names": ", ".join(names) or "–"}]})
            if len(values) > 1 and name not in repeatable:
                raise ValidationError({name: [_("Give this parameter only once.")]})


class Listing(mixins.ListModelMixin, Endpoint):
    def list(self, request: Request, *arguments: Any, **path: Any) -> Response:
        filters = self.filterset_class.base_filters if self.filterset_class else {}
        repeatable = [name for name, each in filters.items() if isinstance(each, AnyOfFilter)]
        self.refuse_other_parameters([*filters, "page", "page_size"], repeatable)
        return super().list(request)


class Reads(Listing):
    """A filtered, paged list, and each row by its id."""

    def retrieve(self, request: Request, **path: Any) -> Response:
        self.refuse_other_parameters()
        return Response(self.get_serializer(self.get_object()).data)


def call(
    method: str,
    *,
    answer: Any,
    roles: tuple[Role, ...] = (),
    body: type[Body] = Body,
    query: type[Body] = Body,
    detail: bool = True,
    status: int = 200,
    path: str | None = None,
    **view_options: Any,
) -> Callable[[Callable[..., Any]], Any]:
    """Check the role, find the row, read the input, run the handler and show what it gives, in that order.

    The handler gets the row, if the address names one, and the input as keywords. `answer` is a serializer
    for what it gives, a list holding one, the media types of a file, or the schema of plain data.
    The services open their own transactions: a wrong password must be counted although nothing is stored.
    """
    many = isinstance(answer, list)
    shape = answer[0] if many else answer

    def decorate(handler: Callable[..., Any]) -> Any:
        @wraps(handler)
        def view(self: Endpoint, request: Request, **address: Any) -> HttpResponse:
            if roles:
                require_role(self.user, *roles)
            run = partial(respond, self, request, address)
            return answer_once(self, run) if method == "post" else run()

        def respond(self: Endpoint, request: Request, address: dict[str, Any]) -> HttpResponse:
            row = [self.get_object()] if address.pop(self.lookup_field, None) is not None else []
            self.refuse_other_parameters(query().fields)
            given = read(query, request.query_params.dict(), in_query=True)
            if method == "post":
                given |= read(body, request.data)
            result = handler(self, *row, **address, **given)
            if isinstance(result, HttpResponse):
                return result
            if isinstance(shape, type):
                result = shape(result, many=many, context=self.get_serializer_context()).data
            return Response(result, status=status)

        name = handler.__name__
        if roles:
            view.__doc__ = f"{view.__doc__}\n\n        Roles: {', '.join(roles)}."
        routed: Any = view
        if name not in ROUTER_ACTIONS:
            slug = name.replace("_", "-")
            view_options.update(pagination_class=None, filter_backends=())
            routed = action([method], detail, url_path=path or slug, url_name=slug, **view_options)(routed)  # type: ignore[list-item]
        return extend_schema(
            request=None if body is Body else body,
            parameters=[] if query is Body else [query],
            responses=_responses(shape, many, status),
        )(routed)

    return decorate


def file_response(content: bytes, media_type: str, filename: str) -> HttpResponse:
    disposition = content_disposition_header(True, filename)
    return HttpResponse(content, content_type=media_type, headers={"Content-Disposition": disposition})


def read(form: type[serializers.Serializer], data: object, **context: bool) -> dict[str, Any]:
    given = form(data={} if data is None else data, context=context)
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


def _responses(shape: Any, many: bool, status: int) -> dict[Any, Any]:
    if isinstance(shape, str | tuple):
        media_types = (shape,) if isinstance(shape, str) else shape
        return {(status, each): OpenApiResponse(OpenApiTypes.BINARY, "The file.") for each in media_types}
    return {status: shape(many=True) if many else shape}
