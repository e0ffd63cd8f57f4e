"""Stages that are already closed count as closed with the results that they have now."""

from typing import Any

from django.db import migrations
from django.db.models import Sum


def record_totals(apps: Any, schema_editor: Any) -> None:
    stages, outcomes = (apps.get_model("programs", name)._base_manager for name in ("Stage", "Outcome"))
    for pk, deleted_at in list(stages.filter(closed=True).values_list("pk", "deleted_at")):
        # A deleted stage's records share its deletion time, and come back with it.
        sums = outcomes.filter(stage=pk, excluded=False, deleted_at=deleted_at).aggregate(
            trials=Sum("trials"), time=Sum("time"), failures=Sum("failures")
        )
        totals = [float(sums["trials"] or sums["time"] or 0), sums["failures"] or 0]
        if any(totals):
            stages.filter(pk=pk).update(totals_at_closing=totals)


class Migration(migrations.Migration):
    dependencies = [("programs", "0002_sequential_and_closing")]

    operations = [migrations.RunPython(record_totals, migrations.RunPython.noop)]
