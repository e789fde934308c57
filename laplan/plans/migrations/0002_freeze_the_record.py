from django.db import migrations

from laplan.plans.freezing import freeze


class Migration(migrations.Migration):
    dependencies = [("plans", "0001_initial")]

    operations = [
        freeze("plans_event", ("number",), ("previous",)),
        freeze("plans_planversion", ("id",), ("plan_id", "number")),
        freeze("plans_edition", ("id",), ("plan_id", "number")),
        freeze(
            "plans_signature", ("id",), ("plan_id", "kind", "relay_house", "draft_round", "switching_round")
        ),
    ]
