"""What follows a reset through another person's link.

That person, the sponsor, may have used the link themselves, and nothing that the account does afterwards tells
them from its owner. So the account works only while it reaches no further than the sponsor's own programs, it
enters another only with a new password, and each new password ends whatever was made with the old one.
"""

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from reltrack.accounts.credentials import shut_out_others
from reltrack.accounts.models import Sponsor
from reltrack.programs.choices import Role
from reltrack.programs.models import Membership


def begin(user: User, issuer: User | None) -> None:
    """The issuer's own sponsors may have acted as the issuer. None is the command on the server."""
    inherited = (
        list(issuer.sponsors.exclude(person=user).values("person_id", "own_programs")) if issuer else []
    )
    user.sponsors.all().delete()
    if issuer:
        Sponsor.objects.bulk_create(
            Sponsor(user=user, **row) for row in [{"person_id": issuer.pk}, *inherited]
        )


def is_confined(user: User) -> bool:
    """Whether a further program would be one that a sponsor has no right to."""
    return user.sponsors.exclude(person__is_superuser=True).exists()


def objection(user: User) -> str | None:
    """Why the account's sessions and tokens must not be honoured now, if they must not."""
    for sponsor in user.sponsors.select_related("person"):
        if not _reaches_as_far(sponsor, user):
            return (
                f"This account's password was set through a reset link from {sponsor}, who does not manage all of "
                "its programs now. Ask a manager of them all, or the server's operator, for a new reset link."
            )
    return None


def needing_a_link(among: QuerySet[User]) -> list[User]:
    return [user for user in among.filter(is_active=True).exclude(sponsors=None) if objection(user)]


@transaction.atomic
def admit_to(user: User, program_id: int) -> None:
    """Call it only from the session that chose the present password, or when the account has none."""
    for sponsor in user.sponsors.select_for_update():
        sponsor.own_programs.append(program_id)
        sponsor.save()


def _reaches_as_far(sponsor: Sponsor, user: User) -> bool:
    person = sponsor.person
    exposed = Membership.objects.filter(user=user).exclude(program__in=sponsor.own_programs)
    if person is None or not person.is_active:
        return not user.is_superuser and not exposed.exists()
    if person.is_superuser:
        return True
    managed = Membership.objects.filter(user=person, role=Role.MANAGER).values("program")
    return not user.is_superuser and not exposed.exclude(program__in=managed).exists()


class NewPasswordEndsTokens:
    """Listed among the password validators, because Django tells them of every change, however it was made."""

    def validate(self, password: str, user: User | None = None) -> None:
        pass

    def get_help_text(self) -> str:
        return "If your password was ever reset for you, a new one also revokes your API tokens."

    def password_changed(self, password: str, user: User | None = None) -> None:
        if user and user.sponsors.exists():
            shut_out_others(user)
