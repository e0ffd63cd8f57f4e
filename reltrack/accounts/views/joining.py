from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.db import IntegrityError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from reltrack.accounts import membership
from reltrack.accounts.links import sign_in_as
from reltrack.accounts.middleware import ask_to_renew, entered, must_renew
from reltrack.accounts.models import Invitation
from reltrack.accounts.views import posted


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def join(request: HttpRequest, secret: str) -> HttpResponse:
    """Only a POST uses the link up: chat and mail programs open links to preview them."""
    try:
        invitation = membership.open_invitation(secret)
        if invitation is None:
            raise Http404
        if isinstance(request.user, User):
            return _join_with_account(request, invitation, request.user)
        return _join_as_newcomer(request, invitation)
    except Http404:
        return render(request, "accounts/dead_link.html", status=404)


def _join_with_account(request: HttpRequest, invitation: Invitation, user: User) -> HttpResponse:
    if invitation.program.memberships.filter(user=user).exists():
        messages.info(request, f"You are already a member. The link still works for {invitation.name}.")
    elif must_renew(request, user):
        return ask_to_renew(request, user)
    elif request.method == "POST":
        membership.accept(invitation, user)
        entered(user, invitation.program_id)
    else:
        return render(request, "accounts/join.html", {"invitation": invitation})
    return redirect(invitation.program)


def _join_as_newcomer(request: HttpRequest, invitation: Invitation) -> HttpResponse:
    form: UserCreationForm[User] = UserCreationForm(posted(request))
    if form.is_valid():
        user = form.save(commit=False)
        try:
            membership.accept(invitation, user)
        except IntegrityError:
            form.add_error("username", "Someone has just taken this name.")
        else:
            sign_in_as(request, user)
            return redirect(invitation.program)
    return render(request, "accounts/join.html", {"invitation": invitation, "form": form})
