from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from reltrack.accounts.forms import TokenForm
from reltrack.accounts.models import ApiToken
from reltrack.accounts.views import posted, signed_in


@require_http_methods(["GET", "HEAD", "POST"])
def tokens(request: HttpRequest) -> HttpResponse:
    user, form, secret = signed_in(request), TokenForm(posted(request)), None
    if form.is_valid():
        # Shown in this very answer: a redirect would have to keep it somewhere.
        name, read_only = form.cleaned_data["name"], form.cleaned_data["read_only"]
        secret = ApiToken.issue(user, name, read_only=read_only, expires_at=form.expires_at())
        form = TokenForm()
    context = {"form": form, "secret": secret, "tokens": user.api_tokens.order_by("-pk")}
    return render(request, "accounts/tokens.html", context)


@require_POST
def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(signed_in(request).api_tokens, pk=pk)
    token.delete()
    messages.success(request, f"The token “{token}” no longer works.")
    return redirect("tokens")
