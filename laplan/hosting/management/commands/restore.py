from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError, CommandParser

from laplan.documents import keys
from laplan.hosting.backups import restore
from laplan.hosting.engines import BackupError


class Command(BaseCommand):
    help = "Fill an empty installation from a backup, and check its record."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("archive", type=Path)
        parser.add_argument(
            "--later-pdfs",
            type=Path,
            metavar="FOLDER",
            help="copies of PDFs to read, beside the data folder's",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            restore(options["archive"], later_pdfs=options["later_pdfs"])
        except (BackupError, OSError) as error:
            raise CommandError(str(error), returncode=2) from error
        self.stdout.write(f"Restored {options['archive']}.")
        if not keys.seal_path().exists():
            self.stdout.write("The backup has no seal key. Run `laplan make_keys` or `laplan install_seal`.")
        call_command("check_record", stdout=self.stdout, stderr=self.stderr)
