"""Shutting an account out, and letting it back in. Its memberships and its name in the history stay."""

from django.contrib.auth.models import User
from django.db import transaction

from reltrack.accounts.credentials import end_sessions, log_in_programs_of, revoke_tokens_and_links


@transaction.atomic
def set_active(operator: User | None, user: User, active: bool) -> bool:
    """Returns whether anything changed. An operator of None is the command on the server."""
    if not User.objects.filter(pk=user.pk).exclude(is_active=active).update(is_active=active):
        return False
    user.is_active = active
    # On activation too: nothing from before may work again, however the account was shut out.
    revoke_tokens_and_links(user)
    end_sessions(user)
    log_in_programs_of(user, operator, "activated" if active else "deactivated", user)
    return True
