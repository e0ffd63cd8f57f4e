import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("programs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Report",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("note", models.TextField(blank=True, max_length=2000)),
                ("frozen_by", models.CharField(editable=False, max_length=150)),
                ("frozen_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("software_version", models.CharField(editable=False, max_length=50)),
                ("content", models.JSONField(editable=False)),
                ("html", models.TextField(editable=False)),
                (
                    "product",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="reports",
                        to="programs.product",
                    ),
                ),
                (
                    "program",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reports",
                        to="programs.program",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
    ]
