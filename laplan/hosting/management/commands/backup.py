from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from laplan.documents import keys
from laplan.hosting.backups import back_up
from laplan.hosting.engines import BackupError


class Command(BaseCommand):
    help = "Write the database, with its PDFs, and the keys to one archive. Laplan can keep running."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("archive", help="a new file, or a folder to put a dated file in")

    def handle(self, *args: Any, **options: Any) -> None:
        target = Path(options["archive"])
        if target.is_dir() or str(options["archive"]).endswith("/"):
            target /= f"laplan-{timezone.now():%Y%m%dT%H%M%SZ}.zip"
        try:
            back_up(target)
        except (BackupError, OSError) as error:
            raise CommandError(str(error), returncode=2) from error
        if not keys.seal_path().is_file():
            self.stderr.write(
                f"The backup has no seal key: there is none in {settings.KEY_DIR}. Check LAPLAN_DATA."
            )
        secrets = "the private keys" if keys.seal_path().is_file() else "the accounts"
        self.stdout.write(f"Wrote {target}. It holds {secrets}, so keep it where only you can read it.")
