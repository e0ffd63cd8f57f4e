from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from reltrack.accounts import membership, sponsorship
from reltrack.accounts.forms import InvitationForm, RoleForm
from reltrack.accounts.links import full_address
from reltrack.accounts.models import Invitation
from reltrack.accounts.password_reset import resettable_by
from reltrack.accounts.views import posted, signed_in
from reltrack.programs import access
from reltrack.programs.choices import Role
from reltrack.programs.models import Membership
from reltrack.programs.views.context import frame, program_context


@require_http_methods(["GET", "HEAD", "POST"])
def members(request: HttpRequest, pk: int) -> HttpResponse:
    needed = Role.MANAGER if request.method == "POST" else Role.VIEWER
    context = program_context(request, pk, needed, tab="members")
    user, program, form = signed_in(request), context["program"], InvitationForm(posted(request))
    if form.is_valid():
        path = membership.invite(user, program, **form.cleaned_data)
        context |= {"link": full_address(request, path), "invited": form.cleaned_data["name"]}
        form = InvitationForm()
    context |= {
        "title": "Members",
        "members": program.memberships.select_related("user").order_by("user__username"),
    }
    if context["can_manage"]:
        context |= {
            "form": form,
            "roles": Role.choices,
            "invitations": program.invitations.select_related("issued_by").order_by("-pk"),
            "needing_a_link": sponsorship.needing_a_link(User.objects.filter(memberships__program=program)),
            "resettable": set(resettable_by(user).values_list("pk", flat=True)),
        }
    return render(request, "accounts/members.html", context)


@require_POST
def set_role(request: HttpRequest, pk: int) -> HttpResponse:
    member, form = access.fetch(request.user, Membership, pk, Role.MANAGER), RoleForm(request.POST)
    if not form.is_valid():
        raise BadRequest("There is no such role.")
    try:
        membership.set_role(request.user, member, form.cleaned_data["role"])
        messages.success(request, f"{member.user} now has the {form.cleaned_data['role']} role.")
    except ValidationError as error:
        messages.error(request, error.message)
    return redirect("program-members", member.program_id)


@require_http_methods(["GET", "HEAD", "POST"])
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    member = access.fetch(request.user, Membership, pk)
    leaving = member.user_id == request.user.pk
    if not leaving:
        access.require(request.user, member.program, Role.MANAGER)
    if request.method != "POST":
        context = frame(request, member.program) | {"member": member, "leaving": leaving}
        return render(request, "accounts/remove_member.html", context)
    try:
        membership.remove(request.user, member)
    except ValidationError as error:
        messages.error(request, error.message)
    else:
        messages.success(request, f"{member.user} is no longer a member of “{member.program}”.")
        if leaving:
            return redirect("home")
    return redirect("program-members", member.program_id)


@require_POST
def revoke_invitation(request: HttpRequest, pk: int) -> HttpResponse:
    invitation = access.fetch(request.user, Invitation, pk, Role.MANAGER)
    membership.revoke(request.user, invitation)
    messages.success(request, f"The link for {invitation.name} no longer works.")
    return redirect("program-members", invitation.program_id)
