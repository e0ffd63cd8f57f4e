"""The pages for members, invitations, passwords and tokens."""

from typing import cast

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, QueryDict


def signed_in(request: HttpRequest) -> User:
    """In a view that the middleware lets no anonymous visitor reach."""
    return cast(User, request.user)


def as_operator(request: HttpRequest) -> User:
    if not (user := signed_in(request)).is_superuser:
        raise PermissionDenied("This page is for the server's operator.")
    return user


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None
