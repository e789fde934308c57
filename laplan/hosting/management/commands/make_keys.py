from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from laplan.documents import keys
from laplan.hosting.secret import make_missing_keys

LONGEST_NAME = 64  # X.509's limit for a common name.


class Command(BaseCommand):
    help = "Make the secret key and a self-signed seal, where they are missing."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--name",
            help='the name that PDF readers show for the seal; by default its present one, or "Laplan"',
        )
        parser.add_argument("--renew-seal", action="store_true", help="replace the seal that is there")

    def handle(self, *args: Any, **options: Any) -> None:
        name = options["name"] if options["name"] is not None else keys.seal_name() or "Laplan"
        if not 0 < len(name.encode()) <= LONGEST_NAME:
            raise CommandError(f"The name must be 1 to {LONGEST_NAME} bytes long.", returncode=2)
        made = make_missing_keys(name)
        if options["renew_seal"] and str(keys.seal_path()) not in made:
            keys.make_seal(name)
            made.append(str(keys.seal_path()))
        self.stdout.write("\n".join(f"Made {path}" for path in made) or "The keys are there already.")
