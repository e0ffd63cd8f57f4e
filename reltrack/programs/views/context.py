"""What the frame around every program or product page needs."""

from typing import Any

from django.http import HttpRequest

from reltrack.programs import access
from reltrack.programs.choices import Role
from reltrack.programs.models import Product, Program


def program_context(
    request: HttpRequest, pk: int, role: Role = Role.VIEWER, *, tab: str = ""
) -> dict[str, Any]:
    """Fetch the program through the access check, for a template that extends `programs/program_base.html`."""
    return frame(request, access.fetch(request.user, Program, pk, role), tab=tab)


def product_context(
    request: HttpRequest, pk: int, role: Role = Role.VIEWER, *, tab: str = ""
) -> dict[str, Any]:
    """Fetch the product through the access check, for a template that extends `programs/product_base.html`."""
    product = access.fetch(request.user, Product.objects.select_related("program", "assessment"), pk, role)
    return frame(request, product.program, product, tab=tab)


def frame(
    request: HttpRequest, program: Program, product: Product | None = None, *, tab: str = ""
) -> dict[str, Any]:
    role = access.role_in(request.user, program)
    return {
        "program": program,
        "product": product,
        "tab": tab,
        "role": role,
        "can_add_data": role.includes(Role.LAB),
        "can_manage": role.includes(Role.MANAGER),
    }
