from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assessments", "0002_initial"),
        ("programs", "0001_initial"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="product",
            name="product_choices_known",
        ),
        migrations.AddField(
            model_name="stage",
            name="stopped_on_results",
            field=models.BooleanField(
                blank=True,
                help_text="For a closed stage: did its results decide when it stopped? Null if nobody has said.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="stage",
            name="totals_at_closing",
            field=models.JSONField(editable=False, null=True),
        ),
        migrations.AlterField(
            model_name="product",
            name="method",
            field=models.CharField(
                choices=[
                    ("lexicographic", "Lexicographic"),
                    ("adaptive", "Adaptive"),
                    ("classical", "Classical"),
                    ("sequential", "Sequential"),
                ],
                default="lexicographic",
                max_length=15,
            ),
        ),
        migrations.AlterField(
            model_name="stage",
            name="closed",
            field=models.BooleanField(default=False, help_text="Testing is finished."),
        ),
        migrations.AddConstraint(
            model_name="product",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("kind__in", ["pass_fail", "timed"]),
                    ("method__in", ["lexicographic", "adaptive", "classical", "sequential"]),
                    ("time_unit__in", ["hours", "minutes", "seconds", "days", "cycles", "km", "miles"]),
                ),
                name="product_choices_known",
            ),
        ),
    ]
