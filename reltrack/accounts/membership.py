"""Who belongs to a program. Each change holds the program's lock, and is entered in its history."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone

from reltrack.accounts import sponsorship
from reltrack.accounts.models import Invitation, digest, new_link_secret
from reltrack.programs.access import Person
from reltrack.programs.choices import Role
from reltrack.programs.models import Membership, Program
from reltrack.programs.writes import Write, writing

INVITATION_LIFE = timedelta(days=7)


def invite(actor: User, program: Program, name: str, role: Role) -> str:
    """Return the link's path, which cannot be had again."""
    secret = new_link_secret()
    with writing(actor, program, Role.MANAGER) as write:
        invitation = Invitation.objects.create(
            program=program,
            name=name,
            role=role,
            digest=digest(secret),
            issued_by=actor,
            expires_at=timezone.now() + INVITATION_LIFE,
        )
        write.log("created", invitation)
    return reverse("join", args=[secret])


def revoke(actor: Person, invitation: Invitation) -> None:
    with writing(actor, invitation.program, Role.MANAGER) as write:
        _revoke(write, get_object_or_404(Invitation, pk=invitation.pk))


def open_invitation(secret: str) -> Invitation | None:
    usable = Invitation.objects.filter(
        expires_at__gt=timezone.now(), program__deleted_at=None, issued_by__is_active=True
    )
    found = usable.select_related("program", "issued_by").filter(digest=digest(secret)).first()
    # A sponsor who has left may have made it as its author.
    return found if found and not sponsorship.objection(found.issued_by) else None


def accept(invitation: Invitation, user: User) -> None:
    """Join, saving the user if new. A member keeps their role, and the link stays for whom it was meant."""
    with writing(None, invitation.program) as write:
        if not Invitation.objects.filter(pk=invitation.pk).exists():
            raise Http404
        if user.pk is None:
            user.save()
        _, joined = Membership.objects.get_or_create(
            program=write.program, user=user, defaults={"role": invitation.role}
        )
        if joined:
            write.actor = user
            write.log("accepted", invitation)
            invitation.delete()


def set_role(actor: Person, membership: Membership, role: Role) -> None:
    with _changing(actor, membership, Role.MANAGER) as (write, membership):
        if role != (before := membership.role):
            _step_down(write, membership)
            membership.role = role
            membership.save()
            write.log("changed", membership, {"role": (before, role.value)})


def remove(actor: Person, membership: Membership) -> None:
    """A manager removes anyone, and anyone may leave."""
    leaving = membership.user_id == actor.pk
    with _changing(actor, membership, Role.VIEWER if leaving else Role.MANAGER) as (write, membership):
        _step_down(write, membership)
        write.log("gave up" if leaving else "removed", membership)
        membership.delete()


def programs_without_a_manager() -> QuerySet[Program]:
    managed = Membership.objects.filter(role=Role.MANAGER, user__is_active=True).values("program")
    return Program.with_deleted.exclude(pk__in=managed).order_by("name")


def appoint(operator: User, program: Program, user: User) -> None:
    """Give a program that has no manager left a new one. Running the server gives no other say in a program."""
    with writing(None, program) as write:
        if not programs_without_a_manager().filter(pk=program.pk).exists():
            raise ValidationError(f"“{program}” has a manager, who can invite others.")
        if sponsorship.is_confined(user):
            raise ValidationError(
                f"A manager's link set the password of {user}. Give {user} a reset link of your own first."
            )
        before = program.memberships.filter(user=user).values_list("role", flat=True).first()
        membership, _ = program.memberships.update_or_create(user=user, defaults={"role": Role.MANAGER})
        write.actor = operator
        write.log("appointed", membership, {"role": (before, Role.MANAGER.value)})


@contextmanager
def _changing(actor: Person, membership: Membership, needed: Role) -> Iterator[tuple[Write, Membership]]:
    with writing(actor, membership.program, needed) as write:
        yield write, get_object_or_404(Membership, pk=membership.pk)  # As it is now that the lock is held.


def _step_down(write: Write, membership: Membership) -> None:
    if membership.role != Role.MANAGER:
        return
    managers = write.program.memberships.filter(role=Role.MANAGER, user__is_active=True)
    if not managers.exclude(pk=membership.pk).exists():
        raise ValidationError("A program needs a manager. Make someone else a manager first.")
    # Or a former manager could come back through a link of their own.
    for invitation in Invitation.objects.filter(program=write.program, issued_by=membership.user):
        _revoke(write, invitation)


def _revoke(write: Write, invitation: Invitation) -> None:
    write.log("revoked", invitation)
    invitation.delete()
