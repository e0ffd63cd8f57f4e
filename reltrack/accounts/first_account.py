"""There is no default password: whoever can read the server's output creates the first account."""

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from reltrack.accounts.links import sign_in_as
from reltrack.accounts.models import SetupLink, digest, new_link_secret
from reltrack.programs.choices import Role
from reltrack.programs.models import Membership, Program


@transaction.atomic
def new_setup_path() -> str | None:
    """Replace any earlier link. None once an account exists."""
    SetupLink.objects.all().delete()
    if User.objects.exists():
        return None
    secret = new_link_secret()
    SetupLink.objects.create(digest=digest(secret))
    return reverse("setup", args=[secret])


def adopt_memberless_programs(user: User) -> list[Program]:
    """The sample program is loaded before there is anyone to manage it."""
    programs = list(Program.objects.filter(memberships=None))
    Membership.objects.bulk_create(Membership(program=p, user=user, role=Role.MANAGER) for p in programs)
    return programs


@login_not_required
@never_cache
def setup(request: HttpRequest, secret: str) -> HttpResponse:
    link = SetupLink.objects.filter(digest=digest(secret))
    if link.exists() and not User.objects.exists():
        form: UserCreationForm[User] = UserCreationForm(
            request.POST if request.method == "POST" else None, label_suffix=""
        )
        if not form.is_valid():
            return render(request, "accounts/setup.html", {"form": form})
        user = form.save(commit=False)
        user.is_superuser = user.is_staff = True
        with transaction.atomic():
            if link.delete()[0]:  # Of two requests at once, only one deletes it.
                user.save()
                programs = adopt_memberless_programs(user)
                sign_in_as(request, user)
                return redirect(programs[0] if programs else "home")
    return render(request, "accounts/setup.html", status=404)
