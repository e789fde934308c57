"""Getting, listing and revoking tokens, and who a token acts for."""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.parsers import FormParser
from rest_framework.permissions import IsAuthenticated

from laplan.accounts import tokens
from laplan.accounts.models import ApiToken, Approval, Role, User
from laplan.accounts.passwords import check_credentials
from laplan.api.protocol.fields import Body, Choice, Password, Text, Whole
from laplan.api.protocol.parsing import StrictJSONParser
from laplan.api.protocol.views import Endpoint, Listing, call, read


class Credentials(Body):
    username = Text()
    password = Password()
    name = Text(required=False, allow_blank=False, max_length=100, help_text="What the token is for.")
    days = Whole(
        required=False,
        min_value=1,
        max_value=tokens.MOST_DAYS,
        help_text=f"{tokens.DEFAULT_DAYS} if left out.",
    )


class TokenSerializer(serializers.ModelSerializer):
    class Meta:
        model = ApiToken
        fields = read_only_fields = ["id", "name", "created_at", "expires_at", "revoked_at"]


class NewTokenSerializer(serializers.Serializer):
    token = serializers.CharField(help_text="The secret. It cannot be had again.")
    id = serializers.IntegerField()
    expires_at = serializers.DateTimeField()


class ApprovalSerializer(serializers.ModelSerializer):
    class Meta:
        model = Approval
        fields = read_only_fields = ["type", "valid_from", "valid_to"]


class AccountSerializer(serializers.Serializer):
    username = serializers.CharField()
    name = serializers.CharField()
    initials = serializers.CharField()
    company = serializers.CharField()
    phone = serializers.CharField()
    roles = serializers.ListField(child=Choice(Role))
    stations = serializers.ListField(child=serializers.CharField(), help_text="Those served. Empty for all.")
    approvals = ApprovalSerializer(many=True)


class Login(Endpoint):
    authentication_classes = permission_classes = ()
    parser_classes = (StrictJSONParser, FormParser)
    answers_with_secret = True

    @cached_property
    def user(self) -> User:
        given = read(Credentials, self.request.data)
        return check_credentials(username=given["username"], password=given["password"])

    @call("post", body=Credentials, answer=NewTokenSerializer)
    def create(self, username: str, password: str, **options: Any) -> dict[str, object]:
        """Get a token. It acts as its owner until it expires or is revoked, or the password changes."""
        token, secret = tokens.issue_token(user=self.user, **options)
        return {"token": secret, "id": token.pk, "expires_at": token.expires_at}


class Tokens(Listing):
    """Your own tokens that still work, newest first."""

    permission_classes = (IsAuthenticated,)
    queryset = ApiToken.objects.none()
    serializer_class = TokenSerializer

    def get_queryset(self) -> QuerySet[ApiToken]:
        return tokens.tokens_of(self.user) if self.action == "list" else self.user.api_tokens.all()

    @call("post", answer=TokenSerializer)
    def revoke(self, token: ApiToken) -> ApiToken:
        """Revoke one of your tokens."""
        tokens.revoke_token(user=self.user, token_id=token.pk)
        return self.get_object()


class Me(Endpoint):
    permission_classes = (IsAuthenticated,)

    @call("get", answer=AccountSerializer, detail=False)
    def account(self) -> User:
        """Who the token acts for."""
        return self.user
