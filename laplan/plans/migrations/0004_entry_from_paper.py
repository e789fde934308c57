from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("plans", "0003_field_reports")]

    operations = [
        migrations.AlterField(
            model_name="signature",
            name="kind",
            field=models.CharField(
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
        migrations.AlterField(
            model_name="alert",
            name="kind",
            field=models.CharField(
                choices=[
                    ("found_higher", "Found higher than recorded"),
                    ("unprotected", "La not protected"),
                    ("follow_up", "Follow-up plan needed"),
                    ("test_failed", "Test failed"),
                    ("stray_report", "Report that fits no plan"),
                    ("training", "La made on training data"),
                ],
                max_length=12,
            ),
        ),
    ]
