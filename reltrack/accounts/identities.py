"""Accounts bound to an identity at the single sign-on provider. Roles never come from the provider."""

import re
from dataclasses import dataclass
from itertools import chain, count

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.http import HttpRequest

from reltrack.accounts.credentials import log_in_programs_of, shut_out_others
from reltrack.accounts.models import Identity


@dataclass(frozen=True)
class Claims:
    """What the provider said of a person. `email` is blank unless it was verified."""

    issuer: str
    subject: str
    name: str
    email: str


def provider_context(request: HttpRequest) -> dict[str, str]:
    return {"sso_name": settings.OIDC_NAME if settings.OIDC_ISSUER else ""}


def user_of(claims: Claims) -> User | None:
    return User.objects.filter(identities__issuer=claims.issuer, identities__subject=claims.subject).first()


@transaction.atomic
def create_user(claims: Claims) -> User:
    """A name or an address that an account already has says nothing about whose that account is."""
    stem = re.sub(r"[^\w.@+-]+", "-", claims.name)[:140].strip("-") or "user"
    names = chain([stem], (f"{stem}-{number}" for number in count(2)))
    name = next(name for name in names if not User.objects.filter(username__iexact=name).exists())
    user = User.objects.create_user(name, claims.email)
    _bind(user, claims)
    return user


@transaction.atomic
def connect(user: User, claims: Claims) -> None:
    """From then on the provider decides who gets in. An operator keeps a password, for when it is down."""
    if user.sponsors.exists():
        shut_out_others(user)
    user.identities.all().delete()
    # Signing on before connecting made an empty account, which must not keep the identity.
    empty = Identity.objects.filter(user__memberships=None, user__is_superuser=False)
    empty.filter(issuer=claims.issuer, subject=claims.subject).delete()
    identity = _bind(user, claims)
    if not user.is_superuser:
        user.set_unusable_password()
    user.email = user.email or claims.email
    user.save(update_fields=["password", "email"])
    log_in_programs_of(user, user, "connected", identity)


def _bind(user: User, claims: Claims) -> Identity:
    try:
        return user.identities.create(issuer=claims.issuer, subject=claims.subject, label=claims.name)
    except IntegrityError:
        raise PermissionDenied(f"{claims.name} is already connected to an account here.") from None
