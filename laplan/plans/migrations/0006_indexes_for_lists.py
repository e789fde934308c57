from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("plans", "0005_mail_and_indicator")]

    operations = [
        migrations.RemoveIndex("plan", "liftings_to_receive"),
        migrations.AddIndex(
            "plan", models.Index(name="liftings_to_receive", fields=["purpose", "state", "received_at"])
        ),
        migrations.AddIndex(
            "deviation",
            models.Index(
                name="standing_deviations",
                fields=["id"],
                condition=models.Q(is_open=True) | models.Q(holds=True),
            ),
        ),
    ]
