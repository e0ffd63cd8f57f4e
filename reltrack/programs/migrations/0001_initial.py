import django.core.serializers.json
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("assessments", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Program",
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
                ("name", models.CharField(max_length=200)),
                ("description", models.TextField(blank=True, max_length=2000)),
            ],
            options={
                "ordering": ["name", "pk"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("name", ""), _negated=True), name="program_has_name"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Product",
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
                ("name", models.CharField(max_length=200)),
                ("description", models.TextField(blank=True, max_length=2000)),
                (
                    "kind",
                    models.CharField(choices=[("pass_fail", "Pass/fail"), ("timed", "Timed")], max_length=10),
                ),
                ("confidence", models.FloatField(default=0.9, help_text="One-sided, from 0.5 to 0.9999.")),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("lexicographic", "Lexicographic"),
                            ("adaptive", "Adaptive"),
                            ("classical", "Classical"),
                        ],
                        default="lexicographic",
                        max_length=15,
                    ),
                ),
                (
                    "requirement",
                    models.FloatField(
                        blank=True,
                        help_text="A reliability such as 0.95 or, for a timed product, an MTBF.",
                        null=True,
                    ),
                ),
                (
                    "mission_time",
                    models.FloatField(
                        blank=True,
                        help_text="Timed products: also state the reliability over a mission this long.",
                        null=True,
                    ),
                ),
                (
                    "time_unit",
                    models.CharField(
                        choices=[
                            ("hours", "hours"),
                            ("minutes", "minutes"),
                            ("seconds", "seconds"),
                            ("days", "days"),
                            ("cycles", "cycles"),
                            ("km", "km"),
                            ("miles", "miles"),
                        ],
                        default="hours",
                        help_text="Timed products: the unit of all times.",
                        max_length=10,
                    ),
                ),
                ("method_changed_after_data", models.BooleanField(default=False, editable=False)),
                ("revision", models.PositiveBigIntegerField(default=0, editable=False)),
                (
                    "assessment",
                    models.OneToOneField(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="assessments.assessment",
                    ),
                ),
                (
                    "program",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="products",
                        to="programs.program",
                    ),
                ),
            ],
            options={
                "ordering": ["name", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[("viewer", "Viewer"), ("lab", "Lab"), ("manager", "Manager")], max_length=10
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="memberships",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "program",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="memberships",
                        to="programs.program",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveBigIntegerField(null=True)),
                ("actor_name", models.CharField(max_length=150)),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("action", models.CharField(max_length=30)),
                ("subject_type", models.CharField(max_length=100)),
                ("subject_id", models.BigIntegerField()),
                ("subject_name", models.TextField()),
                (
                    "fields",
                    models.JSONField(default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder),
                ),
                ("reason", models.TextField(blank=True)),
                (
                    "actor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="programs.product",
                    ),
                ),
                (
                    "program",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="programs.program",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Stage",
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
                ("name", models.CharField(max_length=200)),
                ("name_key", models.TextField(editable=False)),
                (
                    "position",
                    models.PositiveIntegerField(
                        blank=True, help_text="1 is the oldest stage. Left out, it goes last."
                    ),
                ),
                ("what_changed", models.TextField(blank=True, max_length=2000)),
                ("start_date", models.DateField(blank=True, null=True)),
                ("end_date", models.DateField(blank=True, null=True)),
                (
                    "planned_size",
                    models.FloatField(
                        blank=True,
                        help_text="Trials, or test time. Fix it before the stage's results come in.",
                        null=True,
                    ),
                ),
                (
                    "planned_value",
                    models.FloatField(
                        blank=True,
                        help_text="The reliability, or MTBF, that the plan expects of this stage.",
                        null=True,
                    ),
                ),
                (
                    "closed",
                    models.BooleanField(
                        default=False, help_text="Testing is finished: the verdict is no longer provisional."
                    ),
                ),
                (
                    "starts_baseline",
                    models.BooleanField(
                        default=False,
                        help_text="Earlier stages then lend nothing to this one or later ones.",
                        verbose_name="starts a new baseline",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="stages",
                        to="programs.product",
                    ),
                ),
            ],
            options={
                "ordering": ["product_id", "position"],
            },
        ),
        migrations.CreateModel(
            name="Outcome",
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
                ("trials", models.PositiveIntegerField(blank=True, null=True)),
                ("time", models.DecimalField(blank=True, decimal_places=9, max_digits=22, null=True)),
                ("failures", models.PositiveIntegerField()),
                (
                    "ended_in_failure",
                    models.BooleanField(
                        default=False,
                        help_text="The failure's time is then known. Otherwise it fell somewhere within the run.",
                        verbose_name="the run ended at its failure",
                    ),
                ),
                ("date", models.DateField(blank=True, null=True)),
                ("lab", models.CharField(blank=True, max_length=200)),
                ("serial", models.CharField(blank=True, max_length=200, verbose_name="unit serial")),
                (
                    "record_id",
                    models.CharField(
                        blank=True,
                        help_text="The lab's own id. A stage accepts each id once.",
                        max_length=200,
                    ),
                ),
                ("failure_mode", models.CharField(blank=True, max_length=200)),
                ("note", models.TextField(blank=True, max_length=2000)),
                (
                    "excluded",
                    models.BooleanField(
                        default=False, help_text="Keep the record, but leave it out of every result."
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
                    "stage",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="outcomes",
                        to="programs.stage",
                    ),
                ),
            ],
            options={
                "verbose_name": "record",
                "ordering": ["pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="product",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at", None)),
                fields=("program", "name"),
                name="product_name_unique",
            ),
        ),
        migrations.AddConstraint(
            model_name="product",
            constraint=models.CheckConstraint(
                condition=models.Q(("name", ""), _negated=True), name="product_has_name"
            ),
        ),
        migrations.AddConstraint(
            model_name="product",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("kind__in", ["pass_fail", "timed"]),
                    ("method__in", ["lexicographic", "adaptive", "classical"]),
                    ("time_unit__in", ["hours", "minutes", "seconds", "days", "cycles", "km", "miles"]),
                ),
                name="product_choices_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="product",
            constraint=models.CheckConstraint(
                condition=models.Q(("confidence__range", (0.5, 0.9999))), name="product_confidence_in_range"
            ),
        ),
        migrations.AddConstraint(
            model_name="product",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("requirement", None),
                        models.Q(("requirement__gt", 0), ("requirement__lte", 1000000000000)),
                        _connector="OR",
                    ),
                    models.Q(
                        ("kind", "timed"), ("requirement", None), ("requirement__lt", 1), _connector="OR"
                    ),
                ),
                name="product_requirement_in_range",
            ),
        ),
        migrations.AddConstraint(
            model_name="product",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("mission_time", None),
                        models.Q(("mission_time__gt", 0), ("mission_time__lte", 1000000000000)),
                        _connector="OR",
                    ),
                    models.Q(("kind", "timed"), ("mission_time", None), _connector="OR"),
                ),
                name="product_mission_time_in_range",
            ),
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.UniqueConstraint(fields=("program", "user"), name="one_role_per_member"),
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.CheckConstraint(
                condition=models.Q(("role__in", ["viewer", "lab", "manager"])), name="membership_role_known"
            ),
        ),
        migrations.AddConstraint(
            model_name="stage",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at", None)),
                fields=("product", "name_key"),
                name="stage_name_unique",
            ),
        ),
        migrations.AddConstraint(
            model_name="stage",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at", None)),
                fields=("product", "position"),
                name="stage_position_unique",
            ),
        ),
        migrations.AddConstraint(
            model_name="stage",
            constraint=models.CheckConstraint(
                condition=models.Q(("name", ""), _negated=True), name="stage_has_name"
            ),
        ),
        migrations.AddConstraint(
            model_name="stage",
            constraint=models.CheckConstraint(
                condition=models.Q(("end_date__gte", models.F("start_date"))), name="stage_dates_in_order"
            ),
        ),
        migrations.AddConstraint(
            model_name="stage",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("planned_size", None),
                        models.Q(("planned_size__gt", 0), ("planned_size__lte", 1000000000000)),
                        _connector="OR",
                    ),
                    models.Q(
                        ("planned_value", None),
                        models.Q(("planned_value__gt", 0), ("planned_value__lte", 1000000000000)),
                        _connector="OR",
                    ),
                ),
                name="stage_plan_in_range",
            ),
        ),
        migrations.AddIndex(
            model_name="outcome",
            index=models.Index(fields=["stage", "deleted_at", "updated_at"], name="outcome_by_stage"),
        ),
        migrations.AddConstraint(
            model_name="outcome",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at", None), models.Q(("record_id", ""), _negated=True)),
                fields=("stage", "record_id"),
                name="outcome_record_id_unique",
            ),
        ),
        migrations.AddConstraint(
            model_name="outcome",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("failures__lte", models.F("trials")),
                        ("trials__isnull", False),
                        ("trials__range", (1, 1000000000)),
                        ("ended_in_failure", False),
                        ("time", None),
                    ),
                    models.Q(
                        ("failures__lte", 1000000000),
                        ("time__isnull", False),
                        ("time__range", (0, 1000000000000)),
                        ("trials", None),
                    ),
                    _connector="OR",
                ),
                name="outcome_has_trials_or_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="outcome",
            constraint=models.CheckConstraint(
                condition=models.Q(("ended_in_failure", False), ("failures__gt", 0), _connector="OR"),
                name="outcome_ending_failure_exists",
            ),
        ),
        migrations.AddConstraint(
            model_name="outcome",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("excluded", False), models.Q(("exclusion_reason", ""), _negated=True), _connector="OR"
                ),
                name="outcome_exclusion_has_reason",
            ),
        ),
    ]
