import hashlib
import secrets
from datetime import datetime

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models
from django.db.models import Exists, OuterRef
from django.utils import timezone

from reltrack.programs.choices import Role
from reltrack.programs.models import Program

TOKEN_PREFIX = "rt_"


def digest(secret: str) -> str:
    """Secrets here are long and random, so a fast hash is enough."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def new_link_secret() -> str:
    return secrets.token_urlsafe(24)


class ApiToken(models.Model):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    read_only = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField(null=True)
    sponsored = True

    def __str__(self) -> str:
        return self.name

    @classmethod
    def issue(
        cls, user: User, name: str, *, read_only: bool = False, expires_at: datetime | None = None
    ) -> str:
        """Store a new token and return its secret, which cannot be had again."""
        secret = TOKEN_PREFIX + secrets.token_urlsafe(32)
        cls.objects.create(
            user=user, name=name, digest=digest(secret), read_only=read_only, expires_at=expires_at
        )
        return secret

    @classmethod
    def find(cls, secret: str) -> "ApiToken | None":
        """`sponsored` spares most requests the queries that `sponsorship` makes."""
        tokens = cls.objects.select_related("user").filter(digest=digest(secret), user__is_active=True)
        return tokens.annotate(sponsored=Exists(Sponsor.objects.filter(user=OuterRef("user")))).first()

    @property
    def expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()


class SetupLink(models.Model):
    """The one-time link that creates the first account."""

    digest = models.CharField(max_length=64, unique=True)

    def __str__(self) -> str:
        return "Link to create the first account"


class Invitation(models.Model):
    """A one-time link into a program. Accepting or revoking it deletes it."""

    program_path = "program"

    program = models.ForeignKey(Program, models.CASCADE, related_name="invitations")
    name = models.CharField(max_length=100)  # Whom it is meant for.
    role = models.CharField(max_length=10, choices=Role)
    digest = models.CharField(max_length=64, unique=True)
    issued_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.name} ({self.role})"

    @property
    def expired(self) -> bool:
        return self.expires_at <= timezone.now()


class PasswordResetLink(models.Model):
    """A one-time link that sets a user's password."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    password_digest = models.CharField(max_length=64)  # Any change of the password ends the link.
    # Null: by the command, on the server itself.
    issued_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="+")
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.user.get_username()


class Sponsor(models.Model):
    """Someone whose reset link set this user's password, and who may therefore hold the account."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="sponsors")
    person = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    # The ids of programs that the user has entered since, each time with a new password.
    own_programs = models.JSONField(default=list)

    def __str__(self) -> str:
        return str(self.person or "a deleted account")


class Identity(models.Model):
    """An account at a single sign-on provider. Only issuer and subject identify it; an e-mail address can move."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="identities")
    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=255)
    label = models.CharField(max_length=254)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="one_user_per_identity")]

    def __str__(self) -> str:
        return self.label
