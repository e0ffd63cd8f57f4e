from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("programs", "0005_quicker_records"),
    ]

    operations = [
        migrations.AddField(
            model_name="product",
            name="revision_stamp",
            field=models.PositiveBigIntegerField(default=0, editable=False),
        ),
    ]
