from django.contrib.auth.models import User
from django.core.management.base import CommandError


def active_user(username: str) -> User:
    user = User.objects.filter(username=username, is_active=True).first()
    if user is None:
        raise CommandError(f"There is no active user named “{username}”.")
    return user
