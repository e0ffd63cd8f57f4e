from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.models import User
from django.contrib.messages.views import SuccessMessageMixin
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.views.decorators.http import require_http_methods, require_POST

from reltrack.accounts import password_reset
from reltrack.accounts.forms import AccountChoiceForm, RenewalForm
from reltrack.accounts.links import full_address, local_path, sign_in_as
from reltrack.accounts.middleware import RENEWED, must_renew
from reltrack.accounts.views import as_operator, posted, signed_in
from reltrack.programs import access
from reltrack.programs.choices import Role
from reltrack.programs.models import Membership
from reltrack.programs.views.context import frame


class ChangePassword(SuccessMessageMixin, auth_views.PasswordChangeView):
    template_name = "accounts/change_password.html"
    success_url = reverse_lazy("home")
    success_message = "Your password was changed, and your other browsers were signed out."


@require_http_methods(["GET", "HEAD", "POST"])
def renew(request: HttpRequest) -> HttpResponse:
    """A sponsored account is about to enter a further program, in this browser."""
    user, wanted = signed_in(request), request.POST.get("next", "")
    if not must_renew(request, user):
        return redirect("password-change")
    form = RenewalForm(user, posted(request))
    if not form.is_valid():
        return render(request, "accounts/renew_password.html", {"form": form, "next": wanted})
    with transaction.atomic():
        form.save()
    update_session_auth_hash(request, user)
    request.session[RENEWED] = True
    return redirect(local_path(wanted))


@require_POST
def link_for_member(request: HttpRequest, pk: int) -> HttpResponse:
    member = access.fetch(request.user, Membership, pk, Role.MANAGER)
    context = frame(request, member.program) | _new_link(request, member.user)
    return render(request, "accounts/reset_link.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def link_for_anyone(request: HttpRequest) -> HttpResponse:
    operator = as_operator(request)
    form: Any = AccountChoiceForm(posted(request))
    form.fields["account"].queryset = password_reset.resettable_by(operator).order_by("username")
    context = _new_link(request, form.cleaned_data["account"]) if form.is_valid() else {"form": form}
    return render(request, "accounts/reset_link.html", context)


def _new_link(request: HttpRequest, account: User) -> dict[str, Any]:
    return {
        "account": account,
        "link": full_address(request, password_reset.issue(signed_in(request), account)),
    }


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def reset(request: HttpRequest, secret: str) -> HttpResponse:
    try:
        link = password_reset.open_link(secret)
        if link is None:
            raise Http404
        form = SetPasswordForm(link.user, posted(request))
        if not form.is_valid():
            return render(request, "accounts/reset_password.html", {"form": form, "account": link.user})
        form.save(commit=False)
        password_reset.use(link)
    except Http404:
        return render(request, "accounts/dead_link.html", status=404)
    sign_in_as(request, link.user)
    messages.success(request, "Your new password is set.")
    return redirect("home")
