"""`Authorization: Token …`. A browser's session counts for nothing here, so no call needs a CSRF token."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request

from laplan.accounts.models import ApiToken, User
from laplan.accounts.tokens import live_token
from laplan.errors import Forbidden


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "token":
            return None
        token = live_token(secret.strip())
        if token is None:
            raise AuthenticationFailed(_("The token is unknown, expired or revoked. Ask for a new one."))
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Token"


class HasRole(IsAuthenticated):
    def has_permission(self, request: Request, view: Any) -> bool:
        if isinstance(request.user, User) and not request.user.roles:
            raise Forbidden("no_role", _("You have no role yet. Ask an administrator for one."))
        return super().has_permission(request, view)


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {
            "type": "apiKey",
            "in": "header",
            "name": "Authorization",
            "description": "The word `Token`, a space, and the token from `POST token/`.",
        }
