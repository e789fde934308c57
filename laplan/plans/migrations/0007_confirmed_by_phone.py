from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("plans", "0006_indexes_for_lists")]

    operations = [
        migrations.AddField(
            model_name="fieldreport",
            name="confirmed_by_phone",
            field=models.BooleanField(
                default=False, help_text="Raised offline, on the coordinator's word that the plan still held."
            ),
        ),
    ]
