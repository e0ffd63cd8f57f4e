"""Holds sponsored accounts' browsers to the rules in `sponsorship`."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.contrib.auth import logout
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import resolve

from reltrack.accounts import sponsorship

ENTERED = "entered_program"  # In the session that has just joined or created it, until a new password is set.


def entered(request: HttpRequest, user: User, program_id: int) -> None:
    if not sponsorship.is_confined(user):
        return
    if user.has_usable_password():
        request.session[ENTERED] = program_id
    else:  # Single sign-on admits one person only.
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
                entered(request, request.user, created.kwargs["pk"])
        return response

    def process_view(self, request: HttpRequest, *_: Any) -> HttpResponse | None:
        if not isinstance(user := request.user, User):
            return None
        if ENTERED in request.session:
            allowed = request.resolver_match and request.resolver_match.url_name in (
                "password-renew",
                "sign-out",
            )
            return None if allowed else redirect("password-renew")
        if objection := sponsorship.objection(user):
            logout(request)
            if request.resolver_match and request.resolver_match.url_name == "password-reset":
                return None
        if refusal := objection or refusal_in_api(request, user):
            raise PermissionDenied(refusal)
        return None


def _is_post_to(request: HttpRequest, route: str) -> bool:
    return request.method == "POST" and getattr(request.resolver_match, "url_name", None) == route
