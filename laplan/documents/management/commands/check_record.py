from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from laplan.documents import audit as documents
from laplan.plans.models import Event
from laplan.plans.record import attachment_audit, lost
from laplan.plans.record import audit as plans


class Command(BaseCommand):
    help = "Check the event chain, and against it the recorded positions, editions, PDFs and attachments."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--seals", action="store_true", help="Also validate each PDF's seal (slow).")

    def handle(self, *args: Any, seals: bool, **options: Any) -> None:
        if faults := [*plans.faults(), *attachment_audit.faults(), *documents.faults(seals=seals)]:
            raise CommandError("\n".join(["The record is not whole.", *faults]))
        last = Event.objects.last()
        self.stdout.write(
            "The record is whole." + (f" Event {last.number} has hash {last.hash}." if last else "")
        )
        if loss := lost.loss():
            self.stdout.write(
                f"A backup was restored at {loss.restored_at:%Y-%m-%d %H:%M} UTC. What happened between the"
                f" backup and then is missing. Later PDFs show work on {len(loss.pdfs)} plans, with"
                f" {len(loss.unsighted)} relay groups still to look at."
            )
