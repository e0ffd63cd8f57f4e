"""The programs of `reltrack serve --demo`: an invented story, and examples from publications."""

from django.contrib.auth.models import User
from django.db import transaction

from reltrack.accounts.first_account import adopt_memberless_programs
from reltrack.assessments.tasks import recompute
from reltrack.demo.clock import days_ago
from reltrack.demo.growth_models import add_growth_model_product
from reltrack.demo.products import add_published_counts
from reltrack.demo.samples import add_samples, add_seal_requirement
from reltrack.demo.story import START, add_story
from reltrack.problems.tasks import reviewing
from reltrack.programs import writes
from reltrack.programs.models import Product, Program

STORY = {
    "name": "Sample program: a cargo drone",
    "description": "Invented sample data: a drone's cargo hardware, after its design review.",
}
EXAMPLES = {
    "name": "Worked examples from publications",  # The first account lands on the name that sorts first.
    "description": "Published data. Each product names its source, and says what is invented.",
}


def load_demo() -> None:
    """Add the programs on the first start only, so that what was tried out in them stays."""
    if not Program.with_deleted.exists():
        with transaction.atomic():
            with days_ago(START):
                story = writes.create(None, Program, STORY)
                examples = writes.create(None, Program, EXAMPLES)
                add_published_counts(examples)
                add_seal_requirement(add_samples(story, published_in=examples))
            add_story(story)
            add_growth_model_product(examples)
        # The first page should have its statuses and causes. Slower analyses follow in the background.
        for pk in Product.objects.values_list("pk", flat=True):
            recompute.work(pk)
            reviewing.work(pk)
    if user := User.objects.order_by("pk").first():
        adopt_memberless_programs(user)
