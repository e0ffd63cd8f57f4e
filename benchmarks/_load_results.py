"""Results for the data of `_load_data`. Ten products are computed, and their twins get copies, to save minutes."""

import os

from django.db import transaction
from django.utils import timezone

from reltrack.assessments.catch_up import catch_up
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs.models import Product

twins = Product.with_deleted.filter(pk__range=(11, int(os.environ["PRODUCTS"])))
twins.update(deleted_at=timezone.now())
catch_up()
run_pending()
twins.update(deleted_at=None)

with transaction.atomic():
    for table in (relation.related_model for relation in Product._meta.related_objects):
        if hasattr(table, "result") and hasattr(table, "revision"):
            originals = {row.product_id % 10: row for row in table.objects.filter(product__lte=10)}
            for pk in twins.values_list("pk", flat=True) if originals else []:
                row = originals[pk % 10]
                row.pk, row.product_id = None, pk
                row.save(force_insert=True)
                if table.__name__ == "Assessment":
                    twins.filter(pk=pk).update(assessment=row)
catch_up()  # Whatever could not be copied.
run_pending()
