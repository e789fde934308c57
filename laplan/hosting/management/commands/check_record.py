import re
from collections.abc import Iterator
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from laplan.documents import audit as documents
from laplan.operations.la_list import audit as la_list
from laplan.plans.models import Event
from laplan.plans.record import account_audit, attachment_audit, audit, lost, table_audit
from laplan.transactions import snapshot


class Command(BaseCommand):
    help = "Check the event chain, and against it the plans, La, positions, accounts, editions and PDFs."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--seals", action="store_true", help="Also validate each PDF's seal (slow).")
        parser.add_argument(
            "--hash", action="append", help="A hash that was saved earlier. The chain must still hold it."
        )

    def handle(self, *args: Any, seals: bool, **options: Any) -> None:
        saved = options.get("hash") or ()
        for each in saved:
            if not re.fullmatch(r"[0-9a-fA-F]{64}", each.strip()):
                raise CommandError(
                    f"{each!r} is not a hash, so nothing was checked. Give all 64 characters and no others.",
                    returncode=2,
                )
        with snapshot():
            faults = [*audit.faults(), *audit.missing_hashes(saved)]
            if not faults:  # The tables are held against events and versions, which must be sound for that.
                faults += [*table_audit.faults(), *account_audit.faults(), *la_list.faults()]
            if faults := [*faults, *attachment_audit.faults(), *documents.faults(seals=seals)]:
                raise CommandError("\n".join(["The record is not whole.", *faults]))
            self.stdout.write("\n".join(_findings()))


def _findings() -> Iterator[str]:
    last = Event.objects.last()
    yield "The record is whole." + (f" Event {last.number} has hash {last.hash}." if last else "")
    if names := [each.username for each in account_audit.unrecorded()]:
        yield f"No event says who made these accounts, so they cannot be vouched for: {', '.join(names)}."
    if loss := lost.loss():
        yield (
            f"A backup was restored at {loss.restored_at:%Y-%m-%d %H:%M} UTC. What happened between the"
            f" backup and then is missing. Plans on later PDFs: {len(loss.pdfs)}."
            f" Relay groups still to look at: {len(loss.unsighted)}."
        )
