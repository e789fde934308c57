from django.db import migrations

from laplan.plans.freezing import freeze


class Migration(migrations.Migration):
    dependencies = [("documents", "0001_initial")]

    operations = [freeze("documents_document", ("id",), ("edition_id",), ("sha256",), ("path",))]
