"""The OpenID Connect provider, through Authlib: the code flow with state, nonce and PKCE."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from joserfc.errors import JoseError
from requests import RequestException

from reltrack.accounts.identities import Claims

_PATIENCE_SECONDS = 5


class SignOnFailed(Exception):
    """The message is for the person signing in. The cause is in the log."""


def send_to_provider(request: HttpRequest, callback: str) -> HttpResponse:
    with _client() as client:
        return client.authorize_redirect(request, callback)


def claims_from(request: HttpRequest) -> Claims:
    required = {
        "iss": {"essential": True, "value": settings.OIDC_ISSUER},
        "aud": {"essential": True, "value": settings.OIDC_CLIENT_ID},
    }
    with _client() as client:
        said = client.authorize_access_token(request, claims_options=required)["userinfo"]
        if not 0 < len(subject := str(said["sub"])) <= 255:
            raise ValueError("The subject must have 1 to 255 characters.")
    email = str(said.get("email") or "")
    name = str(said.get("preferred_username") or email or subject)
    is_usable = said.get("email_verified") is True and len(email) <= 254
    return Claims(settings.OIDC_ISSUER, subject, name[:254], email if is_usable else "")


@contextmanager
def _client() -> Iterator[Any]:
    if not settings.OIDC_ISSUER:
        raise Http404
    try:
        yield OAuth().register(
            "provider",
            client_id=settings.OIDC_CLIENT_ID,
            client_secret=settings.OIDC_CLIENT_SECRET,
            server_metadata_url=f"{settings.OIDC_ISSUER.rstrip('/')}/.well-known/openid-configuration",
            client_kwargs={
                "scope": "openid profile email",
                "code_challenge_method": "S256",
                "default_timeout": _PATIENCE_SECONDS,
            },
        )
    except (RequestException, AuthlibBaseError, JoseError, KeyError, ValueError, RuntimeError) as error:
        logging.getLogger(__name__).warning("Single sign-on failed: %r", error)
        what = "cannot be reached" if isinstance(error, RequestException) else "did not confirm who you are"
        raise SignOnFailed(
            f"The sign-on provider {what}. Try again, or use a password if you have one."
        ) from None
