from django.db import models


class DemoMark(models.Model):
    """A row here says that the database is a demo's. It follows the data through backups and moves."""

    def __str__(self) -> str:
        return "demo"
