from django.db import migrations

from laplan.plans.freezing import freeze


class Migration(migrations.Migration):
    dependencies = [("operations", "0001_initial")]

    operations = [
        freeze("operations_issuedlist", ("id",), ("day",)),
        freeze("operations_correction", ("id",), ("issued_id", "serial")),
        freeze("operations_listing", ("id",)),
        freeze("operations_transitionrecord", ("id",), ("condition_id", "step")),
    ]
