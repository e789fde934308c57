import os
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from laplan.documents import keys


class Command(BaseCommand):
    help = (
        "Seal with your own certificate from now on. PDFs sealed earlier can still be checked."
        " If the key has a password, give it in LAPLAN_SEAL_PASSWORD."
    )
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "files",
            nargs="+",
            type=Path,
            help="one PKCS #12 file, or PEM files with key, certificate and chain",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        password = os.environ.get("LAPLAN_SEAL_PASSWORD", "").encode() or None
        try:
            key, chain = keys.read_seal(b"\n".join(path.read_bytes() for path in options["files"]), password)
            keys.install_seal(key, chain)
        except (OSError, keys.UnusableSeal) as error:
            raise CommandError(str(error), returncode=2) from error
        own = chain[0]
        self.stdout.write(
            f"Sealing as {own.subject.rfc4514_string()}, valid to {own.not_valid_after_utc:%Y-%m-%d}."
            f"\nSHA-256 fingerprint: {keys.fingerprint(own)}\nTake a new backup."
        )
