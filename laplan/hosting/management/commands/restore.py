from pathlib import Path
from typing import Any

from django.core.management import call_command, get_commands
from django.core.management.base import BaseCommand, CommandError, CommandParser

from laplan.hosting.backups import restore
from laplan.hosting.engines import BackupError


class Command(BaseCommand):
    help = "Fill an empty installation from a backup, and check its record."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("archive", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            restore(options["archive"])
        except (BackupError, OSError) as error:
            raise CommandError(str(error), returncode=2) from error
        self.stdout.write(f"Restored {options['archive']}.")
        if "check_record" in get_commands():
            call_command("check_record", stdout=self.stdout, stderr=self.stderr)
