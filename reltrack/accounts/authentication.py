import base64
from typing import Any

from django.contrib.auth.models import User
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from reltrack.accounts import sponsorship
from reltrack.accounts.middleware import refusal_in_api
from reltrack.accounts.models import ApiToken


class TokenAuthentication(authentication.BaseAuthentication):
    """`Bearer TOKEN`, or the token as the Basic password, which Excel and Power BI can store safely."""

    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() == "basic":
            try:
                secret = base64.b64decode(secret).decode("latin-1").rpartition(":")[2]
            except ValueError:
                raise exceptions.AuthenticationFailed("The Basic credentials are not valid base64.") from None
        elif scheme.lower() != "bearer":
            return None
        token = ApiToken.find(secret.strip())
        if token is None:
            raise exceptions.AuthenticationFailed("This token is unknown or was revoked.")
        if token.expired:
            raise exceptions.AuthenticationFailed("This token has expired.")
        if token.sponsored and (objection := sponsorship.objection(token.user)):
            raise exceptions.AuthenticationFailed(objection)
        if refusal := refusal_in_api(request._request, token.user):
            raise exceptions.PermissionDenied(refusal)
        if token.read_only and request.method not in permissions.SAFE_METHODS:
            raise exceptions.PermissionDenied("This token is read-only.")
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return 'Basic realm="reltrack", Bearer'


class TokenSchemes(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = ["bearerToken", "basicToken"]

    def get_security_requirement(self, auto_schema: Any) -> list[dict[str, list[Any]]]:
        return [{name: []} for name in self.name]

    def get_security_definition(self, auto_schema: Any) -> list[dict[str, str]]:
        return [
            {"type": "http", "scheme": "bearer", "description": "An API token."},
            {"type": "http", "scheme": "basic", "description": "Any user name, and a token as the password."},
        ]
