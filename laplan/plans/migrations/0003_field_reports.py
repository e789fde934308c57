import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("plans", "0002_freeze_the_record"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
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
                    "plan",
                    models.ForeignKey(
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
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("reported_by", "key"), name="report_delivered_once")
                ],
            },
        ),
    ]
