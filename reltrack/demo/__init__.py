"""The sample program of `reltrack serve --demo`."""

from django.contrib.auth.models import User
from django.db import transaction

from reltrack.accounts.first_account import adopt_memberless_programs
from reltrack.assessments.tasks import recompute
from reltrack.demo.growth_models import add_growth_model_product
from reltrack.demo.products import add_products
from reltrack.demo.samples import add_samples
from reltrack.programs import writes
from reltrack.programs.models import Program

NAME = "Sample program"


def load_demo() -> None:
    """Add the sample program on the first start only, so that what was tried out in it stays."""
    if not Program.with_deleted.exists():
        with transaction.atomic():
            description = "Invented sample data, except where a product's description names a publication."
            program = writes.create(None, Program, {"name": NAME, "description": description})
            add_products(program)
            add_growth_model_product(program)
            add_samples(program)
        # The first page should have its statuses. Slower analyses follow in the background.
        for product in program.products.all():
            recompute.work(product.pk)
    if user := User.objects.order_by("pk").first():
        adopt_memberless_programs(user)
