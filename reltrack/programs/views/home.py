from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from reltrack.programs import access
from reltrack.programs.choices import Role
from reltrack.programs.models import Membership, Program


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    roles = dict(Membership.objects.filter(user=request.user.pk).values_list("program", "role"))
    programs = (
        access.visible(request.user, Program.with_deleted.all())
        .annotate(product_count=Count("products", filter=Q(products__deleted_at=None)))
        .order_by("name")
    )
    context = {
        "programs": [(p, Role(roles[p.pk]).label) for p in programs if not p.deleted_at],
        "may_create": access.may_create_programs(request.user),
        "deleted": [p for p in programs if p.deleted_at and roles[p.pk] == Role.MANAGER],
    }
    return render(request, "programs/home.html", context)
