from dataclasses import asdict

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import Resolver404, resolve, reverse
from django.views.decorators.http import require_GET, require_http_methods

from reltrack.accounts import identities, membership, provider
from reltrack.accounts.links import full_address, local_path, sign_in_as
from reltrack.accounts.views import signed_in

_NEXT, _OFFERED = "sso_next", "sso_offered"


@login_not_required
@require_GET
def start(request: HttpRequest) -> HttpResponse:
    try:
        response = provider.send_to_provider(request, full_address(request, reverse("sso-callback")))
    except provider.SignOnFailed as failure:
        return _turn_back(request, failure)
    request.session[_NEXT] = local_path(request.GET.get("next", ""))
    return response


@login_not_required
@require_GET
def callback(request: HttpRequest) -> HttpResponse:
    try:
        claims = provider.claims_from(request)
        wanted = request.session.pop(_NEXT, reverse("home"))
        user = identities.user_of(claims)
        if request.user.is_authenticated and user != request.user:
            request.session[_OFFERED] = asdict(claims)  # A link on any site can lead here, so ask first.
            return redirect("sso-connect")
        user = user or _newcomer(claims, wanted)
        if not user.is_active:
            raise provider.SignOnFailed("This account is deactivated. Ask the server's operator.")
    except provider.SignOnFailed as failure:
        return _turn_back(request, failure)
    sign_in_as(request, user)
    return redirect(wanted)


@require_http_methods(["GET", "HEAD", "POST"])
def connect(request: HttpRequest) -> HttpResponse:
    if _OFFERED not in request.session:
        return redirect("password-change")
    if request.method != "POST":
        return render(request, "accounts/connect.html", {"claims": request.session[_OFFERED]})
    identities.connect(signed_in(request), identities.Claims(**request.session.pop(_OFFERED)))
    update_session_auth_hash(request, signed_in(request))
    messages.success(request, f"You can now sign in with {settings.OIDC_NAME}.")
    return redirect("home")


def _newcomer(claims: identities.Claims, wanted: str) -> User:
    if not User.objects.exists():  # It would void the link that creates the operator.
        raise provider.SignOnFailed("Create the first account with the link that the server printed.")
    if settings.OIDC_INVITED_ONLY and not _is_invitation(wanted):
        raise provider.SignOnFailed(
            "You have no account here yet. Ask a program's manager for an invitation link."
        )
    return identities.create_user(claims)


def _is_invitation(path: str) -> bool:
    try:
        route = resolve(path)
    except Resolver404:
        return False
    return route.url_name == "join" and membership.open_invitation(route.kwargs["secret"]) is not None


def _turn_back(request: HttpRequest, failure: provider.SignOnFailed) -> HttpResponse:
    messages.error(request, str(failure))
    return redirect("password-change" if request.user.is_authenticated else "sign-in")
