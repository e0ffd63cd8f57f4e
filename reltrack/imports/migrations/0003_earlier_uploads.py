from typing import Any

from django.db import migrations


def gather(apps: Any, schema_editor: Any) -> None:
    """Each product's stored imports become a source. Its mode is asked if a file ever names it."""
    kept = apps.get_model("imports", "Import").objects.filter(
        content="outcomes", status__in=["stored", "undone"]
    )
    for product in list(kept.order_by("product").values_list("product", flat=True).distinct()):
        source, _ = apps.get_model("programs", "Source").objects.get_or_create(
            product_id=product, name_key="earlier uploads", defaults={"name": "Earlier uploads"}
        )
        kept.filter(product=product).update(source=source)


class Migration(migrations.Migration):
    dependencies = [("imports", "0002_sources")]

    operations = [migrations.RunPython(gather, migrations.RunPython.noop)]
