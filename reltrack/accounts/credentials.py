"""Ending what lets someone act as a user."""

from collections.abc import Callable

from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.db import transaction
from django.db.models import Model, Q
from django.utils import timezone

from reltrack.accounts.models import Invitation, PasswordResetLink
from reltrack.programs.models import Program
from reltrack.programs.writes import Write

ON_SHUTTING_OUT: list[Callable[[User], object]] = []  # Each ends a way by which another part sends data out.


@transaction.atomic
def revoke_tokens_and_links(user: User) -> None:
    user.api_tokens.all().delete()
    PasswordResetLink.objects.filter(Q(user=user) | Q(issued_by=user)).delete()
    for invitation in Invitation.objects.filter(issued_by=user).select_related("program"):
        Write(None, invitation.program, None).log("revoked", invitation)
        invitation.delete()


@transaction.atomic
def shut_out_others(user: User) -> None:
    """End all that an earlier holder of the account could have left. A new password ends their sessions."""
    revoke_tokens_and_links(user)
    user.identities.all().delete()
    for end in ON_SHUTTING_OUT:
        end(user)
    user.email = ""  # Alerts go there.
    User.objects.filter(pk=user.pk).update(email="")


def end_sessions(user: User) -> None:
    live = Session.objects.filter(expire_date__gt=timezone.now()).iterator()
    theirs = [each.pk for each in live if each.get_decoded().get(SESSION_KEY) == str(user.pk)]
    Session.objects.filter(pk__in=theirs).delete()


def log_in_programs_of(user: User, actor: User | None, action: str, subject: Model) -> None:
    for program in Program.with_deleted.filter(memberships__user=user):
        Write(actor, program, None).log(action, subject)
