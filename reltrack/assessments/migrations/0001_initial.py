import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Assessment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveBigIntegerField()),
                ("computed_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("last_data_at", models.DateTimeField(null=True)),
                ("digest", models.JSONField(default=dict)),
                ("result", models.JSONField()),
            ],
        ),
    ]
