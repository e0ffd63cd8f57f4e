import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("growth_models", "0001_initial"),
        ("programs", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="growthfit",
            name="product",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE, related_name="growth_fit", to="programs.product"
            ),
        ),
    ]
