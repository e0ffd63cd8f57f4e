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
            name="Sample",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(editable=False, null=True)),
                (
                    "name",
                    models.CharField(
                        help_text="Samples with one name and unit are followed from stage to stage.",
                        max_length=200,
                    ),
                ),
                ("name_key", models.TextField(editable=False)),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("life", "Life"),
                            ("strength", "Strength"),
                            ("stress", "Stress"),
                            ("repair_time", "Repair time"),
                        ],
                        default="life",
                        max_length=20,
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        help_text="Such as hours, cycles or MPa. Changing it later does not convert the values.",
                        max_length=40,
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("entered", "Its own values"),
                            ("records_by_serial", "The stage's records, a unit for each serial"),
                            ("records", "The stage's records, a unit for each record"),
                        ],
                        default="entered",
                        max_length=20,
                    ),
                ),
                (
                    "stopped_by_clock",
                    models.BooleanField(
                        default=False,
                        help_text="Not at a planned number of failures. With survivors, limits are approximate.",
                        verbose_name="the test was stopped by the clock",
                    ),
                ),
                ("note", models.TextField(blank=True, max_length=2000)),
                (
                    "model",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("weibull", "Weibull"),
                            ("lognormal", "Lognormal"),
                            ("normal", "Normal"),
                            ("exponential", "Exponential"),
                            ("loglogistic", "Loglogistic"),
                            ("logistic", "Logistic"),
                            ("extreme_value", "Smallest extreme value"),
                            ("exponential2", "Two-parameter exponential"),
                            ("exponential2_truncated", "Truncated two-parameter exponential"),
                        ],
                        help_text="Choose it before you see the results: a later change is noted beside them.",
                        max_length=30,
                    ),
                ),
                (
                    "shape",
                    models.FloatField(
                        blank=True,
                        help_text="Weibull only: a shape known from experience. The model then needs no failure.",
                        null=True,
                        verbose_name="assumed shape",
                    ),
                ),
                (
                    "confidence",
                    models.FloatField(
                        blank=True, help_text="One-sided. Left out, it is the product's.", null=True
                    ),
                ),
                ("questions", models.JSONField(blank=True, default=list)),
                (
                    "against_mean",
                    models.FloatField(
                        blank=True,
                        help_text="Or the other side as a known value, in this sample's unit.",
                        null=True,
                    ),
                ),
                (
                    "against_deviation",
                    models.FloatField(
                        blank=True,
                        help_text="Its standard deviation, if it is normal and not a fixed value.",
                        null=True,
                    ),
                ),
                ("model_changed_after_data", models.BooleanField(default=False, editable=False)),
                (
                    "against_sample",
                    models.ForeignKey(
                        blank=True,
                        help_text="For stress-strength reliability: the other side, as a sample of this stage.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="samples.sample",
                    ),
                ),
                (
                    "stage",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="samples",
                        to="programs.stage",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Analysis",
            fields=[
                (
                    "sample",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="analysis",
                        serialize=False,
                        to="samples.sample",
                    ),
                ),
                ("revision", models.PositiveBigIntegerField()),
                ("software_version", models.CharField(max_length=50)),
                ("inputs_digest", models.CharField(max_length=64)),
                ("computed_at", models.DateTimeField()),
                ("result", models.JSONField()),
                ("details", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name="Observation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(editable=False, null=True)),
                ("value", models.FloatField()),
                (
                    "failed",
                    models.BooleanField(
                        default=True,
                        help_text="Otherwise suspended: it still worked at this value, or was still in repair.",
                    ),
                ),
                ("count", models.PositiveIntegerField(default=1)),
                ("serial", models.CharField(blank=True, max_length=200, verbose_name="unit serial")),
                ("note", models.TextField(blank=True, max_length=2000)),
                (
                    "excluded",
                    models.BooleanField(
                        default=False, help_text="Keep the value, but leave it out of every result."
                    ),
                ),
                ("exclusion_reason", models.TextField(blank=True, max_length=2000)),
                (
                    "added_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="programs.change",
                    ),
                ),
                (
                    "sample",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="observations",
                        to="samples.sample",
                    ),
                ),
                (
                    "withdrawn_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="programs.change",
                    ),
                ),
            ],
            options={
                "verbose_name": "value",
                "ordering": ["pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="sample",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at", None)),
                fields=("stage", "name_key"),
                name="sample_name_unique",
            ),
        ),
        migrations.AddConstraint(
            model_name="sample",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "model__in",
                        [
                            "weibull",
                            "lognormal",
                            "normal",
                            "exponential",
                            "loglogistic",
                            "logistic",
                            "extreme_value",
                            "exponential2",
                            "exponential2_truncated",
                        ],
                    ),
                    ("purpose__in", ["life", "strength", "stress", "repair_time"]),
                    ("source__in", ["entered", "records_by_serial", "records"]),
                ),
                name="sample_choices_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="observation",
            constraint=models.CheckConstraint(
                condition=models.Q(("count__range", (1, 1000000000))), name="observation_has_units"
            ),
        ),
        migrations.AddConstraint(
            model_name="observation",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("excluded", False), models.Q(("exclusion_reason", ""), _negated=True), _connector="OR"
                ),
                name="observation_exclusion_has_reason",
            ),
        ),
    ]
