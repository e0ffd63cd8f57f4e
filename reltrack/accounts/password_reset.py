"""Reset links. Whoever holds one can become its user, so it must give its issuer no access that they lack."""

from datetime import timedelta

from axes.utils import reset as end_lockouts
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404
from django.urls import reverse
from django.utils import timezone

from reltrack.accounts import sponsorship
from reltrack.accounts.credentials import log_in_programs_of, shut_out_others
from reltrack.accounts.models import PasswordResetLink, digest, new_link_secret
from reltrack.programs.choices import Role
from reltrack.programs.models import Membership

RESET_LINK_LIFE = timedelta(hours=24)


def resettable_by(issuer: User | None) -> QuerySet[User]:
    """None is the command on the server. Deleted programs count: they can be restored."""
    users = User.objects.filter(is_active=True)
    if issuer is None:
        return users
    if not issuer.is_active:
        return users.none()
    users = users.exclude(pk=issuer.pk)  # One's own password is changed by giving the old one.
    if issuer.is_superuser:
        return users
    managed = Membership.objects.filter(user=issuer, role=Role.MANAGER).values("program")
    return users.filter(
        is_superuser=False,
        is_staff=False,
        identities=None,  # A password would be a way round the provider.
        pk__in=Membership.objects.filter(program__in=managed).values("user"),
    ).exclude(pk__in=Membership.objects.exclude(program__in=managed).values("user"))


@transaction.atomic
def issue(issuer: User | None, user: User) -> str:
    """Replace any earlier link, and return the new one's path."""
    password = resettable_by(issuer).filter(pk=user.pk).values_list("password", flat=True).first()
    if password is None:
        raise PermissionDenied(
            "You can reset a password only for someone else, who does not operate this server and belongs "
            "only to programs that you manage. Ask the server's operator."
        )
    secret = new_link_secret()
    link, _ = PasswordResetLink.objects.update_or_create(
        user=user,
        defaults={
            "digest": digest(secret),
            "password_digest": digest(password),
            "issued_by": issuer,
            "expires_at": timezone.now() + RESET_LINK_LIFE,
        },
    )
    log_in_programs_of(user, issuer, "created", link)
    return reverse("password-reset", args=[secret])


def open_link(secret: str) -> PasswordResetLink | None:
    """The issuer's right is checked again: the user may have joined another program since."""
    link = PasswordResetLink.objects.filter(digest=digest(secret), expires_at__gt=timezone.now()).first()
    if link is None or link.password_digest != digest(link.user.password):
        return None
    return link if resettable_by(link.issued_by).filter(pk=link.user_id).exists() else None


@transaction.atomic
def use(link: PasswordResetLink) -> None:
    """Store the password that was set on `link.user`, and shut out whoever held the account before."""
    if not PasswordResetLink.objects.filter(pk=link.pk, digest=link.digest).delete()[0]:
        raise Http404  # Of two requests at once, only one deletes it.
    link.user.save(update_fields=["password"])  # This ends the user's sessions.
    shut_out_others(link.user)
    sponsorship.begin(link.user, link.issued_by)
    end_lockouts(username=link.user.get_username())
    log_in_programs_of(link.user, link.user, "used", link)
