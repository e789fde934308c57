import re
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from laplan.documents import certificates, keys


class Command(BaseCommand):
    help = "Stop accepting an earlier seal certificate, such as one whose key was stolen."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("fingerprint", help="its SHA-256 fingerprint")

    def handle(self, *args: Any, **options: Any) -> None:
        fingerprint = options["fingerprint"].replace(":", "").lower()
        if keys.seal_path().exists() and fingerprint == keys.fingerprint(keys.load_seal()[1][0]):
            raise CommandError("That is the present seal. Install another one first.", returncode=2)
        if not (re.fullmatch("[0-9a-f]{64}", fingerprint) and certificates.distrust(fingerprint)):
            raise CommandError("No known certificate has that fingerprint.", returncode=2)
        self.stdout.write("PDFs with that seal are no longer accepted as this installation's.")
