"""The one access check. Outside a program nothing of it exists (404); inside, the role decides (403)."""

from typing import Any, TypeVar

from django.contrib.auth.models import AnonymousUser, Group, User
from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from reltrack.programs.choices import Role
from reltrack.programs.models import Membership, Program

M = TypeVar("M", bound=Model)
Person = User | AnonymousUser

CREATORS = "Program creators"  # While this group exists, only its members and operators may create programs.


def visible(user: Person, source: type[M] | QuerySet[M]) -> QuerySet[M]:
    """Narrow a model or queryset to the user's programs, along the model's `program_path`."""
    rows = source if isinstance(source, QuerySet) else source._default_manager.all()
    path: str = rows.model.program_path  # type: ignore[attr-defined]
    lookups: dict[str, Any] = {f"{path}__in": Membership.objects.filter(user=user.pk).values("program")}
    # What belongs to a deleted product or program is hidden with it.
    steps = [] if path == "pk" else path.split("__")
    for depth in range(1, len(steps) + 1):
        lookups["__".join([*steps[:depth], "deleted_at"])] = None
    return rows.filter(**lookups)


def fetch(user: Person, source: type[M] | QuerySet[M], pk: int, role: Role = Role.VIEWER) -> M:
    """Get one object for a user who needs at least `role` in its program."""
    found = get_object_or_404(visible(user, source), pk=pk)
    if role != Role.VIEWER:
        require(user, program_of(found), role)
    return found


def program_of(instance: Any) -> Program:
    for step in instance.program_path.split("__"):
        instance = instance if step == "pk" else getattr(instance, step)
    return instance


def may_create_programs(user: Person) -> bool:
    return user.is_superuser or not Group.objects.filter(name=CREATORS).exclude(user=user.pk).exists()


def require_creator(user: Person) -> None:
    if not may_create_programs(user):
        raise PermissionDenied("The server's operator decides who may create programs. Ask them.")


def role_in(user: Person, program: Program) -> Role:
    role = Membership.objects.filter(user=user.pk, program=program).values_list("role", flat=True).first()
    if role is None:
        raise Http404
    return Role(role)


def require(user: Person, program: Program, needed: Role) -> None:
    role = role_in(user, program)
    if not role.includes(needed):
        raise PermissionDenied(f"This needs the {needed} role in this program, and yours is {role}.")
