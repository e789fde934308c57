import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("stations", "0002_freeze_published"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Plan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField()),
                ("serial", models.PositiveIntegerField()),
                ("number", models.CharField(max_length=16, unique=True)),
                (
                    "purpose",
                    models.CharField(
                        choices=[("establish", "Establishing"), ("lift", "Lifting")], max_length=9
                    ),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[("A", "A"), ("B", "B"), ("C", "C"), ("lift", "Lift")], max_length=4
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("awaiting_validation", "Awaiting validation"),
                            ("ready", "Ready to switch"),
                            ("switching", "Being switched"),
                            ("awaiting_test", "Awaiting test"),
                            ("accepted", "Accepted"),
                            ("replaced", "Replaced"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="draft",
                        max_length=19,
                    ),
                ),
                (
                    "order",
                    models.JSONField(
                        default=dict, help_text="What the planner asked for, kept for recalculating."
                    ),
                ),
                (
                    "digest",
                    models.CharField(
                        help_text="Of the latest version and the work recorded on it.", max_length=64
                    ),
                ),
                ("stations", models.JSONField(default=list)),
                ("draft_round", models.PositiveIntegerField(default=1)),
                ("switching_round", models.PositiveIntegerField(default=1)),
                ("reason", models.TextField(blank=True, help_text="Why it was last rejected, or cancelled.")),
                ("created_at", models.DateTimeField(db_index=True)),
                ("state_since", models.DateTimeField()),
                ("coordinator_notified_at", models.DateTimeField(null=True)),
                (
                    "begun_at",
                    models.DateTimeField(
                        help_text="The first switch; without groups, the acceptance.", null=True
                    ),
                ),
                (
                    "received_at",
                    models.DateTimeField(help_text="When the coordinator received the lifting.", null=True),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "replaced_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replaced",
                        to="plans.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("number", models.PositiveBigIntegerField(primary_key=True, serialize=False)),
                ("at", models.DateTimeField(db_index=True)),
                ("username", models.TextField(blank=True, help_text="Empty for a command.")),
                ("name", models.TextField(blank=True)),
                ("action", models.CharField(max_length=40)),
                ("subject", models.TextField(blank=True)),
                ("before", models.JSONField(default=dict)),
                ("after", models.JSONField(default=dict)),
                ("previous", models.CharField(max_length=64, unique=True)),
                ("hash", models.CharField(max_length=64)),
                (
                    "plan",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="plans.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Deviation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("relay_group", models.TextField(db_index=True)),
                ("sections", models.TextField(help_text="The isolation numbers that the group feeds.")),
                (
                    "recorded",
                    models.CharField(
                        choices=[
                            ("N-H", "N-H"),
                            ("N-M", "N-M"),
                            ("N-L", "N-L"),
                            ("La-H", "La-H"),
                            ("La-M", "La-M"),
                            ("La-L", "La-L"),
                        ],
                        max_length=4,
                    ),
                ),
                (
                    "found",
                    models.CharField(
                        choices=[
                            ("N-H", "N-H"),
                            ("N-M", "N-M"),
                            ("N-L", "N-L"),
                            ("La-H", "La-H"),
                            ("La-M", "La-M"),
                            ("La-L", "La-L"),
                        ],
                        max_length=4,
                    ),
                ),
                ("remark", models.TextField(blank=True)),
                ("reported_at", models.DateTimeField()),
                ("note", models.TextField(blank=True)),
                ("noted_at", models.DateTimeField(null=True)),
                ("is_open", models.BooleanField(help_text="Its cause is not known.")),
                ("cause", models.TextField(blank=True)),
                (
                    "resolution",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("stay", "The position is to stay"),
                            ("go_back", "The position is to go back"),
                        ],
                        max_length=7,
                    ),
                ),
                (
                    "holds",
                    models.BooleanField(
                        default=False, help_text="It is to stay, and the group has not been raised since."
                    ),
                ),
                (
                    "noted_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "reported_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "cause_plan",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="plans.plan",
                    ),
                ),
                (
                    "note_on",
                    models.ForeignKey(
                        help_text="Follows a takeover until noted.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deviations",
                        to="plans.plan",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        help_text="Found on this plan.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="plans.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Condition",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("type", models.CharField(choices=[("A", "A"), ("B", "B"), ("C", "C")], max_length=1)),
                ("line", models.TextField()),
                ("track", models.TextField()),
                ("from_m", models.IntegerField()),
                ("to_m", models.IntegerField()),
                ("asked_from_m", models.IntegerField()),
                ("asked_to_m", models.IntegerField()),
                ("speed", models.PositiveSmallIntegerField()),
                ("starts", models.DateTimeField()),
                ("ends", models.DateTimeField(null=True)),
                ("cause", models.TextField()),
                ("locked_points", models.JSONField(default=dict)),
                ("omitted_routes", models.JSONField(default=list)),
                ("omitted_by", models.TextField(blank=True)),
                ("place", models.JSONField(help_text="The place in words, as a stored text.")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("planned", "Planned"),
                            ("in_force", "In force"),
                            ("lifted", "Lifted"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        db_index=True,
                        default="planned",
                        max_length=9,
                    ),
                ),
                ("in_force_at", models.DateTimeField(null=True)),
                ("accepted_at", models.DateTimeField(null=True)),
                ("lifted_at", models.DateTimeField(null=True)),
                (
                    "supersedes",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successors",
                        to="plans.condition",
                    ),
                ),
                (
                    "holder",
                    models.ForeignKey(
                        help_text="The plan that added it or last took it over.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="held",
                        to="plans.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Claim",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("relay_group", models.TextField(db_index=True)),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="claims", to="plans.plan"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Alert",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("found_higher", "Found higher than recorded"),
                            ("unprotected", "La not protected"),
                            ("follow_up", "Follow-up plan needed"),
                            ("test_failed", "Test failed"),
                            ("untested", "Routes not tested"),
                            ("stray_report", "Report that fits no plan"),
                            ("training", "La made on training data"),
                        ],
                        max_length=12,
                    ),
                ),
                ("text", models.JSONField()),
                ("relay_group", models.TextField(blank=True)),
                ("raised_at", models.DateTimeField()),
                ("closed_at", models.DateTimeField(db_index=True, null=True)),
                ("closing_note", models.TextField(blank=True)),
                (
                    "closed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "condition",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="alerts",
                        to="plans.condition",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="alerts",
                        to="plans.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="PlanCondition",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "part",
                    models.CharField(
                        choices=[("added", "New"), ("continuing", "Continues"), ("lifted", "Is lifted")],
                        max_length=10,
                    ),
                ),
                (
                    "condition",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="parts",
                        to="plans.condition",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="parts", to="plans.plan"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="plan",
            name="conditions",
            field=models.ManyToManyField(
                related_name="plans", through="plans.PlanCondition", to="plans.condition"
            ),
        ),
        migrations.CreateModel(
            name="PlanGroup",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("order", models.PositiveIntegerField()),
                ("relay_group", models.TextField(db_index=True)),
                ("relay_house", models.TextField(db_index=True)),
                (
                    "before",
                    models.CharField(
                        choices=[
                            ("N-H", "N-H"),
                            ("N-M", "N-M"),
                            ("N-L", "N-L"),
                            ("La-H", "La-H"),
                            ("La-M", "La-M"),
                            ("La-L", "La-L"),
                        ],
                        help_text="As recorded when the plan began.",
                        max_length=4,
                    ),
                ),
                (
                    "planned",
                    models.CharField(
                        choices=[
                            ("N-H", "N-H"),
                            ("N-M", "N-M"),
                            ("N-L", "N-L"),
                            ("La-H", "La-H"),
                            ("La-M", "La-M"),
                            ("La-L", "La-L"),
                        ],
                        max_length=4,
                    ),
                ),
                ("by_indicator", models.BooleanField(default=False)),
                (
                    "found",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("N-H", "N-H"),
                            ("N-M", "N-M"),
                            ("N-L", "N-L"),
                            ("La-H", "La-H"),
                            ("La-M", "La-M"),
                            ("La-L", "La-L"),
                        ],
                        max_length=4,
                    ),
                ),
                (
                    "target",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("N-H", "N-H"),
                            ("N-M", "N-M"),
                            ("N-L", "N-L"),
                            ("La-H", "La-H"),
                            ("La-M", "La-M"),
                            ("La-L", "La-L"),
                        ],
                        help_text="Given once it is found.",
                        max_length=4,
                    ),
                ),
                ("found_at", models.DateTimeField(null=True)),
                ("switched_at", models.DateTimeField(null=True)),
                (
                    "untested",
                    models.BooleanField(
                        default=False,
                        help_text="Touched on this plan, or on one that it took over half done.",
                    ),
                ),
                (
                    "found_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="groups", to="plans.plan"
                    ),
                ),
                (
                    "switched_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["plan_id", "order"],
            },
        ),
        migrations.CreateModel(
            name="PlanVersion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("content", models.JSONField()),
                ("digest", models.CharField(max_length=64)),
                ("made_at", models.DateTimeField()),
                (
                    "made_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="versions", to="plans.plan"
                    ),
                ),
                (
                    "revision",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="stations.revision"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="plan",
            name="latest",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="plans.planversion",
            ),
        ),
        migrations.CreateModel(
            name="Edition",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("progress", models.JSONField()),
                ("events", models.JSONField()),
                ("issued_at", models.DateTimeField()),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="editions", to="plans.plan"
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="plans.planversion"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="PointLock",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("points", models.TextField()),
                ("position", models.CharField(choices=[("left", "left"), ("right", "right")], max_length=5)),
                ("case", models.CharField(max_length=30)),
                ("drives", models.PositiveSmallIntegerField()),
                ("locked_by", models.TextField()),
                ("key_holders", models.JSONField(default=dict)),
                ("locked_at", models.DateTimeField()),
                ("released_at", models.DateTimeField(null=True)),
                (
                    "registered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "released_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="condition",
            name="locks",
            field=models.ManyToManyField(related_name="conditions", to="plans.pointlock"),
        ),
        migrations.CreateModel(
            name="RecordedPosition",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("relay_group", models.TextField(unique=True)),
                (
                    "position",
                    models.CharField(
                        choices=[
                            ("N-H", "N-H"),
                            ("N-M", "N-M"),
                            ("N-L", "N-L"),
                            ("La-H", "La-H"),
                            ("La-M", "La-M"),
                            ("La-L", "La-L"),
                        ],
                        max_length=4,
                    ),
                ),
                ("reported_at", models.DateTimeField()),
                (
                    "plan",
                    models.ForeignKey(
                        help_text="The plan that set it.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="plans.plan",
                    ),
                ),
                (
                    "reported_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RouteTest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("route", models.TextField()),
                (
                    "method",
                    models.CharField(
                        choices=[("train", "By train"), ("indicator", "By indicator")], max_length=9
                    ),
                ),
                ("train", models.TextField(blank=True)),
                (
                    "readings",
                    models.JSONField(
                        help_text="interval, expected, read and outcome, in the order of travel."
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("passed", "Passed"),
                            ("failed", "Failed"),
                            ("inconclusive", "Inconclusive"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "void",
                    models.BooleanField(
                        default=False, help_text="A group on the route was switched again afterwards."
                    ),
                ),
                ("tested_at", models.DateTimeField()),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="route_tests",
                        to="plans.plan",
                    ),
                ),
                (
                    "tested_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Signature",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("plan", "Planned"),
                            ("validation", "Validated"),
                            ("switching", "Switched"),
                            ("copy", "Relay house copy"),
                            ("acceptance", "Accepted"),
                            ("entry", "Entered from paper"),
                        ],
                        max_length=10,
                    ),
                ),
                ("relay_house", models.TextField(blank=True)),
                ("draft_round", models.PositiveIntegerField()),
                ("switching_round", models.PositiveIntegerField()),
                ("digest", models.CharField(max_length=64)),
                ("name", models.TextField()),
                ("initials", models.TextField()),
                ("company", models.TextField()),
                ("phone", models.TextField()),
                ("signed_at", models.DateTimeField()),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="signatures",
                        to="plans.plan",
                    ),
                ),
                (
                    "signer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="plans.planversion"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Notification",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("waiting", "A plan waits for you"),
                            ("signed", "A plan has been made"),
                            ("changed", "A plan that you hold has changed"),
                            ("replaced", "A plan that you hold was replaced"),
                            ("deviation", "Deviation"),
                            ("alert", "Alert"),
                            ("begins_soon", "A La begins soon and is not switched"),
                            ("untested", "Switched but untested"),
                            ("overdue", "A La is overdue"),
                            ("inspection", "Inspection of locked points"),
                            ("approval", "A validator approval is about to lapse"),
                        ],
                        max_length=12,
                    ),
                ),
                ("text", models.JSONField()),
                (
                    "key",
                    models.TextField(blank=True, help_text="Names a reminder, so that it is given once."),
                ),
                ("created_at", models.DateTimeField()),
                (
                    "mail_after",
                    models.DateTimeField(help_text="No new attempt to send it before then.", null=True),
                ),
                ("sent_at", models.DateTimeField(null=True)),
                ("acknowledged_at", models.DateTimeField(null=True)),
                (
                    "outdated_at",
                    models.DateTimeField(help_text="The plan moved on and waits no longer.", null=True),
                ),
                (
                    "recipient",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notifications",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notifications",
                        to="plans.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "indexes": [
                    models.Index(
                        condition=models.Q(("acknowledged_at", None), ("outdated_at", None)),
                        fields=["recipient"],
                        name="unacknowledged",
                    ),
                    models.Index(
                        condition=models.Q(("outdated_at", None), ("sent_at", None)),
                        fields=["id"],
                        name="unsent",
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("key", ""), _negated=True),
                        fields=("key", "recipient"),
                        name="reminded_once",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="FieldReport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=100)),
                (
                    "kind",
                    models.CharField(
                        choices=[("found", "Found"), ("switch", "Switch"), ("position", "Position")],
                        max_length=8,
                    ),
                ),
                ("relay_group", models.TextField(db_index=True)),
                (
                    "position",
                    models.CharField(
                        choices=[
                            ("N-H", "N-H"),
                            ("N-M", "N-M"),
                            ("N-L", "N-L"),
                            ("La-H", "La-H"),
                            ("La-M", "La-M"),
                            ("La-L", "La-L"),
                        ],
                        max_length=4,
                    ),
                ),
                ("remark", models.TextField(blank=True)),
                (
                    "confirmed_by_phone",
                    models.BooleanField(
                        default=False,
                        help_text="Raised offline, on the coordinator's word that the plan still held.",
                    ),
                ),
                ("made_at", models.DateTimeField()),
                ("received_at", models.DateTimeField()),
                (
                    "outcome",
                    models.CharField(
                        choices=[("applied", "Applied"), ("stray", "Stray"), ("overtaken", "Overtaken")],
                        max_length=9,
                    ),
                ),
                (
                    "target",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("N-H", "N-H"),
                            ("N-M", "N-M"),
                            ("N-L", "N-L"),
                            ("La-H", "La-H"),
                            ("La-M", "La-M"),
                            ("La-L", "La-L"),
                        ],
                        max_length=4,
                    ),
                ),
                ("code", models.TextField(blank=True, help_text="Of the refusal that made it stray.")),
                ("reason", models.TextField(blank=True)),
                (
                    "events",
                    models.ManyToManyField(
                        help_text="Those in which it told how the group stood.",
                        related_name="field_reports",
                        to="plans.event",
                    ),
                ),
                (
                    "reported_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="plans.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("reported_by", "key"), name="report_delivered_once")
                ],
            },
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["action", "subject"], name="events_by_subject"),
        ),
        migrations.AddIndex(
            model_name="deviation",
            index=models.Index(condition=models.Q(("is_open", True)), fields=["id"], name="open_deviations"),
        ),
        migrations.AddIndex(
            model_name="deviation",
            index=models.Index(
                condition=models.Q(("is_open", True), ("holds", True), _connector="OR"),
                fields=["id"],
                name="standing_deviations",
            ),
        ),
        migrations.AddConstraint(
            model_name="claim",
            constraint=models.UniqueConstraint(
                fields=("plan", "relay_group"), name="group_claimed_once_by_plan"
            ),
        ),
        migrations.AddConstraint(
            model_name="plancondition",
            constraint=models.UniqueConstraint(fields=("plan", "condition"), name="condition_once_on_plan"),
        ),
        migrations.AddConstraint(
            model_name="plangroup",
            constraint=models.UniqueConstraint(fields=("plan", "relay_group"), name="group_once_on_plan"),
        ),
        migrations.AddConstraint(
            model_name="plangroup",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("switched_at", None), models.Q(("found", ""), _negated=True), _connector="OR"
                ),
                name="found_before_switched",
            ),
        ),
        migrations.AddConstraint(
            model_name="planversion",
            constraint=models.UniqueConstraint(fields=("plan", "number"), name="version_once_on_plan"),
        ),
        migrations.AddIndex(
            model_name="plan",
            index=models.Index(fields=["purpose", "state", "received_at"], name="liftings_to_receive"),
        ),
        migrations.AddConstraint(
            model_name="plan",
            constraint=models.UniqueConstraint(fields=("year", "serial"), name="plan_number_by_year"),
        ),
        migrations.AddConstraint(
            model_name="plan",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "state__in",
                        [
                            "draft",
                            "awaiting_validation",
                            "ready",
                            "switching",
                            "awaiting_test",
                            "accepted",
                            "replaced",
                            "cancelled",
                        ],
                    )
                ),
                name="plan_state",
            ),
        ),
        migrations.AddConstraint(
            model_name="plan",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_by__isnull", False), ("state", "replaced")),
                    models.Q(models.Q(("state", "replaced"), _negated=True), ("replaced_by", None)),
                    _connector="OR",
                ),
                name="replaced_plan_names_successor",
            ),
        ),
        migrations.AddConstraint(
            model_name="edition",
            constraint=models.UniqueConstraint(fields=("plan", "number"), name="edition_once_on_plan"),
        ),
        migrations.AddConstraint(
            model_name="pointlock",
            constraint=models.UniqueConstraint(
                condition=models.Q(("released_at", None)), fields=("points",), name="one_lock_on_points"
            ),
        ),
        migrations.AddConstraint(
            model_name="pointlock",
            constraint=models.CheckConstraint(
                condition=models.Q(("position__in", ["left", "right"])), name="lock_position"
            ),
        ),
        migrations.AddConstraint(
            model_name="condition",
            constraint=models.CheckConstraint(
                condition=models.Q(("speed__range", (1, 119))), name="condition_speed"
            ),
        ),
        migrations.AddConstraint(
            model_name="condition",
            constraint=models.CheckConstraint(
                condition=models.Q(("from_m__lte", models.F("to_m"))), name="condition_area"
            ),
        ),
        migrations.AddConstraint(
            model_name="condition",
            constraint=models.CheckConstraint(
                condition=models.Q(("ends", None), ("ends__gt", models.F("starts")), _connector="OR"),
                name="condition_period",
            ),
        ),
        migrations.AddConstraint(
            model_name="condition",
            constraint=models.CheckConstraint(
                condition=models.Q(("state__in", ["planned", "in_force", "lifted", "withdrawn"])),
                name="condition_state",
            ),
        ),
        migrations.AddIndex(
            model_name="recordedposition",
            index=models.Index(
                condition=models.Q(("position", "N-H"), _negated=True),
                fields=["relay_group"],
                name="switched_groups",
            ),
        ),
        migrations.AddConstraint(
            model_name="recordedposition",
            constraint=models.CheckConstraint(
                condition=models.Q(("position__in", ["N-H", "N-M", "N-L", "La-H", "La-M", "La-L"])),
                name="known_position",
            ),
        ),
        migrations.AddConstraint(
            model_name="signature",
            constraint=models.UniqueConstraint(
                fields=("plan", "kind", "relay_house", "draft_round", "switching_round"), name="signed_once"
            ),
        ),
    ]
