from django.db import migrations, models


def mark_indicator_groups(apps, schema_editor):
    rows = apps.get_model("plans", "PlanGroup").objects
    plans = apps.get_model("plans", "Plan").objects.filter(parts__condition__type="C").distinct()
    for plan, groups in list(plans.values_list("pk", "latest__content__groups")):
        names = [each["relay_group"] for each in groups or () if each["method"] == "indicator"]
        rows.filter(plan=plan, relay_group__in=names).update(by_indicator=True)


class Migration(migrations.Migration):
    dependencies = [("plans", "0004_entry_from_paper")]

    operations = [
        migrations.AddField(
            model_name="notification",
            name="mail_after",
            field=models.DateTimeField(help_text="No new attempt to send it before then.", null=True),
        ),
        migrations.AddField(
            model_name="plangroup", name="by_indicator", field=models.BooleanField(default=False)
        ),
        migrations.RunPython(mark_indicator_groups, migrations.RunPython.noop),
    ]
