from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from laplan.register.exports import exported
from laplan.register.management.commands._writing import write_new
from stations import revisions
from stations.models import Revision


class Command(BaseCommand):
    help = "Write a revision as a workbook (.xlsx) or as a zip of CSV files (.zip)."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, help="a new file whose name ends in .xlsx or .zip")
        parser.add_argument("--revision", type=int, metavar="NUMBER", help="another than the current")
        parser.add_argument("--danish", action="store_true", help="CSV with semicolons and decimal commas")

    def handle(self, *args: Any, **options: Any) -> None:
        path, number = Path(options["path"]), options["revision"]
        form = {".xlsx": "xlsx", ".zip": "csv-da" if options["danish"] else "csv"}.get(path.suffix.lower())
        if form is None:
            raise CommandError("The file's name must end in .xlsx or .zip.", returncode=2)
        revision = revisions.current() if number is None else Revision.objects.filter(number=number).first()
        if revision is None:
            raise CommandError(
                "The register is empty." if number is None else f"There is no revision {number}."
            )
        write_new(path, exported(revision, form).content)
        self.stdout.write(f"Wrote revision {revision} to {path}.")
