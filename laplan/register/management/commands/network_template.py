from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import translation

from laplan.register.exports import template
from laplan.register.management.commands._writing import write_new


class Command(BaseCommand):
    help = "Write an empty workbook with a note on each column. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, help="a new file whose name ends in .xlsx")
        parser.add_argument("--language", choices=dict(settings.LANGUAGES), default="en", help="of the notes")

    def handle(self, *args: Any, **options: Any) -> None:
        path = Path(options["path"])
        if path.suffix.lower() != ".xlsx":
            raise CommandError("The file's name must end in .xlsx.", returncode=2)
        with translation.override(options["language"]):
            write_new(path, template().content)
        self.stdout.write(f"Wrote the template to {path}.")
