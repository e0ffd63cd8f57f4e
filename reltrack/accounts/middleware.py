"""Holds sponsored accounts' browsers to the rules in `sponsorship`."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.contrib.auth import logout
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import resolve

from reltrack.accounts import sponsorship
from reltrack.accounts.forms import RenewalForm

RENEWED = "renewed_password"  # In the session that chose the present password, which no sponsor then knows.


def must_renew(request: HttpRequest, user: User) -> bool:
    """Single sign-on admits one person only, so it needs no new password."""
    return RENEWED not in request.session and user.has_usable_password() and sponsorship.is_confined(user)


def ask_to_renew(request: HttpRequest, user: User) -> HttpResponse:
    """Before a further program is entered: afterwards, closing the browser would lock the account."""
    return render(request, "accounts/renew_password.html", {"form": RenewalForm(user), "next": request.path})


def entered(user: User, program_id: int) -> None:
    if sponsorship.is_confined(user):
        sponsorship.admit_to(user, program_id)


def refusal_in_api(request: HttpRequest, user: User) -> str | None:
    if _is_post_to(request, "api-program-list") and sponsorship.is_confined(user):
        return "A manager's reset link set this account's password, so it can create programs only in the browser."
    return None


class SponsoredSessions:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if _is_post_to(request, "program-new") and response.status_code == 302:
            created = resolve(urlsplit(response["Location"]).path)
            if isinstance(request.user, User) and created.url_name == "program":
                entered(request.user, created.kwargs["pk"])
        return response

    def process_view(self, request: HttpRequest, *_: Any) -> HttpResponse | None:
        if not isinstance(user := request.user, User):
            return None
        route = getattr(request.resolver_match, "url_name", None)
        if objection := sponsorship.objection(user):
            logout(request)
            if route == "password-reset":
                return None
        if refusal := objection or refusal_in_api(request, user):
            raise PermissionDenied(refusal)
        return ask_to_renew(request, user) if route == "program-new" and must_renew(request, user) else None


def _is_post_to(request: HttpRequest, route: str) -> bool:
    return request.method == "POST" and getattr(request.resolver_match, "url_name", None) == route
