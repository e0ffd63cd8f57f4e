"""The operator's page of accounts."""

from django.contrib import messages
from django.contrib.auth.models import Group, User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from reltrack.accounts import activation, membership, sponsorship
from reltrack.accounts.forms import AppointmentForm, CreatorsForm
from reltrack.accounts.views import as_operator
from reltrack.programs.access import CREATORS
from reltrack.programs.models import Program


@require_safe
def accounts(request: HttpRequest) -> HttpResponse:
    as_operator(request)
    group = Group.objects.filter(name=CREATORS).first()
    people = User.objects.annotate(programs=Count("memberships")).prefetch_related("identities")
    context = {
        "people": people.order_by("-is_active", "username"),
        "needing_a_link": sponsorship.needing_a_link(User.objects.all()),
        "unmanaged": [
            (program, AppointmentForm(auto_id=f"program-{program.pk}-%s"))
            for program in membership.programs_without_a_manager()
        ],
        "creators": CreatorsForm(initial={"limited": bool(group), "people": group and group.user_set.all()}),
    }
    return render(request, "accounts/accounts.html", context)


@require_POST
def set_active(request: HttpRequest, pk: int, active: bool) -> HttpResponse:
    operator, user = as_operator(request), get_object_or_404(User, pk=pk)
    if user == operator:
        messages.error(request, "Only another operator, or the command on the server, can deactivate you.")
    elif activation.set_active(operator, user, active):
        done = "can sign in again" if active else "is signed out, and their tokens and open links have ended"
        messages.success(request, f"{user} {done}.")
    return redirect("accounts")


@require_POST
@transaction.atomic
def set_creators(request: HttpRequest) -> HttpResponse:
    as_operator(request)
    if not (form := CreatorsForm(request.POST)).is_valid():
        messages.error(request, "One of these accounts is no longer active. Nothing was changed.")
    elif form.cleaned_data["limited"]:
        Group.objects.get_or_create(name=CREATORS)[0].user_set.set(form.cleaned_data["people"])
        messages.success(request, "Only operators and the people you chose can create programs.")
    else:
        Group.objects.filter(name=CREATORS).delete()
        messages.success(request, "Everyone can create programs.")
    return redirect("accounts")


@require_POST
def appoint(request: HttpRequest, pk: int) -> HttpResponse:
    operator, form = as_operator(request), AppointmentForm(request.POST)
    program = get_object_or_404(Program.with_deleted, pk=pk)
    try:
        if not form.is_valid():
            raise ValidationError("Choose an active account.")
        membership.appoint(operator, program, form.cleaned_data["manager"])
        messages.success(request, f"{form.cleaned_data['manager']} now manages “{program}”.")
    except ValidationError as error:
        messages.error(request, error.message)
    return redirect("accounts")
